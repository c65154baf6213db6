"""What a run of `find` saw, added up over its batches."""

from typing import NamedTuple

import numpy as np

from aligner.finding.reporting.results import Results
from aligner.io.records import LOSSY, TOO_SHORT
from aligner.pipeline.job import Counts


class FindSummary(NamedTuple):
    """For paired input, all but `candidates` and `strategies` count pairs, by their total distance."""

    reads: int
    paired: bool
    hits: int  # with `best`, those at each read's lowest distance
    listed: int  # fewer than `hits` only with `max_hits`
    by_best_distance: tuple[int, ...]  # the reads whose nearest hit is at distance 0, 1...
    without_hit: int  # proven to have none
    too_short: int  # no longer than the distance, and so not searched
    lossy: int  # searched with seeds that may have missed a hit
    cut_short: int  # with more hits than are listed
    candidates: int
    strategies: dict[str, int]  # the reads that each searched

    def __str__(self) -> str:
        units = "pairs" if self.paired else "reads"
        nearest = [
            f"{count:,} at {distance}" for distance, count in enumerate(self.by_best_distance) if count
        ]
        strategies = ", ".join(f"{name} {count:,}" for name, count in self.strategies.items())
        lines = [
            f"{self.reads:,} {units}, {self.hits:,} hits",
            f"{units} by best distance: {', '.join([*nearest, f'{self.without_hit:,} with no hit'])}",
            f"{self.candidates / max(self.reads * (1 + self.paired), 1):,.1f} candidates a read"
            + (f"; reads by strategy: {strategies}" if strategies else ""),
        ]
        if self.cut_short:
            lines.append(
                f"{self.listed:,} hits are listed: {self.cut_short:,} {units} have more than --max-hits"
            )
        if self.too_short:
            lines.append(f"outside the guarantee: {self.too_short:,} {units} were too short to search")
        if self.lossy:
            lines.append(f"outside the guarantee: the seeds may have missed hits of {self.lossy:,} {units}")
        return "\n".join(lines)


def count_results(results: Results, counts: Counts) -> None:
    units = results.units
    by_best = np.bincount(units["best_distance"] + 1, minlength=results.counts.shape[1] + 1)
    counts["by_best_distance"] += by_best[1:]
    counts["hits"] += int(units["wanted"].sum())
    counts["listed"] += int(units["quota"].sum())
    counts["without_hit"] += int(by_best[0])
    if units["mark"].any():
        too_short, lossy = units["mark"] == TOO_SHORT, units["mark"] == LOSSY
        counts["too_short"] += int(too_short.sum())
        counts["lossy"] += int(lossy.sum())
        counts["cut_short"] += int((units["quota"] < units["wanted"]).sum())
        counts["without_hit"] -= int(((too_short | lossy) & (units["found"] == 0)).sum())


def summary_of(counts: Counts, paired: bool) -> FindSummary:
    strategies = {key[1]: count for key, count in counts.items() if isinstance(key, tuple)}
    return FindSummary(
        reads=counts["reads"] // (1 + paired),
        paired=paired,
        by_best_distance=tuple(counts["by_best_distance"].tolist()) if counts["reads"] else (),
        strategies=dict(sorted(strategies.items())),
        **{
            key: counts[key]
            for key in ("hits", "listed", "without_hit", "too_short", "lossy", "cut_short", "candidates")
        },
    )
