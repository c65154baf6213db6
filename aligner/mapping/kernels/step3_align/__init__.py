"""Turns the hits that could matter into alignments."""
