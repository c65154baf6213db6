"""The command behind `scripts/benchmark`."""

import compileall
import importlib
import json
import pkgutil
import platform
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import click

from benchmarks import suites
from benchmarks.bench import Bench
from benchmarks.peers import PROGRAMS
from benchmarks.processes import ROOT, CommandError, UnavailableError
from benchmarks.rounds import MOST_ROUNDS

SUITES = {
    module.name: importlib.import_module(f"benchmarks.suites.{module.name}")
    for module in pkgutil.iter_modules(suites.__path__)
}
# They need many gigabytes of memory and disk.
ON_REQUEST = ("scale700", "scale3100", "harder3100", "scale6000", "wheat", "contigs")
FOLDER = click.Path(file_okay=False, resolve_path=True, path_type=Path)
LISTING = "\n".join(f"  {name:<12} {(suite.__doc__ or '').splitlines()[0]}" for name, suite in SUITES.items())


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return model[1] if model else platform.machine()


def peer_names(_context: click.Context, _option: click.Parameter, text: str) -> frozenset[str]:
    names = frozenset(text.split(",")) - {"none"}
    if unknown := names - PROGRAMS.keys():
        raise click.BadParameter(f"no peer is called {min(unknown)!r}")
    return names


def run_suite(name: str, work: Path, **settings: Any) -> dict[str, Any]:
    print(f"\n== {name}", flush=True)
    outcome, start = {}, time.perf_counter()
    with tempfile.TemporaryDirectory(dir=work) as scratch:
        bench = Bench(work, Path(scratch), **settings)
        try:
            SUITES[name].run(bench)
        except UnavailableError as error:
            outcome["skipped"] = str(error)
            print(f"  skipped: {error}")
        except CommandError as error:
            outcome["failed"] = str(error)
            print(f"  FAILED {error}")
    print(f"  {name} took {time.perf_counter() - start:.0f} s")
    return {
        "figures": bench.figures,
        "targets": bench.targets,
        "only": bench.only,
        "reuse": bench.reuse,
        **outcome,
    }


@click.command(
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    epilog=f"\b\nSuites ({', '.join(ON_REQUEST)} run only if named):\n{LISTING}\n\n"
    "Example: scripts/benchmark pe150 --peers snap",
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
    help="Of a suite with parts, run only this part. It may hold a *.",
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
    help="Where to write the results. Those of other suites stay in the file.",
)
def main(names: tuple[str, ...], work: Path, results: Path | None, **settings: Any) -> None:
    """Time Sureseed and its installed peers in the named suites, or in all. Exits 1 if a target is missed."""
    work.mkdir(parents=True, exist_ok=True)
    # An installed copy has byte code; a checkout under PYTHONDONTWRITEBYTECODE would pay for it in every run.
    for package in "seeddesign", "index", "aligner":
        compileall.compile_dir(ROOT / package, quiet=1)
    results, outcomes = results or work / "results.json", {}
    earlier = json.loads(results.read_text())["suites"] if results.exists() else {}
    report = {"processor": processor(), "threads": settings["threads"]}
    with tempfile.TemporaryDirectory(dir=work) as indexes:
        for name in names or [name for name in SUITES if name not in ON_REQUEST]:
            outcomes[name] = run_suite(name, work, indexes=Path(indexes), **settings)
            results.write_text(json.dumps({**report, "suites": earlier | outcomes}, indent=1) + "\n")
    targets = [target for outcome in outcomes.values() for target in outcome["targets"]]
    missed = [target["claim"] for target in targets if not target["met"]]
    missed += [f"suite {name} failed" for name, outcome in outcomes.items() if "failed" in outcome]
    print(f"\n{sum(target['met'] for target in targets)} of {len(targets)} targets met")
    for claim in missed:
        print(f"  MISSED {claim}")
    sys.exit(bool(missed))


main(prog_name="scripts/benchmark")
