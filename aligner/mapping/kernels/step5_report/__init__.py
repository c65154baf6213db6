"""Writes the records."""
