"""Searches the reference, and then the junctions as a small reference of their own."""

import functools
import threading
from collections.abc import Iterator, Sequence

from aligner.finding.circles.cutting import brought_home
from aligner.finding.circles.junctions import Junctions, margin_of
from aligner.finding.collecting.store import Store
from aligner.finding.options import FindOptions
from aligner.finding.reporting.results import Reporter, Results
from aligner.finding.searcher import Part, Report, Searcher, groups_within
from index import Index
from index.kernels.reference import contig_numbers

LEAST_FLANK = 256


class CircularSearcher(Searcher):
    def __init__(self, index: Index, options: FindOptions, expected_reads: float, circles: list[int]) -> None:
        super().__init__(index, options, expected_reads)
        self._circles, self._growing = circles, threading.Lock()
        self._widest: tuple[Junctions, Searcher] | None = None

    def _junctions(self, reach: int) -> tuple[Junctions, Searcher]:
        """They are made again for a longer query. Wider ones have the same hits, in the same order."""
        with self._growing:
            if self._widest is None or self._widest[0].flank < reach:
                junctions = Junctions(
                    self.index.reference, self._circles, max(reach + reach // 2, LEAST_FLANK)
                )
                index = Index(junctions.alone, threads=1)
                self._widest = junctions, Searcher(index, self.options, self.planner.expected_reads)
            return self._widest

    def reporting(self, reporter: Reporter) -> Report:
        search = reporter.searches[0]
        longest = int(search.queries.reads.lengths.max(initial=0))
        extent = 2 * longest + self.options.max_insert if reporter.batch.paired else longest
        junctions, searcher = self._junctions(extent + 4 * margin_of(search))
        apart, together = (
            [each._replace(reference=reference) for each in reporter.searches]
            for reference in (junctions.alone.packed, junctions.packed)
        )
        reporter = reporter._replace(searches=together, junctions=junctions)
        groups, home = searcher.planner.groups(search.queries), functools.partial(brought_home, junctions)

        def report(hits: Sequence[Store], reads: range) -> Iterator[Results]:
            part = Part(apart, list(groups_within(groups, reads)), [reads])
            ((_, collector),) = searcher.collected([part])[0]
            for results in reporter.results(list(map(junctions.joined, hits, collector.hits())), reads):
                yield results._replace(records=map(home, results.records))

        return report


def circles_of(index: Index, options: FindOptions) -> Sequence[str]:
    return index.reference.circular if options.circular is None else options.circular


def searcher_for(index: Index, options: FindOptions, expected_reads: float = 0) -> Searcher:
    if circles := contig_numbers(index.reference, circles_of(index, options), "circular"):
        return CircularSearcher(index, options, expected_reads, circles)
    return Searcher(index, options, expected_reads)
