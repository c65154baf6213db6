"""The heaviest lossless seed or family for a read length."""

import logging
import time
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor
from math import prod
from typing import NamedTuple

from seeddesign.errors import SureseedError
from seeddesign.lossless.check import is_lossless
from seeddesign.lossless.families.rotations import periodic_family
from seeddesign.seed import Family, Seed
from seeddesign.threads import thread_count

METHODS = ("auto", "periodic", "exhaustive", "genetic")
LONGEST_SEARCHED = 63  # the searches keep a read in one word
MOST_SEEDS = 64

logger = logging.getLogger("sureseed")


class Design(NamedTuple):
    seeds: Family  # of one weight, and lossless together; from `exhaustive`, each is lossless alone
    method: str  # which found them
    proven: bool  # no family of as many seeds as were allowed is heavier

    @property
    def weight(self) -> int:
        return self.seeds[0].weight


class Request(NamedTuple):
    length: int
    mismatches: int
    size: int  # of the family
    stride: int
    enough: int  # the weight at which to stop
    deadline: float
    threads: int


def weight_bound(length: int, mismatches: int, count: int, stride: int) -> int:
    """An occurrence of weight w detects C(n - w, K) similarities, and together they must detect all."""

    def too_heavy(weight: int) -> bool:
        share = prod((length - weight - taken) / (length - taken) for taken in range(mismatches))
        # The margin keeps rounding from ever lowering the bound.
        return count * ((length - weight + 1) // stride) * share < 1 - 1e-9

    return bisect_left(range(1, length - mismatches + 1), True, key=too_heavy)


def design_seeds(
    length: int,
    mismatches: int,
    count: int = 1,
    *,
    method: str = "auto",
    stride: int = 1,
    seconds: float = 60,
    weight: int | None = None,
    threads: int | None = None,
    random_seed: int = 1,
) -> Design:
    """At most `count` seeds of one weight, as high as can be found in `seconds`, that are lossless together.

    `auto` starts from periodic seeds. For reads of up to 63 bases it goes on with exhaustive search for
    one seed, or the genetic algorithm for several. It stops early on reaching `weight`.
    `exhaustive` gives every single seed of maximum weight, longest first.
    """
    deadline = time.monotonic() + seconds
    require_method(method, length, count, stride)
    periodic = periodic_family(length, mismatches, count, stride)
    bound = weight_bound(length, mismatches, count, stride)
    if weight is not None and weight > bound:
        raise SureseedError(
            f"weight {weight} is impossible for {length} bases and {mismatches} mismatches: "
            f"above {bound}, the occurrences of {count} seed(s) are too few to detect every read"
        )
    request = Request(length, mismatches, count, stride, weight or bound, deadline, thread_count(threads))
    design = Design(periodic, "periodic", False)
    searches = method == "auto" and length <= LONGEST_SEARCHED and design.weight < request.enough
    if method == "exhaustive" or (searches and count == 1):
        design = exhaust(request, design, list_all=method == "exhaustive")
    elif method == "genetic":
        contiguous = Seed("1" * (length // (mismatches + 1)))
        design = evolve(request, Design((contiguous,), "genetic", False), random_seed)
    elif searches and stride == 1:
        design = evolve(request, design, random_seed)
    # For a list, being proven also means being complete.
    return design._replace(proven=True) if design.weight == bound and method != "exhaustive" else design


def require_method(method: str, length: int, count: int, stride: int) -> None:
    if method not in METHODS:
        raise SureseedError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if not 1 <= count <= MOST_SEEDS:
        raise SureseedError(f"a family may have 1 to {MOST_SEEDS} seeds, not {count}")
    if method in ("exhaustive", "genetic") and length > LONGEST_SEARCHED:
        raise SureseedError(
            f"{method} search takes reads of up to {LONGEST_SEARCHED} bases; use --method periodic"
        )
    if method == "exhaustive" and count > 1:
        raise SureseedError("exhaustive search designs single seeds; for a family use --method auto")
    if method == "genetic" and stride > 1:
        raise SureseedError("the genetic algorithm takes no stride; use --method periodic")


def exhaust(request: Request, start: Design, list_all: bool) -> Design:
    """Ruling out a heavier seed is quicker than listing all that are as heavy."""
    from seeddesign.lossless.exhaustive.driver import Search
    from seeddesign.lossless.exhaustive.tasks import Problem

    problem = Problem(request.length, request.mismatches, cyclic=False, stride=request.stride)
    search = Search(problem, start.weight if list_all else start.weight + 1)
    for _ in search.steps(request.threads):
        if time.monotonic() > request.deadline:
            logger.info("the time ran out before the exhaustive search ended; --seconds gives it more")
            break
        if not list_all and search.masks and search.weight >= request.enough:
            break
    finished = not search.unfinished()
    found = {Seed(f"{mask:b}") for mask in search.masks}
    seeds = sorted(found | {seed.mirrored() for seed in found}, key=lambda seed: (-seed.span, seed))
    if not seeds:
        return start._replace(proven=finished)
    return Design(tuple(seeds if list_all else seeds[:1]), "exhaustive", finished)


def evolve(request: Request, best: Design, random_seed: int) -> Design:
    """Raise the weight one by one. Each thread has an island; in step, so that a run can be repeated."""
    from seeddesign.lossless.families.genetic import Island

    length, mismatches, count = request[:3]
    islands = [Island(length, mismatches, count, random_seed << 10 | n) for n in range(request.threads)]
    with ThreadPoolExecutor(request.threads) as pool:
        while best.weight < request.enough:
            seeds, left = ",".join(map(str, best.seeds)), request.deadline - time.monotonic()
            logger.info("weight %d with %s; up to %.0f s left to find more", best.weight, seeds, max(0, left))
            lineages = [island.evolve(best.seeds, best.weight + 1) for island in islands]
            while not (found := next(filter(None, list(pool.map(next, lineages))), None)):
                if time.monotonic() > request.deadline:
                    return best
            best = Design(needed(found, length, mismatches), "genetic", False)
    return best


def needed(family: Family, length: int, mismatches: int) -> Family:
    seeds = sorted(set(family), key=lambda seed: (-seed.span, seed))
    for seed in list(seeds):
        others = [other for other in seeds if other != seed]
        if others and is_lossless(others, length, mismatches):
            seeds = others
    return tuple(seeds)
