"""Runs the reads against each set's libraries, and against `find` for the hits that there are."""

import contextlib
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from aligner.apps.comparing.buckets import LISTED, largest_buckets
from aligner.apps.comparing.census import Counter, new_tallies
from aligner.apps.comparing.listings import Listings
from aligner.apps.comparing.results import Bucket
from aligner.apps.comparing.sample import Sample
from aligner.apps.comparing.seed_sets import SeedSet
from aligner.apps.text_output import Write
from aligner.finding.options import FindOptions
from aligner.finding.searcher import Searcher
from aligner.io.reads import batch_of
from aligner.io.turns import run_in_order
from aligner.pipeline.progress import ProgressBar
from aligner.search.packing import pack_reads
from index.indexes import Index
from index.kernels.library import WRAP, Library
from seeddesign.native import Array
from seeddesign.seed import Family, Seed


class Measurement(NamedTuple):
    tallies: Array  # TALLY, a read
    library_entries: int
    library_bytes: int
    largest_buckets: list[Bucket]
    build_seconds: float
    search_seconds: float


def load_kernels() -> None:
    """Count on a toy, so that the first set's times do not include compiling."""
    index, seed = Index.from_sequences({"toy": "A"}, 1), Seed("1")
    reads = pack_reads(batch_of(["A"]))
    list(Counter(index.reference, 0, False).count((seed,), index.library(seed), reads, new_tallies(1)))


class Trial:
    def __init__(
        self, index: Index, sample: Sample, mismatches: int, progress: bool, write_positions: Write | None
    ) -> None:
        self.index, self.sample, self.mismatches = index, sample, mismatches
        self.progress = progress and sys.stderr is not None and sys.stderr.isatty()
        self.write_positions = write_positions
        load_kernels()

    def run_batches(self, work: Callable[[int], Iterator[memoryview]]) -> None:
        """Work on each batch by its number. What the work yields is text for the table of positions."""
        bounds, done = self.sample.bounds, 0

        def results(number: int) -> Iterator[memoryview | int]:
            yield from work(number)
            yield bounds[number + 1]

        def write(result: memoryview | int) -> None:
            nonlocal done
            if isinstance(result, int):
                done = result
            elif self.write_positions:
                self.write_positions(result)

        with contextlib.closing(ProgressBar()) as bar:
            tick = (lambda: bar.update(done, done, bounds[-1])) if self.progress else lambda: None
            run_in_order(range(len(bounds) - 1), results, write, self.index.threads, tick)

    def lossless_hits(self) -> Array:
        """For each read, all its placements within the mismatches."""
        hits = np.zeros(self.sample.bounds[-1], np.int64)
        searcher = Searcher(self.index, FindOptions(self.mismatches), len(hits))

        def work(number: int) -> Iterator[memoryview]:
            share = self.sample.share_of(hits, number)
            for results in searcher.search(self.sample.batches[number], defaultdict(int)):
                share[results.span.start : results.span.stop] = results.counts.sum(axis=1)
            return iter(())

        self.run_batches(work)
        self.index.release()
        return hits

    def count(self, seeds: Family, library: Library, tallies: Array, listings: Listings) -> None:
        own = threading.local()

        def work(number: int) -> Iterator[memoryview]:
            if not hasattr(own, "counter"):
                own.counter = Counter(self.index.reference, self.mismatches, bool(self.write_positions))
            batch, share = self.sample.batches[number], self.sample.share_of(tallies, number)
            for found in own.counter.count(seeds, library, pack_reads(batch), share):
                if len(found):  # a result waits for its turn, and so may hold the thread up
                    yield listings.positions(batch, found)

        self.run_batches(work)

    def measure(self, seed_set: SeedSet, listings: Listings) -> Measurement:
        tallies, family = new_tallies(self.sample.bounds[-1]), seed_set.family
        entries, size, build_seconds, search_seconds = 0, 0, 0.0, 0.0
        buckets: list[Bucket] = []
        for number, seed in enumerate(family, 1):
            start = time.perf_counter()
            library = self.index.library(seed)
            built = time.perf_counter()
            self.count(family[:number], library, tallies, listings)
            build_seconds += built - start
            search_seconds += time.perf_counter() - built
            entries += int(library.directory[-1]) + WRAP * len(library.wraps)
            size += library.directory.nbytes + library.entries.nbytes
            buckets += largest_buckets(self.index.reference, seed, library)
            self.index.release()
            del library
        buckets.sort(key=lambda bucket: -bucket.windows)
        return Measurement(tallies, entries, size, buckets[:LISTED], build_seconds, search_seconds)
