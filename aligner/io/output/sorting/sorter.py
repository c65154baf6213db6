"""Takes a run's records in the order of the reads, and writes them by position."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from aligner.io.output import bgzf
from aligner.io.output.settings import Output
from aligner.io.output.sorting.duplicates import Signatures, flag_duplicates
from aligner.io.output.sorting.indexing import SPAN, spans_of
from aligner.io.output.sorting.piles import Pile
from aligner.io.output.sorting.runs import Runs, Stretch
from aligner.io.output.sorting.spill import Spill
from aligner.io.turns import run_in_order
from seeddesign.native import Array

SORT_BYTES = 1 << 29
BYTES_A_THREAD = 1 << 24  # for the stretches that it works on, and those that wait to be written


class Written(NamedTuple):
    duplicates: int | None  # reads, if they were marked
    spans: Array  # SPAN, for the index of compressed records


class Sorter:
    def __init__(self, output: Output, spill: Spill, threads: int) -> None:
        self.memory = output.sort_memory or SORT_BYTES
        self.threads = min(threads, max(self.memory // BYTES_A_THREAD, 2))
        self.level = output.compression_level
        self.runs = Runs(spill, self.memory, self.threads)
        self.signatures, self.markdup = Signatures(spill), output.markdup

    def add_signatures(self, signatures: bytes | memoryview) -> None:
        """They come just before their templates' records."""
        self.signatures.add(signatures, self.runs.templates)

    def add_records(self, records: bytes | memoryview) -> None:
        held = self.runs.held_bytes + 2 * len(self.signatures.held)  # dealing copies them
        if self.runs.size and held + len(records) > self.memory:
            self.runs.spill_run()
            if self.markdup:
                self.signatures.spill_run()
        self.runs.add(records)

    def finish(
        self,
        write: Callable[[bytes | memoryview], None],
        is_compressed: bool,
        offset: int,
        inspect: Callable[[Pile], None] | None = None,
    ) -> Written:
        """Write BGZF blocks from this offset of the file, or plain records."""
        marks = self.signatures.marks(self.runs.templates) if self.markdup else None
        duplicates, all_spans = 0, [np.zeros(0, SPAN)]

        def encode(stretch: Stretch) -> Iterator[tuple[bytes | memoryview, int, Array]]:
            pile = stretch.records()
            flagged = 0 if marks is None else flag_duplicates(pile, marks)
            if inspect:
                inspect(pile)
            if not is_compressed:
                yield pile.data.data, flagged, np.zeros(0, SPAN)
            else:
                level = bgzf.level_for(pile.data.data) if self.level is None else self.level
                blocks = bgzf.blocks_of(pile.data.data, level)
                yield b"".join(blocks), flagged, spans_of(pile, list(map(len, blocks)))

        def deliver(result: tuple[bytes | memoryview, int, Array]) -> None:
            nonlocal duplicates, offset
            data, flagged, spans = result
            write(data)
            spans["start"] += offset << 16
            spans["end"] += offset << 16
            all_spans.append(spans)
            duplicates, offset = duplicates + flagged, offset + len(data)

        run_in_order(self.runs.stretches(), encode, deliver, self.threads)
        return Written(duplicates if self.markdup else None, np.concatenate(all_spans))
