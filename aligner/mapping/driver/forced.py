"""A radius that the user forces: `find` lists the placements within it, and mapping starts from those."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from aligner.finding.options import FindOptions
from aligner.finding.searcher import Searcher
from aligner.io.records import REVERSE, UNMAPPED, Records
from aligner.mapping.kernels.block import Block, Known, start_read
from aligner.mapping.kernels.evidence import start_hit
from aligner.mapping.kernels.layout import is_alt
from aligner.mapping.kernels.state import NO_LOSS, Read, strand_of
from aligner.mapping.kernels.step2_chain.chains import compare_diagonal
from aligner.mapping.kernels.ungapped import best_stretch
from aligner.search.conversion import uses
from aligner.structures import fields
from index import Index
from index.kernels.reference import contig_at
from seeddesign.native import Array, kernel

MOST_KEPT = 3000  # candidates a read; any other placement scores no more, and MAPQ is 0 if it ties
PLACEMENT = fields(read="i8", rank="i8", key="i8", distance="i8")
BEYOND = 2 * NO_LOSS


@kernel
def rank_placements(block: Block, read: Read, placements: Array) -> None:
    """By their loss, with those on ALT contigs last; BEYOND for one that needs the wrong conversion."""
    aligner, hit = block.search.aligner, read.evidence.hits[0]
    for index in range(len(placements)):
        placement = placements[index]
        start_read(block, read, placement.read)
        start_hit(hit, placement.key >> 1, placement.key & 1)
        compare_diagonal(aligner, read, 0)
        length, placement.rank, placement.distance = read.query.length, BEYOND, min(hit.distance, 255)
        on_alt = is_alt(aligner.layout, contig_at(aligner.reference, hit.diagonal))
        for conversion in range(3 if hit.distance <= block.search.standards.forced_radius else 0):
            if uses(strand_of(read, hit.reverse) >> 1, conversion):
                score, _, _ = best_stretch(
                    aligner, read, conversion << 1 | hit.reverse, hit.diagonal, 0, length, True
                )
                placement.rank = min(
                    placement.rank, length * aligner.scoring.match - score + NO_LOSS * on_alt
                )


def best_placements(block: Block, first: int, parts: Iterable[Records]) -> Array:
    """Each read's that rank first, and its first at each distance. The parts count reads from `first`."""
    most, kept = MOST_KEPT // max(block.conversions.bit_count(), 1), np.empty(0, PLACEMENT)
    for part in parts:
        rows = part.rows[part.rows["flag"] & UNMAPPED == 0]
        new = np.empty(len(rows), PLACEMENT)
        new["read"], new["key"] = first + rows["read"], 2 * rows["position"] + (rows["flag"] & REVERSE != 0)
        rank_placements(block, block.reporting.part, new)
        kept = np.concatenate([kept, new[new["rank"] < BEYOND]])
        kept = kept[np.lexsort((kept["key"], kept["rank"], kept["read"]))]
        is_kept = np.arange(len(kept)) - kept["read"].searchsorted(kept["read"]) < most
        # A mate may decide for a worse place, and XL must then stop short of the nearest better one.
        is_kept[np.unique(kept["read"] << 8 | kept["distance"], return_index=True)[1]] = True
        kept = kept[is_kept]
    return kept


class ForcedSearch:
    def __init__(self, index: Index, radius: int, bisulfite: bool) -> None:
        kind = "non-directional" if bisulfite else None  # mates are sought alike, so both conversions count
        self._searcher = Searcher(index, FindOptions(radius, bisulfite=kind))

    def known(self, block: Block, reads: range) -> Iterator[tuple[range, Known]]:
        """For spans of these reads, which keep mates together."""
        batch = block.batch
        singles = batch._replace(reads=batch.reads[reads.start : reads.stop], paired=False)
        for results in self._searcher.search(singles, defaultdict(int)):
            placements = best_placements(block, reads.start, results.records)
            starts = placements["read"].searchsorted(np.arange(len(batch.reads) + 1))
            keys = placements["key"].copy()
            yield reads[results.span.start : results.span.stop], Known(starts, keys, keys[:0], keys[:0])
