"""`map`: each read's best alignment. `docs/architecture.md` follows a read through these modules."""
