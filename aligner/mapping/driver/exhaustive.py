"""Proves a read's best alignment whatever it costs: by pieces, or else over the whole reference."""

import numpy as np

from aligner.gapped.band import MOST_LANES, best_on
from aligner.gapped.scores import longest_gap
from aligner.io.records import REVERSE, SECONDARY, SOFT_CLIP, SUPPLEMENTARY, UNMAPPED, Records
from aligner.mapping.kernels.block import Block, Known, start_read
from aligner.mapping.kernels.evidence import BLOCK, start_hit
from aligner.mapping.kernels.proof import chain_bound, damage_discount
from aligner.mapping.kernels.state import Aligner, Read, is_searched, strand_of, strand_start
from aligner.mapping.kernels.step1_seed.pieces import look_up_everywhere
from aligner.mapping.kernels.step1_seed.selection import DEAR, list_cheapest, most_within, order_by_end
from aligner.mapping.kernels.step1_seed.survey import NO_KEY
from aligner.mapping.kernels.step2_chain.chains import chain_hit, compare_diagonal
from aligner.mapping.kernels.step2_chain.scanning import (
    FOUND,
    MOST_BLOCKS,
    TILE,
    fill_table,
    list_starts,
    match_blocks,
)
from aligner.mapping.kernels.step3_align.gaps import fill_around
from aligner.search.conversion import uses
from aligner.search.library_kinds import C_TO_T, G_TO_A
from aligner.search.pieces import listed_key
from aligner.structures import fields
from index.kernels.reference import any_bit_between, contig_at
from seeddesign.native import Array, inlined, kernel, load_word, trailing_zeros

BASES_A_CALL = 1 << 18  # bounds the wait for Ctrl-C
BEST = fields(loss="i8", key="i8")


@kernel
def try_band(aligner: Aligner, read: Read, best: Array, reverse: int, low: int, high: int) -> None:
    """Note any better alignment on these diagonals."""
    reference, starts = aligner.reference, aligner.reference.contig_starts
    conversions = strand_of(read, reverse) >> 1
    for contig in range(contig_at(reference, low), contig_at(reference, high + read.query.length) + 1):
        for conversion in (0, C_TO_T, G_TO_A):
            if (
                uses(conversions, conversion)
                and is_searched(aligner, read, contig)
                and low < starts[contig + 1]
                and high + read.query.length > starts[contig]
            ):
                window, lanes, diagonal = fill_around(
                    aligner, read, conversion << 1 | reverse, contig, low, high, low
                )
                loss = read.query.length * aligner.scoring.match - best_on(
                    aligner.bands.best, lanes, diagonal
                )
                if loss < best[0].loss:
                    best[0].loss, best[0].key = loss, 2 * (window + diagonal) + reverse


@kernel
def try_diagonal(aligner: Aligner, read: Read, best: Array, key: int) -> None:
    hit = read.evidence.hits[0]
    start_hit(hit, key >> 1, key & 1)
    compare_diagonal(aligner, read, 0)
    chain_hit(aligner, read, 0, best[0].loss)
    if chain_bound(aligner.premises, read.query, hit) < best[0].loss:
        reach = longest_gap(aligner.scoring, best[0].loss)
        try_band(aligner, read, best, key & 1, hit.diagonal - reach, hit.diagonal + reach)


