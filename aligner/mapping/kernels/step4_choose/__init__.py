"""Chooses among the alignments, and says how sure the choice is."""
