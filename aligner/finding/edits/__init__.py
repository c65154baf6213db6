"""Hits under edit distance: candidates to ends of alignments, ends to sites, sites to CIGARs.

An alignment is *anchored* at the read's 3' end, or at its 5' end where the PAM lies on that side. It is named
by its *nominal start*: where the read would start if it lay at that anchor with no gap.
"""
