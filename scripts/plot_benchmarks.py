"""Draw the plots of the README and the guides from the results of scripts/benchmark.

The table that goes with the plot of seed families is printed.

python scripts/plot_benchmarks.py benchmark-work/results.json
"""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import click
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Figures = dict[str, dict[str, dict[str, Any]]]  # by workload, then by tool

RACES = {
    "hum_mix": "Simulated mix, 176 Mb",
    "arms_mix": "Simulated mix, 133 Mb",
    "na12878_hum": "Real NA12878 reads, 176 Mb",
    "synthetic3100_mix": "Mix, synthetic 3.1 Gb",
}
COMPARISONS = {
    "seeds_se100": "Human chrX, simulated",
    "seeds_na12878_chr20": "Human chr20 region, real",
    "seeds_yeast_chip50": "Yeast, real",
}
FAMILIES = {  # by workload: the divergence, and the number and weight of the seeds
    f"arms_single{percent}_seeds{count}x{weight}": (percent, f"{count} of weight {weight}")
    for percent in (15, 20)
    for count, weight in ((1, 11), (1, 14), (3, 12))
}
FAMILY_COLUMNS = {
    "library_mb": "Libraries, MB",
    "computed_percent": "Computed, %",
    "hit_percent": "Hit, %",
    "right_percent": "Right, %",
    "microseconds_a_read": "µs",
}
TOOLS = {
    "sureseed": "Sureseed",
    "strobealign": "strobealign",
    "bwa-mem3": "bwa-mem3",
    "minibwa": "minibwa",
    "bwa": "bwa mem",
}
OURS, OTHERS = "#1f6fa8", "#aab4be"
STYLE = {"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "sureseed", "axes.titlesize": 10}


def figures_in(report: dict[str, Any]) -> Figures:
    """Times compare only within a run, so a workload comes whole from the part that ran the most tools."""
    figures: Figures = defaultdict(dict)
    for part in report["suites"].values():
        own: Figures = defaultdict(dict)
        for row in part["figures"]:
            own[row["workload"]][row["tool"]] = row
        for workload, tools in own.items():
            figures[workload] = max(figures[workload], tools, key=len)
    return figures


def bars(axes: Axes, title: str, values: dict[str, float], labels: list[str]) -> None:
    colours = [OURS if name.startswith(("Sureseed", "lossless", "designed")) else OTHERS for name in values]
    axes.bar_label(axes.barh(list(values), list(values.values()), color=colours), labels, padding=3)
    axes.set_title(title, loc="left")
    axes.invert_yaxis()
    axes.tick_params(left=False)
    axes.spines[["top", "right"]].set_visible(False)


def speed_plot(figures: Figures, races: list[str], hardware: str) -> Figure:
    figure = Figure(figsize=(9.5, 2.3), layout="constrained")
    for number, name in enumerate(races, 1):
        rows = figures[name]
        times = {label: rows[tool]["microseconds_a_read"] for tool, label in TOOLS.items() if tool in rows}
        labels = [
            f"{time:.1f}" if label == "Sureseed" else f"{time:.0f}  ({time / times['Sureseed']:.1f}×)"
            for label, time in times.items()
        ]
        axes = figure.add_subplot(1, len(races), number)
        bars(axes, RACES[name], times, labels)
        axes.set(xlim=(0, 1.6 * max(times.values())), ylim=(len(TOOLS) - 0.5, -0.5), xticks=[])
        axes.spines["bottom"].set_visible(False)
    figure.supxlabel(
        f"Microseconds of one core a read, loading aside; shorter is faster. {hardware}", fontsize=8
    )
    return figure


def seeds_plot(figures: Figures, comparisons: list[str]) -> Figure:
    figure = Figure(figsize=(9, 2.3), layout="constrained")
    for number, name in enumerate(comparisons, 1):
        counts = {seeds: row["candidates_per_read"] for seeds, row in figures[name].items()}
        axes = figure.add_subplot(1, len(comparisons), number)
        bars(axes, COMPARISONS[name], counts, [f"{count:,.1f}" for count in counts.values()])
        axes.set(xscale="log", xlim=(0.5, 100 * max(counts.values())))
    figure.supxlabel("Candidate positions a read (log scale); fewer is cheaper", fontsize=9)
    return figure


def families_plot(figures: Figures, names: list[str]) -> Figure:
    percents = sorted({FAMILIES[name][0] for name in names})
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    for number, percent in enumerate(percents, 1):
        rows = {
            f"{kind}, {FAMILIES[name][1]}": row
            for name in names
            if FAMILIES[name][0] == percent
            for kind, row in figures[name].items()
        }
        axes = figure.add_subplot(1, len(percents), number)
        right = {label: row["right_percent"] for label, row in rows.items()}
        bars(axes, f"Reads of 100 bases, {percent}% from the reference", right, [""] * len(rows))
        for label, share in right.items():
            axes.text(
                1.5, label, f"{share:.1f}", va="center", color="white" if "designed" in label else "black"
            )
        for key, label, style in (
            ("hit_percent", "seeds hit the origin, counted", {"marker": "o", "mfc": "none"}),
            ("computed_percent", "and computed", {"marker": "+"}),
        ):
            axes.plot(
                [row[key] for row in rows.values()],
                list(rows),
                "k",
                ls="",
                label=label,
                clip_on=False,
                **style,
            )
        axes.set(xlim=(0, 100), xlabel="Reads placed right, %")
        axes.label_outer()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def families_table(figures: Figures, names: list[str]) -> str:
    rows = [
        ["Divergence, %", "Seeds", "Kind", *FAMILY_COLUMNS.values()],
        ["---:", "---", "---", *["---:"] * len(FAMILY_COLUMNS)],
    ]
    for name in names:
        for kind, row in figures[name].items():
            rows.append([*map(str, FAMILIES[name]), kind, *(f"{row[key]:,.1f}" for key in FAMILY_COLUMNS)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("results", type=click.File())
@click.option("-o", "--output", type=click.Path(file_okay=False, path_type=Path), default="docs/images")
@click.option("--format", "extension", type=click.Choice(["svg", "png"]), default="svg")
def main(results: Any, output: Path, extension: str) -> None:
    report = json.load(results)
    figures = figures_in(report)
    with rc_context(STYLE):
        plots = {}
        if races := [name for name in RACES if "sureseed" in figures[name] and len(figures[name]) > 1]:
            plots["speed"] = speed_plot(
                figures, races, f"{report['threads']} threads, {report['processor']}."
            )
        if comparisons := [name for name in COMPARISONS if figures[name]]:
            plots["seeds"] = seeds_plot(figures, comparisons)
        if families := [name for name in FAMILIES if figures[name]]:
            plots["families"] = families_plot(figures, families)
            click.echo(families_table(figures, families))
        if not plots:
            raise click.ClickException(
                "these results hold neither a race against a peer nor a comparison of seeds"
            )
        output.mkdir(parents=True, exist_ok=True)
        for name, figure in plots.items():
            figure.savefig(path := output / f"{name}.{extension}", metadata={"Date": None})
            click.echo(path)


if __name__ == "__main__":
    main()
