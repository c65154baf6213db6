#!/usr/bin/env python3
"""Print our lossless results beside those of Titarenko and Titarenko (2023) and Kucherov et al. (2005).

Exits with 1 if a result falls short of the published one.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from seeddesign import lossless  # noqa: E402
from tests.seeddesign.lossless.published import FAMILY_WEIGHTS, PRINTED_FAMILIES, rows  # noqa: E402

Row = tuple[str, tuple[Any, ...]]  # a verdict, and the columns


def verdict(ours: int, published: int) -> str:
    return "heavier" if ours > published else "same" if ours == published else "WORSE"


def read_lengths(options: argparse.Namespace) -> Iterator[Row]:
    """mismatches length published ours period"""
    for mismatches, weight, length in rows(options.shared, "min_read_length.tsv"):
        seed, _, block = lossless.best_periodic_seed(length, mismatches)
        yield verdict(seed.weight, weight), (mismatches, length, weight, seed.weight, block.period)


def blocks(options: argparse.Namespace) -> Iterator[Row]:
    """mismatches period published_weight published_count weight count"""
    for mismatches, period, *published in rows(options.shared, "block_weights.tsv"):
        if options.shortest <= period <= (options.longest or 35):
            found = lossless.all_blocks(period, mismatches, threads=options.threads)
            ours = [found[0].weight, len(found)]
            yield "same" if ours == published else "DIFFERENT", (mismatches, period, *published, *ours)


def single_seeds(options: argparse.Namespace) -> Iterator[Row]:
    """mismatches length published_weight published_count weight count"""
    for mismatches, length, *published in rows(options.shared, "optimal_single_seeds.tsv"):
        if options.shortest <= length <= (options.longest or length):
            design = lossless.design_seeds(
                length, mismatches, method="exhaustive", seconds=options.seconds, threads=options.threads
            )
            ours = [design.weight, len(design.seeds)]
            agreement = "same" if ours == published else "DIFFERENT"
            yield agreement if design.proven else "unfinished", (mismatches, length, *published, *ours)


def families(options: argparse.Namespace) -> Iterator[Row]:
    """length mismatches count published ours published_delta printed_family_delta our_delta method seeds"""
    for length, mismatches, count, weight, delta in FAMILY_WEIGHTS:
        design = lossless.design_seeds(
            length,
            mismatches,
            count,
            weight=None if options.beyond else weight,
            seconds=options.seconds,
            threads=options.threads,
        )
        printed = PRINTED_FAMILIES.get((length, mismatches, count))
        sound = all(
            lossless.is_lossless(seeds, length, mismatches) for seeds in (design.seeds, printed) if seeds
        )
        deltas = [f"{lossless.selectivity(seeds):.3g}" if seeds else "-" for seeds in (printed, design.seeds)]
        columns = (length, mismatches, count, weight, design.weight, f"{delta:.3g}", *deltas, design.method)
        yield (
            verdict(design.weight, weight) if sound else "LOSSY",
            (*columns, ",".join(map(str, design.seeds))),
        )


TABLES: dict[str, Callable[[argparse.Namespace], Iterator[Row]]] = {
    "read-lengths": read_lengths,
    "blocks": blocks,
    "single-seeds": single_seeds,
    "families": families,
}


def print_table(name: str, options: argparse.Namespace) -> bool:
    print(f"# {name}\nverdict\tseconds", *(TABLES[name].__doc__ or "").split(), sep="\t")
    verdicts: Counter[str] = Counter()
    times, start = [], time.perf_counter()
    for outcome, columns in TABLES[name](options):
        times.append(time.perf_counter() - start)
        verdicts[outcome] += 1
        print(outcome, f"{times[-1]:.3f}", *columns, sep="\t", flush=True)
        start = time.perf_counter()
    tally = ", ".join(f"{count} {outcome}" for outcome, count in verdicts.items())
    print(f"# {name}: {tally}; {sum(times):.1f} s in all, slowest {max(times, default=0):.3f} s\n")
    return not any(outcome.isupper() for outcome in verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; all by default")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="holds published/")
    parser.add_argument("--shortest", type=int, default=0, help="first period or read length to search")
    parser.add_argument("--longest", type=int, help="the last; by default period 35, and every read length")
    parser.add_argument("--seconds", type=float, default=60, help="for each design")
    parser.add_argument("--beyond", action="store_true", help="do not stop at a family's published weight")
    parser.add_argument("-t", "--threads", type=int)
    options = parser.parse_args()
    names = options.tables or list(TABLES)
    if unknown := set(names) - set(TABLES):
        parser.error(f"no table is called {unknown.pop()}")
    if names != ["families"] and not (options.shared / "published").is_dir():
        parser.error(f"{options.shared} has no folder of published figures; name one with --shared")
    passed = [print_table(name, options) for name in names]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
