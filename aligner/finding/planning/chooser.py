"""Picks the cheapest plan for a class of reads, among those whose libraries fit in memory."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from aligner.finding.options import FindOptions
from aligner.finding.planning import strategies
from aligner.finding.planning.costs import LOOKUP, CostModel
from aligner.finding.planning.plans import Plan, ReadClass
from index import Index, default_size_cap, library_bytes, reference_bytes
from index.anchors.seed import AnchoredSeed
from index.storage.manifest import LibraryKey
from seeddesign.errors import SureseedError
from seeddesign.seed import Seed, hardened

BUILD_PENALTY = 2  # a build takes memory as well as time
SAVED_PREFERENCE = 3  # a saved library that serves is used unless a new one makes the run this much faster
QUICK_STRIDES = (1, 2, 4, 8, 16)  # for a few reads, a sparse library is worth its quicker build
LONGEST_CLASS = 512


class Demand(NamedTuple):
    """How much work is expected of a plan."""

    reads: float
    batches: float = 1


class Chooser:
    def __init__(self, index: Index, options: FindOptions) -> None:
        self._index, self._distance, self._edit = index, options.max_distance, options.metric == "edit"
        self._bisulfite = options.bisulfite is not None
        self.costs = CostModel(index, self._distance, self._edit, self._bisulfite, options.pam or "")
        self._has_pam = options.pam is not None
        cap = default_size_cap() if options.max_size is None else options.max_size
        self.room = cap - reference_bytes(index.reference.size)

    def size_of(self, libraries: Iterable[LibraryKey]) -> int:
        return sum(library_bytes(self._index.reference.size, *library) for library in libraries)

    def fit(self, libraries: Iterable[LibraryKey]) -> bool:
        return self.size_of(libraries) <= max(self.room, 0)

    def strides(self) -> list[int]:
        """Those worth trying, rising: the least that fit, and quicker ones to build."""
        if self.room <= 0:
            return []
        least = max(1, self.size_of([(Seed("1" * 16), 1)]) // self.room)
        return sorted({least, least + 1, least + 2, *(stride for stride in QUICK_STRIDES if stride > least)})

    def choose(self, reads: ReadClass, demand: Demand, chosen: set[LibraryKey]) -> Plan:
        """`chosen` are the libraries of the run's other plans, which are paid for."""
        length, errors = reads.length, self._distance + reads.degenerate
        at_hand = {*self._index.saved, *self._index.loaded, *chosen}
        # A match position would miss conversions, and a transition position is of no use without them.
        at_hand = {key for key in at_hand if "@1"[self._bisulfite] not in key[0].pattern}
        anchored = sorted((seed, stride) for seed, stride in at_hand if isinstance(seed, AnchoredSeed))
        at_hand -= set(anchored)
        scans = list(strategies.scans(length, self._distance, self._edit, self._bisulfite))
        if self._has_pam and not self._bisulfite:
            scans.append(strategies.beside_pams(length, self._distance, self._edit))
        best = self._cheapest([*scans, *self._plans_for(at_hand, length, errors)], demand, chosen)
        if best[1] and best[1].lookups and best[1].libraries <= set(self._index.saved):
            best = best[0] / SAVED_PREFERENCE, best[1]
        for seed, stride in () if reads.anchorless else anchored:
            best = self._cheapest(
                strategies.anchors(seed, stride, length, self._distance), demand, chosen, best
            )
        for stride in self.strides():
            least = demand.reads * 2 * (errors + 1) * stride * LOOKUP
            if all(stride != its_stride for _, its_stride in at_hand):
                least += BUILD_PENALTY * self.costs.build_seconds((Seed("1"), stride))
            if least < best[0]:
                new = strategies.new_library_plans(length, errors, stride, self._edit, self._bisulfite)
                best = self._cheapest(new, demand, chosen, best)
        assert best[1], "a scan needs no library, so it always fits"
        return best[1]

    def choose_to_save(self, length: int) -> Plan | None:
        """A plan for a large run, whose libraries fit together."""
        plans = [
            plan
            for stride in self.strides()[:3]
            for plan in strategies.new_library_plans(
                length, self._distance, stride, self._edit, self._bisulfite
            )
            if self.fit(plan.libraries)
        ]
        return self._cheapest(plans, Demand(self._index.reference.size / 10), set())[1]

    def _plans_for(self, at_hand: set[LibraryKey], length: int, errors: int) -> list[Plan]:
        libraries = frozenset((hardened(seed), stride) for seed, stride in at_hand)
        plans = [
            plan
            for library in sorted(libraries)
            for plan in strategies.given_library_plans(library, length, errors, self._edit)
        ]
        if not self._edit and not any(plan.strategy == "seed" for plan in plans):
            plans += strategies.given_family_plans(libraries, length, errors)
        return strategies.blind_to_conversion(plans) if self._bisulfite else plans

    def _fixed_seconds(self, plan: Plan, demand: Demand, chosen: set[LibraryKey]) -> float:
        unsaved = plan.libraries - set(self._index.saved)
        if not all(self.fit([library]) for library in plan.libraries):
            return math.inf
        if self.fit(plan.libraries | chosen):
            builds = sum(map(self.costs.build_seconds, unsaved - chosen - set(self._index.loaded)))
        else:  # every batch goes through all the libraries in turn
            turn = (plan.libraries | chosen) - set(self._index.saved) if plan.libraries else set()
            builds = demand.batches * sum(map(self.costs.build_seconds, turn))
        return BUILD_PENALTY * builds + demand.batches * self.costs.batch_seconds(plan)

    def _cheapest(
        self,
        plans: Iterable[Plan],
        demand: Demand,
        chosen: set[LibraryKey],
        best: tuple[float, Plan | None] = (math.inf, None),
    ) -> tuple[float, Plan | None]:
        """Sampling the reference takes a millisecond a seed, so it waits until a plan may win."""
        bounded = []
        for plan in plans:
            fixed = self._fixed_seconds(plan, demand, chosen)
            bounded.append(
                (fixed + demand.reads * self.costs.read_seconds(plan, with_repeats=False), fixed, plan)
            )
        for least, fixed, plan in sorted(bounded, key=lambda option: option[0]):
            if (
                least < best[0]
                and (seconds := fixed + demand.reads * self.costs.read_seconds(plan)) < best[0]
            ):
                best = seconds, plan
        return best


def libraries_for_find(
    index: Index,
    read_length: int,
    max_distance: int,
    size_cap: int | None = None,
    metric: str = "hamming",
    *,
    bisulfite: bool = False,
) -> list[tuple[Seed, int]]:
    """The seed and stride of the libraries to save for finding such reads, within `size_cap` bytes."""
    options = FindOptions(
        max_distance, metric, max_size=size_cap, bisulfite="directional" if bisulfite else None
    )
    options.check()
    if read_length <= max_distance:
        raise SureseedError(f"reads of {read_length} bases lie within distance {max_distance} of any place")
    plan = Chooser(index, options).choose_to_save(min(read_length, LONGEST_CLASS))
    if plan is None:
        raise SureseedError(
            f"no library for {read_length} bases at distance {max_distance} fits in the size cap; "
            "raise --max-size, or run find with no index"
        )
    return sorted(plan.libraries)
