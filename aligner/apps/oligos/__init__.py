"""Unique oligos: windows with no other occurrence (Kucherov, Noé and Roytberg 2005, section V)."""
