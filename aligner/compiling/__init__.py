"""Compiles every kernel ahead of time."""
