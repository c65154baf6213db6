"""Reads, covered bases and depth for each contig, counted while mapping."""
