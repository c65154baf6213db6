"""The benchmark harness. Each module of `suites/` is one suite."""
