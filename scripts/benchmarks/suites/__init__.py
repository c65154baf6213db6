"""One module a suite: its docstring says what it shows, and its `run(bench)` measures it."""
