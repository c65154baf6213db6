"""From each read's tallies to a set's totals, the cascade and the verdict."""

from collections.abc import Sequence

import numpy as np

from aligner.apps.comparing.census import NO_CANDIDATE
from aligner.apps.comparing.results import BestGroup, CascadeStep, SetResult
from seeddesign.native import Array

NOTABLE_SHARE = 0.01  # of reads without a candidate


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def best_groups(tallies: Array) -> list[BestGroup]:
    found = tallies[tallies["best"] != NO_CANDIDATE]
    columns = [
        np.bincount(found["best"], weights)
        for weights in (None, found["candidates"], found["best_positions"])
    ]
    return [BestGroup(best, *map(int, row)) for best, row in enumerate(zip(*columns, strict=True)) if row[0]]


def cascade_of(sets: Sequence[SetResult], tallies: Sequence[Array]) -> list[CascadeStep]:
    """By rising radius, through the sets that no other beats in both radius and candidates.

    A read is settled once its best candidate lies within the radius of the last set that it went through.
    """
    ranked = sorted(
        (-each.radius, each.candidates, number)
        for number, each in enumerate(sets)
        if each.radius is not None and each.radius >= 0
    )
    chosen: list[tuple[int, int]] = []
    for negated_radius, candidates, number in ranked:
        if not chosen or candidates < sets[chosen[0][0]].candidates:
            chosen.insert(0, (number, -negated_radius))
    if not chosen:
        return []

    first, first_radius = chosen[0]
    base, after_first = sets[first].candidates, tallies[first]["best"] > first_radius
    best, settled_within = np.full(len(after_first), NO_CANDIDATE), -1
    steps, spent = [], 0
    for number, radius in chosen:
        counts, left = tallies[number]["candidates"], best > settled_within
        candidates = int(counts[left].sum())
        spent += candidates
        second = int(counts[after_first].sum()) if number != first else 0
        costs = ratio(spent, base), ratio(base + second, base), ratio(sets[number].candidates, base)
        steps.append(CascadeStep(sets[number].name, radius, int(left.sum()), candidates, *costs))
        best, settled_within = np.where(left, np.minimum(best, tallies[number]["best"]), best), radius
    return steps


def misses_of(result: SetResult) -> str:
    if not result.missed_hits:
        return "missed no hit"
    only_in_shorter = result.missed_hits == result.missed_in_shorter_reads
    return f"missed {result.missed_hits:,} of the hits{', only in shorter reads' if only_in_shorter else ''}"


def against_winner(other: SetResult, winner: SetResult) -> str:
    cost = f"{other.candidates_per_read:,.1f} candidates a read"
    if winner.candidates:
        cost = f"{other.candidates / winner.candidates:,.2f} times as many candidates"
    if other.missed_hits:
        return f"{other.name} checks {cost}, and {misses_of(other)}."
    if other.radius is None or winner.radius is None or other.radius < winner.radius:
        return f"{other.name} checks {cost}, and missed no hit in these reads."
    gain = f"guarantees every hit up to distance {other.radius}" if other.radius > winner.radius else ""
    return f"{other.name} checks {cost}, and {gain or 'guarantees no more'}."


def reads_left(winner: SetResult, sets: Sequence[SetResult], reads: int) -> str:
    """A guarantee says nothing of the reads beyond it, which may be most of them."""
    left = winner.reads_without_candidate
    if left <= NOTABLE_SHARE * reads:
        return ""
    told = f" But it leaves {left:,} of the reads ({left / reads:.0%}) without a candidate"
    widest = min(sets, key=lambda each: (each.reads_without_candidate, each.candidates))
    if widest.reads_without_candidate == left:
        return f"{told}, and no set here leaves fewer."
    return f"{told}; {widest.name} leaves {widest.reads_without_candidate:,}."


def verdict_of(sets: Sequence[SetResult], reads: int, length: int, mismatches: int) -> list[str]:
    if not reads:
        return ["There are no reads to compare the sets on."]
    promise = f"every hit up to distance {mismatches} in reads of {length} bases or more"
    if sure := [each for each in sets if each.radius is not None and each.radius >= mismatches]:
        winner = min(sure, key=lambda each: each.candidates)
        opening = f"{winner.name} is the cheapest set that guarantees {promise}:"
    else:
        winner = min(sets, key=lambda each: (each.missed_hits, each.candidates))
        opening = f"No set is known to guarantee {promise}. {winner.name} did best:"
    outcome = f"it checks {winner.candidates_per_read:,.1f} candidates a read, and {misses_of(winner)}."
    others = [against_winner(each, winner) for each in sets if each is not winner]
    return [f"{opening} {outcome}{reads_left(winner, sets, reads)}", *others]
