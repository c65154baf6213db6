"""The search as independent, picklable tasks. Each works for a moment, then hands back what it has left."""

from math import comb, gcd
from typing import NamedTuple

import numpy as np

from seeddesign.lossless.cover import new_cover
from seeddesign.lossless.exhaustive.extension import FOUND, LANES, TARGET, WORK, Tree, descend

LONGEST_PATTERN = 63
ROOM = 1 << 14
TASK_WORK = 1_000_000_000  # about a quarter of a second


class Problem(NamedTuple):
    length: int  # of the read, or the period
    mismatches: int
    cyclic: bool
    stride: int = 1


class Node(NamedTuple):
    """All patterns with matches at `ones`, and perhaps at `free`."""

    ones: int
    free: int
    shifts: int  # a mask of the offsets at which they are looked up
    longest_run: int  # of jokers in steps of a unit; only blocks are held to it

    def patterns(self, weight: int) -> int:
        """How many of them have this weight."""
        return comb(self.free.bit_count(), max(0, weight - self.ones.bit_count()))


class Task(NamedTuple):
    problem: Problem
    nodes: list[Node]
    weight: int  # lighter patterns are of no interest
    work: int


class Outcome(NamedTuple):
    weight: int
    masks: list[int]
    nodes: list[Node]  # not yet searched


def unmirrored(node: Node, first: int, last: int) -> list[Node]:
    """Split a node whose free positions are first..last by its ends, keeping one of each mirror pair."""
    depth = max(0, min(3, (last - first - 12) // 2))
    inner = node.free & (1 << last + 1 - depth) - (1 << first + depth) if depth else node.free
    ends = [sum((bits >> place & 1) << last - place for place in range(depth)) for bits in range(1 << depth)]
    return [
        node._replace(ones=node.ones | left << first | ends[right], free=inner)
        for left in range(1 << depth)
        for right in range(left + 1)
    ]


def roots(problem: Problem) -> list[Node]:
    """Seeds go by span. Blocks go by their longest run of jokers, turned and multiplied to start at 0."""
    length, mismatches, cyclic, stride = problem
    if cyclic:
        frames = [(run, length - 1, length, run) for run in range(mismatches, length)]
    else:
        frames = [(0, last, (length - last) // stride, length) for last in range(length)]
    nodes = []
    for first, last, count, run in frames:
        ones, shifts = 1 << first | 1 << last, sum(1 << stride * shift for shift in range(count))
        if count > mismatches:
            nodes += unmirrored(
                Node(ones, (1 << last) - (1 << first) & ~ones, shifts, run), first + 1, last - 1
            )
    return nodes


def new_tree(problem: Problem) -> Tree:
    length = problem.length
    pool = 32 << min(problem.mismatches, 7)  # more mismatches can escape in many more ways
    units = [step for step in range(1, length // 2 + 1) if gcd(step, length) == 1 and problem.cyclic]
    return Tree(
        *problem[:3],
        steps=np.array(units + [1] * (-len(units) % LANES), np.int64),
        low=np.zeros(pool, np.int64),
        high=np.zeros(pool, np.int64),
        alive=np.zeros((length + 1, pool), np.int64),
        ones=np.zeros(length + 1, np.int64),
        free=np.zeros(length + 1, np.int64),
        checked=np.zeros(length + 1, np.bool_),
        found=np.zeros(ROOM, np.int64),
        counters=np.zeros(4, np.int64),
    )


def explore(task: Task) -> Outcome:
    length, mismatches = task.problem[:2]
    tree, cover = new_tree(task.problem), new_cover([0] * length, length, mismatches)
    counters, nodes = tree.counters, list(task.nodes)
    counters[TARGET], counters[WORK] = task.weight, task.work
    while nodes and counters[WORK] > 0 and counters[FOUND] < ROOM:
        node = nodes.pop()
        left = descend(tree, cover, *node)
        stack = zip(tree.ones[:left].tolist(), tree.free[:left].tolist(), strict=True)
        nodes += [node._replace(ones=ones, free=free) for ones, free in stack if free]
    return Outcome(int(counters[TARGET]), tree.found[: counters[FOUND]].tolist(), nodes)
