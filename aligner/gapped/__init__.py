"""Affine-gap alignment of a read in a band of the reference."""
