"""Byte streams, reference files and atomic output."""
