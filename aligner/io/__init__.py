"""Reads in and records out."""
