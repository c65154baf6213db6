"""MultiQC's custom content: columns for its table of general statistics."""

from typing import Any

from aligner.reports.figures import FIGURES, Figure, figures_of
from aligner.reports.summary import MapSummary

SUFFIX = "_mqc.json"


def column_of(figure: Figure) -> dict[str, Any]:
    column = {"title": figure.title, "description": figure.description, "suffix": figure.unit, "min": 0}
    return column | ({"max": 100, "format": "{:,.1f}"} if figure.unit == "%" else {"format": "{:,.0f}"})


def multiqc_content(summaries: dict[str, MapSummary]) -> dict[str, Any]:
    """MultiQC merges the samples of all files that have this `id`."""
    return {
        "id": "sureseed",
        "section_name": "Sureseed",
        "namespace": "Sureseed",
        "plot_type": "generalstats",
        "headers": {key: column_of(figure) for key, figure in FIGURES.items()},
        "data": {name: figures_of(summary) for name, summary in summaries.items()},
    }
