"""Steady timings on a machine whose speed drifts: the jobs take turns, and each gets its median."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from benchmarks.processes import Cost

Key, Result = TypeVar("Key"), TypeVar("Result")
MOST_ROUNDS, ENOUGH_SECONDS = 7, 10


def in_rounds(jobs: Mapping[Key, Callable[[], Result]], rounds: int) -> dict[Key, list[Result]]:
    """A job drops out once it has run long enough."""
    results: dict[Key, list[Result]] = {key: [] for key in jobs}
    spent = dict.fromkeys(jobs, 0.0)
    for _ in range(rounds):
        for key, job in jobs.items():
            if spent[key] < ENOUGH_SECONDS:
                start = time.perf_counter()
                results[key].append(job())
                spent[key] += time.perf_counter() - start
    return results


def median_cost(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))
