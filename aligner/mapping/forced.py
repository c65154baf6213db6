"""A radius that the user forces: `find` lists the placements within it, and mapping starts from those."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from aligner.finding.options import FindOptions
from aligner.finding.searcher import Searcher
from aligner.io.batch import ReadBatch
from aligner.io.records import RECORD, REVERSE, UNMAPPED
from aligner.mapping.workspace import Placements
from index import Index

NEAREST = 3000  # placements kept a read; any others are no nearer, and MAPQ is low without them


class ForcedSearch:
    def __init__(self, index: Index, radius: int) -> None:
        self._arguments = index, radius
        self._searcher = Searcher(index, FindOptions(radius, max_hits=NEAREST))

    def __reduce__(self) -> tuple[Any, ...]:
        return ForcedSearch, self._arguments

    def placements(self, batch: ReadBatch) -> Iterator[tuple[range, Placements]]:
        """For spans of the batch's reads, which keep mates together."""
        for results in self._searcher.search(batch._replace(paired=False), defaultdict(int)):
            parts = [part.rows[part.rows["flag"] & UNMAPPED == 0] for part in results.records]
            rows = np.concatenate([np.empty(0, RECORD), *parts])
            starts = rows["read"].searchsorted(np.arange(len(batch.reads) + 1))
            reverse = (rows["flag"] & REVERSE != 0).astype(np.uint8)
            yield results.span, Placements(starts, rows["position"].copy(), reverse)
