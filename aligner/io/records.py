"""Alignment records: what the search hands to the output layer.

The search says only where a read lies. The output layer derives the rest: mate flags and fields, TLEN,
NM, MD, MC, MQ, SA, XA, and =/X operations.
"""

from typing import NamedTuple

import numpy as np

from seeddesign.native import Array

# SAM flags that the search sets.
PROPER_PAIR = 0x2
UNMAPPED = 0x4
REVERSE = 0x10
SECONDARY = 0x100
SUPPLEMENTARY = 0x800
# SAM flags that the output layer adds.
PAIRED = 0x1
MATE_UNMAPPED = 0x8
MATE_REVERSE = 0x20
FIRST_MATE = 0x40
SECOND_MATE = 0x80
FAILED_QC = 0x200
DUPLICATE = 0x400

# A CIGAR element is length << 4 | operation, as in BAM.
MATCH, INSERTION, DELETION, SOFT_CLIP = 0, 1, 2, 4
HARD_CLIP, EQUAL, DIFFERENT = 5, 7, 8  # the output layer's own
OPERATION_LETTERS = "MIDNSHP=X"

ABSENT = -1  # in `mate` and in the optional tags

# Why a read is outside the guarantee, or its list of hits is partial.
UNMARKED, TOO_SHORT, TOO_LONG, HITS_CUT, LOSSY = range(5)
MARK_NAMES = ("", "too_short", "too_long", "hits_cut", "lossy_seeds")
# The mark of a SECONDARY row that is no record, but an entry of XA in the last row that is not SECONDARY.
ALTERNATIVE = len(MARK_NAMES)

# Bisulfite conversion: the strand of the genome that the read came from, with Bismark's XR and XG.
UNCONVERTED = 0
ORIGINAL_TOP = 1  # XR CT, XG CT
ORIGINAL_BOTTOM = 2  # XR CT, XG GA
COMPLEMENTARY_TO_TOP = 3  # XR GA, XG CT
COMPLEMENTARY_TO_BOTTOM = 4  # XR GA, XG GA

RECORD = np.dtype(
    [
        ("position", "i8"),  # of the first aligned base, counted over the whole reference
        ("hits", "i8"),  # NH
        ("read", "i4"),  # index in the batch
        ("contig", "i4"),
        ("cigar_start", "i4"),  # records may share a CIGAR
        ("cigar_count", "i4"),
        ("mate", "i4"),  # index of the record that the mate fields describe
        ("score", "i4"),  # AS
        ("rival_score", "i4"),  # XS
        ("radius", "i4"),  # XL
        ("proof", "i4"),  # XP
        ("flag", "u2"),
        ("mapq", "u1"),
        ("mark", "u1"),
        ("conversion", "u1"),
        ("is_better_alt", "?"),  # a supplementary record that is no part of its read, but all of it again
    ],
    align=True,
)


class Records(NamedTuple):
    """Records in output order. A read's primary record comes before its others, in the same `Records`.

    A read without a hit has one UNMAPPED row. Clips are always soft here.
    """

    rows: Array  # RECORD
    cigars: Array  # uint32, along the reference's forward strand


class SiteStyle(NamedTuple):
    """How TSV and BED describe a hit."""

    iupac: bool = False  # a degenerate letter of the query matches its bases
    pam_before: int = 0  # bases of the reference shown on the query's 5' side
    pam_after: int = 0
