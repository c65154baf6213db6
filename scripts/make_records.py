#!/usr/bin/env python3
"""Make the table of the heaviest known block of each period past the quick reach of exhaustive search.

Each period that PerFSeeB publishes is searched until its weight is met, so the folder of published figures is
needed. Periods that the table or the catalogue already serves are skipped. The hardest three need
`--search branch --work 8e11 --random-seed 7`.
"""

import argparse
import csv
import random
import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from seeddesign.lossless.blocks.block import Block, canonical
from seeddesign.lossless.blocks.catalogue import RECORDS, table_blocks, table_text
from seeddesign.lossless.blocks.finding import known_blocks
from seeddesign.lossless.blocks.heuristic import walk_blocks
from seeddesign.lossless.exhaustive.tasks import Problem, Task, explore, roots

SHORTEST_PERIOD = 36
TASK_WORK = 500_000_000


def walk(
    period: int, mismatches: int, weight: int, work: float, random_seed: int, plain: bool
) -> Block | None:
    for block, spent in walk_blocks(period, mismatches, weight, random_seed, plain):
        if block or (work := work - spent) <= 0:
            return block
    return None


def branch(period: int, mismatches: int, weight: int, work: float, random_seed: int) -> Block | None:
    """The exhaustive search, in random order and up to its first find."""
    problem, chooser = Problem(period, mismatches, cyclic=True), random.Random(random_seed)
    nodes = roots(problem)
    for _ in range(int(work / TASK_WORK)):
        sizes = [node.patterns(weight) for node in nodes]
        if not any(sizes):
            break
        (place,) = chooser.choices(range(len(nodes)), sizes)
        outcome = explore(Task(problem, [nodes.pop(place)], weight, TASK_WORK))
        if outcome.masks:
            return Block(f"{outcome.masks[0]:0{period}b}", mismatches, "partial search", False)
        nodes += outcome.nodes
    return None


SEARCHES = {"symmetries": partial(walk, plain=False), "plain": partial(walk, plain=True), "branch": branch}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--work", type=float, default=3e9, help="steps a period; 1e9 is about a second")
    parser.add_argument("--random-seed", type=int, default=1)
    parser.add_argument(
        "--search", choices=SEARCHES, default="symmetries", help="try another where one fails"
    )
    options = parser.parse_args()
    with open(options.shared / "published" / "block_weights.tsv") as table:
        rows = [tuple(map(int, row[:3])) for row in list(csv.reader(table, delimiter="\t"))[1:]]
    blocks = [
        block
        for mismatches in sorted({row[0] for row in rows})
        for block in table_blocks(RECORDS, mismatches)
    ]
    for mismatches, period, weight in rows:
        if period >= SHORTEST_PERIOD and known_blocks(period, mismatches)[0].weight < weight:
            block = SEARCHES[options.search](period, mismatches, weight, options.work, options.random_seed)
            print(mismatches, period, weight, block.method if block else "NOT MET", flush=True)
            if block:
                block = block._replace(pattern=canonical(block.pattern))
                blocks = sorted([*blocks, block], key=lambda each: (each.mismatches, each.period))
                Path(RECORDS).write_text(table_text(blocks))


if __name__ == "__main__":
    main()
