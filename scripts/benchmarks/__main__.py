"""The command behind `scripts/benchmark`."""

import compileall
import importlib
import json
import pkgutil
import platform
import re
import sys
import tempfile
import textwrap
import time
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import click

from benchmarks import suites
from benchmarks.bench import Bench, Part
from benchmarks.peers import PROGRAMS
from benchmarks.processes import ROOT, CommandError, UnavailableError
from benchmarks.rounds import MOST_ROUNDS

SUITES = {
    module.name: importlib.import_module(f"benchmarks.suites.{module.name}")
    for module in pkgutil.iter_modules(suites.__path__)
}
FOLDER = click.Path(file_okay=False, resolve_path=True, path_type=Path)


def parts_of(suite: str) -> tuple[dict[str, Part], dict[str, Part]]:
    """Those that run by default, and those that must be named. A suite with `run` is one part."""
    module = SUITES[suite]
    return getattr(module, "PARTS", None) or {suite: module.run}, getattr(module, "ON_REQUEST", {})


def chosen_parts(suite: str, only: tuple[str, ...]) -> dict[str, Part]:
    usual, large = parts_of(suite)
    chosen = {name: part for name, part in usual.items() if any(fnmatchcase(name, each) for each in only)}
    return chosen | {name: part for name, part in large.items() if name in only}


def listing(suite: str) -> str:
    usual, large = parts_of(suite)
    names = " ".join([*usual, *(f"({name})" for name in large)]) if suite not in usual else ""
    lines = [(SUITES[suite].__doc__ or "").splitlines()[0], *textwrap.wrap(names, 90)]
    return f"  {suite:<12}" + f"\n{'':<16}".join(lines)


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return model[1] if model else platform.machine()


def peer_names(_context: click.Context, _option: click.Parameter, text: str) -> frozenset[str]:
    names = frozenset(text.split(",")) - {"none"}
    if unknown := names - PROGRAMS.keys():
        raise click.BadParameter(f"no peer is called {min(unknown)!r}")
    return names


def run_part(name: str, part: Part, work: Path, **settings: Any) -> dict[str, Any]:
    print(f"\n== {name}", flush=True)
    outcome, start = {}, time.perf_counter()
    with tempfile.TemporaryDirectory(dir=work) as scratch:
        bench = Bench(work, Path(scratch), **settings)
        try:
            part(bench)
        except UnavailableError as error:
            outcome["skipped"] = str(error)
            print(f"  skipped: {error}")
        except CommandError as error:
            outcome["failed"] = str(error)
            print(f"  FAILED {error}")
    seconds = round(time.perf_counter() - start)
    print(f"  {name} took {seconds} s")
    return {
        "figures": bench.figures,
        "targets": bench.targets,
        "seconds": seconds,
        "reuse": bench.reuse,
        **outcome,
    }


@click.command(
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    epilog="\b\nSuites and their parts; those in brackets need many gigabytes, and run only if named:\n"
    + "\n".join(map(listing, SUITES))
    + "\n\nExample: scripts/benchmark simulated --only pe150 --peers snap",
)
@click.argument("names", metavar="[SUITE]...", nargs=-1, type=click.Choice(list(SUITES)))
@click.option(
    "--work",
    type=FOLDER,
    default=ROOT / "benchmark-work",
    show_default="benchmark-work",
    help="Keeps the workloads and the peers' indexes.",
)
@click.option(
    "--shared",
    type=FOLDER,
    default=ROOT.parent / "shared",
    show_default="../shared",
    help="The folder with the real read sets and the centromeres.",
)
@click.option("--peers", "wanted_peers", default=",".join(PROGRAMS), callback=peer_names, help="Or none.")
@click.option(
    "--only",
    metavar="PART",
    multiple=True,
    default=["*"],
    help="Run only this part of the suites. It may hold a *.",
)
@click.option(
    "--reuse",
    is_flag=True,
    help="In place of new ones, take the saved index of a synthetic genome and a slow peer's last result.",
)
@click.option(
    "--rounds", type=click.IntRange(1), default=MOST_ROUNDS, help="The most runs of a tool in a race."
)
@click.option("-t", "--threads", type=click.IntRange(1), default=2, help="Threads for every tool.")
@click.option(
    "--json",
    "results",
    type=click.Path(path_type=Path),
    show_default="WORK/results.json",
    help="Where to write the results. Those of other parts stay in the file.",
)
def main(
    names: tuple[str, ...], only: tuple[str, ...], work: Path, results: Path | None, **settings: Any
) -> None:
    """Time Sureseed and its installed peers in the named suites, or in all. Exits 1 if a target is missed."""
    parts = {
        suite if name == suite else f"{suite} {name}": part
        for suite in names or SUITES
        for name, part in chosen_parts(suite, only).items()
    }
    if not parts:
        raise click.BadParameter("these suites have no such part", param_hint="--only")
    work.mkdir(parents=True, exist_ok=True)
    # An installed copy has byte code; a checkout under PYTHONDONTWRITEBYTECODE would pay for it in every run.
    for package in "seeddesign", "index", "aligner":
        compileall.compile_dir(ROOT / package, quiet=1)
    results, outcomes = results or work / "results.json", {}
    earlier = json.loads(results.read_text())["suites"] if results.exists() else {}
    report = {"processor": processor(), "threads": settings["threads"]}
    with tempfile.TemporaryDirectory(dir=work) as indexes:
        for name, part in parts.items():
            outcomes[name] = run_part(name, part, work, indexes=Path(indexes), **settings)
            results.write_text(json.dumps({**report, "suites": earlier | outcomes}, indent=1) + "\n")
    targets = [target for outcome in outcomes.values() for target in outcome["targets"]]
    missed = [target["claim"] for target in targets if not target["met"]]
    missed += [f"{name} failed" for name, outcome in outcomes.items() if "failed" in outcome]
    print(f"\n{sum(target['met'] for target in targets)} of {len(targets)} targets met")
    for claim in missed:
        print(f"  MISSED {claim}")
    for name, outcome in outcomes.items():
        if "skipped" in outcome:
            print(f"  skipped {name}: {outcome['skipped']}")
    sys.exit(bool(missed))


main(prog_name="scripts/benchmark")