@inlined
def pieces_to_rule_out(aligner: Aligner, read: Read, loss: int) -> int:
    """An alignment with a smaller loss matches one of so many."""
    saving = damage_discount(aligner.premises, read.query, read.query.length)
    return -(-(loss + saving) // max(aligner.premises.piece_loss, 1))


@kernel
def try_pieces(block: Block, read: Read, number: int, best: Array) -> bool:
    """Says whether the read has enough of them."""
    search = block.search
    start_read(block, read, number)
    look_up_everywhere(search.library, read)
    order_by_end(read)
    wanted = pieces_to_rule_out(search.aligner, read, best[0].loss)
    if search.aligner.premises.piece_loss == 0 or most_within(read, DEAR) < wanted:
        return False
    list_cheapest(read, wanted)
    for rank in range(wanted):
        piece = read.pieces[read.selected[rank]]
        for place in range(piece.count):
            try_diagonal(
                search.aligner,
                read,
                best,
                listed_key(search.library.entries, piece, place, read.query.length),
            )
    return True


@inlined
def scan_blocks(
    aligner: Aligner, read: Read, best: Array, reverse: int, blocks: int, first: int, end: int
) -> None:
    list_starts(aligner.letters, read.packed.planes, strand_start(read, reverse), blocks)
    for tile in range(first, end, TILE):
        fill_table(aligner, tile, strand_of(read, reverse) >> 1)
        match_blocks(aligner.letters, blocks)
        for done in range(0, TILE, 64):
            found = load_word(aligner.letters, FOUND + (done >> 3))
            while found:
                try_diagonal(aligner, read, best, 2 * (tile + done + trailing_zeros(found)) + reverse)
                found &= found - 1


@kernel
def try_stretch(aligner: Aligner, read: Read, best: Array, first: int, end: int) -> None:
    """Every alignment that starts here: by its blocks if a better one must match one of them."""
    blocks = pieces_to_rule_out(aligner, read, best[0].loss)
    by_blocks = aligner.premises.piece_loss > 0 and blocks <= min(read.query.length // BLOCK, MOST_BLOCKS)
    by_blocks = by_blocks and not any_bit_between(
        read.packed.unknown, read.query.forward, read.query.forward + read.query.length
    )
    step = 2 * MOST_LANES - longest_gap(aligner.scoring, best[0].loss)
    for reverse in range(2):
        if by_blocks:
            scan_blocks(aligner, read, best, reverse, blocks, first, end)
        # A scan has no diagonals before the reference's first base.
        start = first if first else -read.query.length - 2 * MOST_LANES
        for low in range(start, 0 if by_blocks else end, step):
            try_band(aligner, read, best, reverse, low, low + 2 * MOST_LANES - 1)


def search_everywhere(block: Block, number: int, loss: int) -> tuple[int, int]:
    """Of any alignment of this read, given one with `loss`; and a better one's key, or NO_KEY."""
    best, aligner = np.array([(loss, NO_KEY)], BEST), block.search.aligner
    if loss > aligner.scoring.gap_open + MOST_LANES * aligner.scoring.gap_extend:
        return 0, NO_KEY  # no band is wide enough
    if not try_pieces(block, block.reporting.part, number, best):
        size = int(aligner.reference.contig_starts[-1])
        for first in range(0, size, BASES_A_CALL):
            try_stretch(aligner, block.reporting.part, best, first, min(first + BASES_A_CALL, size))
    return best[0].tolist()


def with_proofs(block: Block, records: Records, least_score: int) -> Known:
    """What the block knows, and the best alignment of each read that these records leave unproven."""
    rows, scoring = records.rows, block.search.aligner.scoring
    bounds, keys = np.zeros(len(block.batch.reads), np.int64), np.full(len(block.batch.reads), NO_KEY)
    primary = rows["flag"] & (UNMAPPED | SECONDARY | SUPPLEMENTARY) == 0
    for row in rows[primary & (rows["proof"] != 0) & (rows["score"] >= least_score)]:
        number, cigar = int(row["read"]), records.cigars[row["cigar_start"] :][: row["cigar_count"]]
        five_prime, three_prime = (cigar[[-1, 0] if row["flag"] & REVERSE else [0, -1]] & 15) == SOFT_CLIP
        clips = five_prime * scoring.five_prime_clip + three_prime * scoring.three_prime_clip
        score = int(row["score"]) - clips
        loss = int(block.batch.reads[number]["length"]) * scoring.match - score
        bounds[number], keys[number] = search_everywhere(block, number, int(loss))
    return block.known._replace(bounds=bounds, best_keys=keys)
