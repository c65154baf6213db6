"""The samples of a run as one web page."""

from aligner.io.pages.markup import document, element, grid
from aligner.reports.figures import FIGURES, figures_of
from aligner.reports.plots import damage_plot, histogram_plot
from aligner.reports.summary import MapSummary

PLOTS = {
    "insert_size": ("Insert size", "Proper pairs, by the length of their fragment."),
    "mapq": ("MAPQ", "Mapped reads, by mapping quality."),
    "edit_distance": ("Edit distance", "Mapped reads, by their mismatched, inserted and deleted bases (NM)."),
    "proof": ("Proof", "Mapped reads, by how much any other alignment could outscore theirs (XP)."),
}


def figures_table(summaries: dict[str, MapSummary]) -> str:
    values = {name: figures_of(summary) for name, summary in summaries.items()}
    keys = [key for key in FIGURES if any(key in figures for figures in values.values())]

    def cell(key: str, figures: dict[str, float]) -> str:
        unit = FIGURES[key].unit
        return f"{figures[key]:,.{2 if unit == '%' else 0}f}{unit}" if key in figures else "–"

    rows = [[name, *(cell(key, figures) for key in keys)] for name, figures in values.items()]
    return f'<div class="wide figures">{grid(["Sample", *(FIGURES[key].title for key in keys)], rows)}</div>'


def plots_of(summary: MapSummary) -> str:
    cells = []
    if summary.damage:
        for end, side in (("5", "first"), ("3", "last")):
            title, note = (
                f"Damage at the {end}' end",
                f"C to T in blue and G to A in orange, by distance from the {side} base.",
            )
            plot = damage_plot(title, summary.damage[f"c_to_t_{end}"], summary.damage[f"g_to_a_{end}"])
            cells.append(f"<div>{element('h3', title)}{element('p', note)}{plot}</div>")
    if lengths := summary.fragment_lengths:
        title, note = "Fragment length", "Mapped single reads, or proper pairs, by their length."
        plot = histogram_plot(title, lengths, sum(lengths.values()))
        cells.append(f"<div>{element('h3', title)}{element('p', note)}{plot}</div>")
    for key, (title, note) in PLOTS.items():
        counts = (summary.histograms or {}).get(key, {})
        total = sum(counts.values())
        whole = summary.mapped if key == "proof" else total
        if total < whole:
            note += f" {1 - total / whole:.2%} have no proof."
        plot = histogram_plot(title, counts, whole) if counts else element("p", "There are none to show.")
        cells.append(f"<div>{element('h3', title)}{element('p', note)}{plot}</div>")
    return f'<div class="plots">{"".join(cells)}</div>'


def page_of(summaries: dict[str, MapSummary], failures: dict[str, str], command_line: str | None) -> str:
    body = [f"<p>{element('code', command_line)}</p>"] if command_line else []
    if failures:
        causes = "".join(element("li", f"{name}: {cause}") for name, cause in failures.items())
        body.append(f'<section class="verdict"><h2>Failed samples</h2><ul>{causes}</ul></section>')
    notes = "A pair counts as two reads. Proven best is a share of the mapped reads; the others are of all."
    body += [figures_table(summaries), element("p", f"{notes} An orange bar gathers all higher values.")]
    for name, summary in summaries.items():
        body += [
            element("h2", name),
            *(element("p", f"{line[0].upper()}{line[1:]}.") for line in summary.method_lines()),
        ]
        body.append(plots_of(summary))
    return document("Reads mapped", body)
