"""Carries out plans: from the reads of a batch to arrays of candidates."""

import functools
from collections.abc import Iterator

from aligner.finding.anchored.covering import anchored_candidates
from aligner.finding.anchored.state import new_cover
from aligner.finding.collecting.verifying import Search
from aligner.finding.pams import pam_candidates
from aligner.finding.planning.plans import Lookups, Plan
from aligner.search.lookups import library_candidates
from aligner.search.probes import Probes, probes_at
from aligner.search.scanning import scanned_candidates
from aligner.search.unknowns import candidates_over_unknowns
from index.anchors.library import AnchoredLibrary
from index.storage.contents import AnyLibrary
from seeddesign.native import Array


@functools.lru_cache(maxsize=64)
def probes_of(lookups: Lookups) -> Probes:
    return probes_at(lookups.seed, lookups.shifts, lookups.radii)


def candidates_in(library: AnyLibrary, lookups: Lookups, search: Search, reads: Array) -> Iterator[Array]:
    if isinstance(library, AnchoredLibrary):
        return anchored_candidates(new_cover(library, search, reads))
    return library_candidates(library, probes_of(lookups), search.queries.reads, reads)


def candidates_without_library(plan: Plan, search: Search, reads: Array) -> Iterator[Array]:
    if plan.stretches:
        yield from scanned_candidates(search.reference, plan.stretches, search.queries, reads)
    if plan.widths:
        yield from pam_candidates(search, plan.widths, reads)
    if plan.strategy == "neighbours":
        yield from candidates_over_unknowns(search.reference, plan.length, search.max_distance, reads)
