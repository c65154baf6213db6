"""Turns alignment records into SAM, BAM, CRAM, TSV, BED or Python objects, and writes them safely."""
