"""Takes a batch through the stages: pack, plan, collect candidates, verify, count."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aligner.finding.collecting.collector import Collector
from aligner.finding.collecting.hits import READ_BITS
from aligner.finding.collecting.store import Store
from aligner.finding.collecting.verifying import Search
from aligner.finding.options import FindOptions
from aligner.finding.pams import GUIDES_A_PASS
from aligner.finding.planning.planner import Group, Planner
from aligner.finding.reporting.results import Reporter, Results
from aligner.finding.sources import candidates_in, candidates_without_library
from aligner.io.batch import ReadBatch
from aligner.io.records import LOSSY, TOO_SHORT, UNMARKED
from aligner.pipeline.job import Counts
from aligner.search.library_kinds import C_TO_T, G_TO_A, conversions_of
from aligner.search.queries import LETTER_SETS, pack_queries, some_queries
from index import Index
from index.driver.parallel import run_tasks
from index.storage.contents import AnyLibrary
from index.storage.manifest import LibraryKey

# A batch is searched in slices, so that the hits of one seldom outgrow the memory kept for them.
SLICE_SECONDS = 0.03
FEWEST_IN_SLICE = 64  # enough to share a scan's table
MOST_IN_PART = 1 << READ_BITS - 1  # a hit has bits for so many reads, and for a conversion

Report = Callable[[Sequence[Store], range], Iterator[Results]]  # from each search's hits of some reads


class Part(NamedTuple):
    """Some reads of a batch, numbered from 0."""

    searches: list[Search]
    groups: list[Group]
    slices: list[range]


def slices_of(count: int, groups: list[Group]) -> list[range]:
    seconds = sum(group.seconds * len(group.reads) for group in groups)
    size = int(SLICE_SECONDS * count / seconds) if seconds else count
    fewest = GUIDES_A_PASS if any(group.plan.widths for group in groups) else FEWEST_IN_SLICE
    size = max(size, fewest) // 2 * 2  # mates stay together
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def groups_within(groups: list[Group], reads: range) -> Iterator[Group]:
    for group in groups:
        start, end = group.reads.searchsorted((reads.start, reads.stop))
        if start < end:
            yield group._replace(reads=group.reads[start:end])


def part_of(searches: list[Search], groups: list[Group], reads: range) -> Part:
    searches = [search._replace(queries=some_queries(search.queries, reads)) for search in searches]
    groups = [group._replace(reads=group.reads - reads.start) for group in groups_within(groups, reads)]
    return Part(searches, groups, slices_of(len(reads), groups))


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
        groups = self.planner.groups(queries)
        marks = np.where(queries.reads.lengths <= options.max_distance, TOO_SHORT, UNMARKED)
        for group in groups:
            counts["strategy", group.plan.strategy] += len(group.reads)
            if group.plan.lossy:
                marks[group.reads] = LOSSY
        spans = [
            range(len(marks))[first : first + MOST_IN_PART] for first in range(0, len(marks), MOST_IN_PART)
        ]
        parts = [part_of(searches, groups, span) for span in spans]
        for span, part, collected in zip(spans, parts, self.collected(parts), strict=True):
            own = batch._replace(reads=batch.reads[span.start : span.stop])
            report = self.reporting(Reporter(own, part.searches, options, marks[span.start : span.stop]))
            for reads, collector in collected:
                counts["candidates"] += collector.candidates
                for results in report(collector.hits(), reads):
                    yield results.in_batch(searches, span.start) if span.start else results

    def reporting(self, reporter: Reporter) -> Report:
        return reporter.results

    def collected(self, parts: list[Part]) -> list[Iterable[tuple[range, Collector]]]:
        """For each part, its reads in one or several runs, each with its hits."""
        needed = libraries_of([group for part in parts for group in part.groups])
        if self.planner.chooser.fit(needed):
            libraries = self._fetch(needed)
            return [collected_by_slice(part, libraries) for part in parts]
        collectors = [Collector(part.searches) for part in parts]
        self._collect_in_turn(parts, collectors, needed)
        return [[(range(part.slices[-1].stop), each)] for part, each in zip(parts, collectors, strict=True)]

    def _fetch(self, needed: set[LibraryKey]) -> dict[LibraryKey, AnyLibrary]:
        with self._lock:
            if not self.planner.chooser.fit(needed | set(self.index.loaded)):
                for library in set(self.index.loaded) - needed:
                    self.index.release(*library)
            return {library: self.index.library(*library) for library in needed}

    def _collect_in_turn(
        self, parts: list[Part], collectors: list[Collector], needed: set[LibraryKey]
    ) -> None:
        """One library at a time is in memory, so batches wait for each other, and threads share each."""
        tasks = [
            (collector, part, reads)
            for collector, part in zip(collectors, parts, strict=True)
            for reads in part.slices
        ]

        def take_turn(libraries: dict[LibraryKey, AnyLibrary]) -> None:
            run_tasks(lambda task: collect(*task, libraries, not libraries), tasks, self.index.threads)

        with self._lock:
            take_turn({})
            # The one that the last batch left in memory goes first.
            for library in sorted(needed, key=lambda key: key not in self.index.loaded):
                for other in set(self.index.loaded) - {library}:
                    self.index.release(*other)
                take_turn({library: self.index.library(*library)})


def collected_by_slice(
    part: Part, libraries: dict[LibraryKey, AnyLibrary]
) -> Iterator[tuple[range, Collector]]:
    for reads in part.slices:
        collector = Collector(part.searches)
        collect(collector, part, reads, libraries, True)
        yield reads, collector


def collect(
    collector: Collector, part: Part, reads: range, libraries: dict[LibraryKey, AnyLibrary], unindexed: bool
) -> None:
    """Add the candidates that these libraries hold, and if `unindexed` those that need none."""
    search = part.searches[0]  # candidates are blind to conversion
    for plan, chosen, _ in groups_within(part.groups, reads):
        if unindexed:
            collector.add(candidates_without_library(plan, search, chosen))
        for lookups in plan.lookups:
            if lookups.library in libraries:
                collector.add(candidates_in(libraries[lookups.library], lookups, search, chosen))
