"""Takes a batch through the stages: pack, plan, collect candidates, verify, count."""

import threading
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from aligner.finding.collecting.collector import Collector
from aligner.finding.collecting.hits import READ_BITS
from aligner.finding.collecting.store import Store
from aligner.finding.collecting.verifying import Search
from aligner.finding.options import FindOptions
from aligner.finding.planning.planner import Group, Planner
from aligner.finding.reporting.results import Reporter, Results
from aligner.finding.sources import candidates_in, candidates_without_library
from aligner.io.batch import ReadBatch
from aligner.io.records import LOSSY, TOO_SHORT, UNMARKED
from aligner.pipeline.job import Counts
from aligner.search.library_kinds import C_TO_T, G_TO_A, conversions_of
from aligner.search.queries import LETTER_SETS, pack_queries
from index import Index
from index.parallel import run_tasks
from index.storage.contents import AnyLibrary
from index.storage.manifest import LibraryKey
from seeddesign.errors import SureseedError

# A batch is searched in slices, so that the hits of one seldom outgrow the memory kept for them.
SLICE_SECONDS = 0.03
FEWEST_IN_SLICE = 64  # enough to share a scan's table
MOST_IN_SLICE = 1 << 15

Report = Callable[[Sequence[Store], range], Iterator[Results]]  # from each search's hits of some reads


def slices_of(count: int, groups: list[Group]) -> list[range]:
    seconds = sum(group.seconds * len(group.reads) for group in groups)
    size = int(SLICE_SECONDS * count / seconds) if seconds else count
    size = min(max(size, FEWEST_IN_SLICE), MOST_IN_SLICE) // 2 * 2  # mates stay together
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def groups_within(groups: list[Group], reads: range) -> Iterator[Group]:
    for group in groups:
        start, end = group.reads.searchsorted((reads.start, reads.stop))
        if start < end:
            yield group._replace(reads=group.reads[start:end])


def libraries_of(groups: list[Group]) -> set[LibraryKey]:
    return {library for group in groups for library in group.plan.libraries}


class Searcher:
    """It takes every contig as linear. Threads may share one."""

    def __init__(self, index: Index, options: FindOptions, expected_reads: float = 0) -> None:
        options.check()
        self.index, self.options = index, options
        self.planner = Planner(index, options, expected_reads)
        self._pam = LETTER_SETS[list((options.pam or "").encode())]
        conversions = conversions_of(options.bisulfite)
        self._conversions = [each for each in (C_TO_T, G_TO_A) if each & conversions] or [0]
        self._lock = threading.Lock()

    def search(self, batch: ReadBatch, counts: Counts) -> Iterator[Results]:
        options = self.options
        queries = pack_queries(batch, options.iupac)
        pam_first = options.pam is not None and options.pam_side == 5
        search = Search(
            self.index.reference.packed,
            queries,
            options.max_distance,
            options.metric == "edit",
            self._pam,
            pam_first,
        )
        searches = [search._replace(queries=queries._replace(conversion=each)) for each in self._conversions]
        if len(batch.reads) * len(searches) > 1 << READ_BITS:
            raise SureseedError(f"{len(batch.reads):,} reads are too many for one batch; lower --chunk-bytes")
        groups = self.planner.groups(queries)
        marks = np.where(queries.reads.lengths <= options.max_distance, TOO_SHORT, UNMARKED)
        for group in groups:
            counts["strategy", group.plan.strategy] += len(group.reads)
            if group.plan.lossy:
                marks[group.reads] = LOSSY
        report = self.reporting(Reporter(batch, searches, options, marks))
        for reads, collector in self.collected(searches, groups, slices_of(len(batch.reads), groups)):
            counts["candidates"] += collector.candidates
            yield from report(collector.hits(), reads)

    def reporting(self, reporter: Reporter) -> Report:
        return reporter.results

    def collected(
        self, searches: list[Search], groups: list[Group], slices: list[range]
    ) -> Iterator[tuple[range, Collector]]:
        needed, search = libraries_of(groups), searches[0]  # candidates are blind to conversion
        if not self.planner.chooser.fit(needed):
            collector = Collector(searches)
            self._collect_in_turn(collector, search, groups, slices)
            yield range(slices[-1].stop), collector
            return
        libraries = self._fetch(needed)
        for reads in slices:
            collector = Collector(searches)
            collect(collector, search, list(groups_within(groups, reads)), libraries, True)
            yield reads, collector

    def _fetch(self, needed: set[LibraryKey]) -> dict[LibraryKey, AnyLibrary]:
        with self._lock:
            if not self.planner.chooser.fit(needed | set(self.index.loaded)):
                for library in set(self.index.loaded) - needed:
                    self.index.release(*library)
            return {library: self.index.library(*library) for library in needed}

    def _collect_in_turn(
        self, collector: Collector, search: Search, groups: list[Group], slices: list[range]
    ) -> None:
        """One library at a time is in memory, so batches wait for each other, and threads share each."""

        def take_turn(libraries: dict[LibraryKey, AnyLibrary]) -> None:
            def work(reads: range) -> None:
                collect(collector, search, list(groups_within(groups, reads)), libraries, not libraries)

            run_tasks(work, slices, self.index.threads)

        with self._lock:
            take_turn({})
            # The one that the last batch left in memory goes first.
            for library in sorted(libraries_of(groups), key=lambda key: key not in self.index.loaded):
                for other in set(self.index.loaded) - {library}:
                    self.index.release(*other)
                take_turn({library: self.index.library(*library)})


def collect(
    collector: Collector,
    search: Search,
    groups: list[Group],
    libraries: dict[LibraryKey, AnyLibrary],
    unindexed: bool,
) -> None:
    """Add the candidates that these libraries hold, and if `unindexed` those that need none."""
    for plan, reads, _ in groups:
        if unindexed:
            collector.add(candidates_without_library(plan, search, reads))
        for lookups in plan.lookups:
            if lookups.library in libraries:
                collector.add(candidates_in(libraries[lookups.library], lookups, search, reads))
