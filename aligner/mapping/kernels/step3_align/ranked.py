"""Aligns hits in the order of their gapless scores. In a far read few blocks match, so chains tell little."""

import numpy as np

from aligner.mapping.kernels.evidence import RING
from aligner.mapping.kernels.sorting import sort_words
from aligner.mapping.kernels.state import Aligner, Read
from aligner.mapping.kernels.step1_seed.gapless import gapless_score, least_gapless
from aligner.mapping.kernels.step3_align.candidates import UNSEARCHED, chain_and_admit
from aligner.mapping.kernels.step3_align.gaps import align_in_band, has_room_for_band
from aligner.mapping.kernels.tuning import (
    MOST_BANDS,
    SEEDED_BANDS,
    SEEDED_BANDS_A_WINDOW,
    SEEDED_REACH,
    SPARE_BANDS,
)
from aligner.structures import Row
from seeddesign.native import Array, inlined, kernel


@inlined
def is_in_a_band(read: Read, hit: Row) -> bool:
    for index in range(read.evidence.totals.bands):
        band = read.evidence.bands[index]
        if band.low + RING <= hit.diagonal <= band.high - RING and band.strand & 1 == hit.reverse:
            return True
    return False


@kernel
def align_hit(aligner: Aligner, read: Read, index: int, reach: int) -> None:
    hit, first = read.evidence.hits[index], 0
    if not read.chains[index].admitted:
        first = read.aligning.candidates
        chain_and_admit(aligner, read, index, read.aligning.best_loss)
    for place in range(first, read.aligning.candidates):
        candidate = read.candidates[place]
        is_own = candidate.low_diagonal == hit.diagonal and candidate.reverse == hit.reverse
        if is_own and candidate.bound < candidate.loss and not candidate.merged and has_room_for_band(read):
            align_in_band(aligner, read, candidate, hit.diagonal - reach, hit.diagonal + reach)


@kernel
def align_ranked(aligner: Aligner, read: Read, listed: Array, count: int, beside_mate: bool) -> None:
    """Of so many listed hits, the best few. The list is spent."""
    best = waiting = 0
    for place in range(count):
        index = listed[place]
        hit, chain = read.evidence.hits[index], read.chains[index]
        if chain.gapless < 0 and chain.broken != UNSEARCHED:
            chain.gapless = gapless_score(aligner, read, hit.diagonal, hit.reverse)
        best, listed[waiting] = max(best, chain.gapless), -np.int64(chain.gapless) << 16 | index
        waiting += chain.gapless >= least_gapless(aligner, best, beside_mate)
    sort_words(listed, waiting)
    totals = read.evidence.totals
    most = min(
        totals.bands + (SEEDED_BANDS_A_WINDOW if beside_mate else SEEDED_BANDS), MOST_BANDS - SPARE_BANDS
    )
    for place in range(waiting):
        index = listed[place] & 0xFFFF
        if totals.bands >= most or read.chains[index].gapless < least_gapless(aligner, best, beside_mate):
            return
        if not is_in_a_band(read, read.evidence.hits[index]):
            align_hit(aligner, read, index, SEEDED_REACH)


@kernel
def align_best_hits(aligner: Aligner, read: Read) -> None:
    count = read.evidence.totals.hits
    for index in range(count):
        read.waiting[index] = index
    align_ranked(aligner, read, read.waiting, count, False)
