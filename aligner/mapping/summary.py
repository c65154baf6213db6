"""What a run of `map` did."""

from typing import Any, NamedTuple

import numpy as np

from aligner.io.records import (
    ALTERNATIVE,
    PROPER_PAIR,
    SECONDARY,
    SUPPLEMENTARY,
    TOO_LONG,
    TOO_SHORT,
    UNMAPPED,
    Records,
)
from aligner.mapping.kernels.inserts import Inserts
from seeddesign.native import Array, kernel

MAPPED, CONFIDENT, IN_PROPER_PAIRS, EXTRA_PARTS, RIVALS, SHORT, LONG, PROVEN, NO_RADIUS = range(9)
HIGHEST_RADIUS = 1500
TALLY_SIZE = NO_RADIUS + HIGHEST_RADIUS + 2


def median_of(counts: dict[int, int]) -> int:
    values = sorted(counts)
    sums = np.cumsum([counts[value] for value in values])
    return values[sums.searchsorted(sums[-1] / 2)]


class MapSummary(NamedTuple):
    """Counts are of reads, so a pair counts twice."""

    reads: int
    mapped: int
    mapq30: int
    properly_paired: int
    supplementary_records: int
    secondary_records: int
    too_short: int
    too_long: int
    radius: dict[int, int]  # reads by XL
    no_radius: int
    insert_size: dict[str, int | None] | None  # the limits of a proper pair, and the median if estimated
    seeds: list[dict[str, Any]]
    proven_best: int = 0  # mapped reads with XP:i:0
    duplicates: int | None = None  # if they were marked
    histograms: dict[str, dict[int, int]] | None = None  # for a web page, MultiQC, or a sheet's samples
    conversion_rate: float | None = None  # of bisulfite reads: the share of cytosines outside CpG read as T
    divergence: dict[str, float] | None = (
        None  # under that preset: percent of the bases, and a gap's mean length
    )
    scores: dict[str, int] | None = None  # that were used under that preset
    seed_sensitivity: float | None = None  # the share of such reads that the spaced seeds are computed to hit
    damage: dict[str, list[float]] | None = (
        None  # of ancient reads: C to T and G to A, by distance from each end
    )
    fragment_lengths: dict[int, int] | None = None  # likewise

    def method_lines(self) -> list[str]:
        """How the run was fitted to its reads, in words."""
        lines = []
        if spaced := [
            each["seed"] + f" (stride {each['stride']})" * (each["stride"] > 1) for each in self.seeds[1:]
        ]:
            lines.append(f"spaced seeds: {', '.join(spaced)}")
        if self.divergence:
            lines.append(
                "divergence: {transitions:.1f}% transitions, {transversions:.1f}% transversions, "
                "{gaps:.2f}% gaps of {gap_length:.1f} bases".format(**self.divergence)
            )
        if self.scores:
            lines.append(
                "scores: -A {match} -B {mismatch} --transition {transition} "
                "-O {gap_open} -E {gap_extend} -L {clip}, least {min_score}".format(**self.scores)
            )
        if self.seed_sensitivity is not None:
            lines.append(
                f"the seeds are computed to hit {self.seed_sensitivity:.1%} of such reads, "
                "not counting help from a mate"
            )
        if self.damage:
            ends = {name: shares[0] for name, shares in self.damage.items()}
            lines.append(
                "damage: C to T at {c_to_t_5:.1%} of first bases and {c_to_t_3:.1%} of last ones, "
                "G to A at {g_to_a_3:.1%} of last ones".format(**ends)
            )
        if self.fragment_lengths:
            median = median_of(self.fragment_lengths)
            lines.append(f"fragments: median {median} bases")
        return lines


@kernel
def tally_rows(rows: Array, tally: Array) -> None:
    for index in range(len(rows)):
        row = rows[index]
        if row.flag & (SECONDARY | SUPPLEMENTARY):
            tally[RIVALS if row.flag & SECONDARY else EXTRA_PARTS] += row.mark != ALTERNATIVE
            continue
        tally[MAPPED] += row.flag & UNMAPPED == 0
        tally[PROVEN] += row.flag & UNMAPPED == 0 and row.proof == 0
        tally[CONFIDENT] += row.mapq >= 30
        tally[IN_PROPER_PAIRS] += row.flag & PROPER_PAIR != 0
        tally[SHORT] += row.mark == TOO_SHORT
        tally[LONG] += row.mark == TOO_LONG
        tally[NO_RADIUS + 1 + min(row.radius, HIGHEST_RADIUS)] += 1


def tally_of(records: Records) -> Array:
    tally = np.zeros(TALLY_SIZE, np.int64)
    tally_rows(records.rows, tally)
    return tally


def summarise(reads: int, tally: Array | int, inserts: Inserts | None, method: dict[str, Any]) -> MapSummary:
    """The tally is 0 for a run without reads."""
    counts = (np.zeros(TALLY_SIZE, np.int64) + tally).tolist()
    insert_size = None
    if inserts is not None:
        mode = inserts.modes[0]
        median = round(mode["median"]) if np.isfinite(mode["spread_above"]) else None
        insert_size = {"min": int(mode["low"]), "median": median, "max": int(mode["high"])}
    return MapSummary(
        reads=reads,
        mapped=counts[MAPPED],
        mapq30=counts[CONFIDENT],
        properly_paired=counts[IN_PROPER_PAIRS],
        supplementary_records=counts[EXTRA_PARTS],
        secondary_records=counts[RIVALS],
        too_short=counts[SHORT],
        too_long=counts[LONG],
        radius={radius: count for radius, count in enumerate(counts[NO_RADIUS + 1 :]) if count},
        no_radius=counts[NO_RADIUS],
        insert_size=insert_size,
        proven_best=counts[PROVEN],
        **method,
    )
