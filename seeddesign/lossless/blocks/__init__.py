"""Periodic blocks: the catalogue, and the constructions and searches that fill it."""
