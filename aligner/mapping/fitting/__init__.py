"""Fits a run to its first reads, and counts what its reports say of that."""
