"""Alignment-free distances from shared spaced words (Noé and Martin 2014, section 4.2)."""
