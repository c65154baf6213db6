"""Compares each hit and its neighbouring diagonals with the read, and bounds what it can score."""
