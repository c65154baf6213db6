"""The headline figures of a sample, which the page and MultiQC both show."""

from collections.abc import Callable
from typing import NamedTuple

from aligner.reports.histograms import quantile
from aligner.reports.summary import MapSummary


class Figure(NamedTuple):
    title: str
    description: str
    unit: str
    of: Callable[[MapSummary], float | None]  # None where it does not apply


def percent(count: int | None, whole: int) -> float | None:
    return None if count is None or not whole else 100 * count / whole


def median_insert(run: MapSummary) -> int | None:
    """Of the whole run; the summary's own is that of the first pairs."""
    counts = (run.histograms or {}).get("insert_size")
    return quantile(counts, 0.5) if counts else None


FIGURES = {
    "reads": Figure("Reads", "Reads; a pair counts as two", "", lambda run: run.reads),
    "mapped": Figure("Mapped", "Reads that map", "%", lambda run: percent(run.mapped, run.reads)),
    "mapq30": Figure("MAPQ 30+", "Reads at MAPQ 30 or more", "%", lambda run: percent(run.mapq30, run.reads)),
    "proven_best": Figure(
        "Proven best",
        "Mapped reads whose alignment is proven the best (XP 0)",
        "%",
        lambda run: percent(run.proven_best, run.mapped),
    ),
    "properly_paired": Figure(
        "Proper pairs",
        "Reads in proper pairs",
        "%",
        lambda run: percent(run.properly_paired if run.insert_size else None, run.reads),
    ),
    "insert_size": Figure("Insert size", "The median insert size of proper pairs", " bp", median_insert),
    "duplicates": Figure(
        "Duplicates", "Reads marked as duplicates", "%", lambda run: percent(run.duplicates, run.reads)
    ),
}


def figures_of(summary: MapSummary) -> dict[str, float]:
    return {key: value for key, figure in FIGURES.items() if (value := figure.of(summary)) is not None}
