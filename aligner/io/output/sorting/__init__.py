"""Sorts BAM records by position, marks their duplicates, and indexes them."""
