"""Designs one family that is lossless for several read lengths and radii at once, by annealing."""

import functools
import itertools
import operator
import random
from collections.abc import Sequence

import numpy as np

from seeddesign.seed import Family, Seed

Offsets = tuple[int, ...]
STEPS, TEMPERATURE, SOFTENING = 6000, 0.12, 1e-3  # the last keeps a few misses from freezing the search


class Problem:
    """All ways to put some mismatches in a read, a bit for each."""

    def __init__(self, length: int, mismatches: int) -> None:
        ways = np.array(list(itertools.combinations(range(length), mismatches)))
        packed = (np.packbits((ways != place).all(axis=1), bitorder="little") for place in range(length))
        self.ways, self.matching = len(ways), [int.from_bytes(bits.tobytes(), "little") for bits in packed]
        self.found_by = functools.lru_cache(maxsize=64)(self._found_by)

    def _found_by(self, seed: Offsets) -> int:
        found = 0
        for start in range(len(self.matching) - seed[-1]):
            found |= functools.reduce(operator.and_, (self.matching[start + offset] for offset in seed))
        return found

    def share_missed(self, family: Sequence[Offsets]) -> float:
        return 1 - functools.reduce(operator.or_, map(self.found_by, family)).bit_count() / self.ways


def from_zero(offsets: Sequence[int]) -> Offsets:
    return tuple(sorted(offset - min(offsets) for offset in offsets))


def joint_family(
    goals: Sequence[tuple[int, int]], given: Family, weight: int, count: int, restarts: int
) -> Family | None:
    """The given seeds and so many more, lossless for each length and its mismatches; or None."""
    problems, fixed, chance = (
        [Problem(*goal) for goal in goals],
        [seed.offsets for seed in given],
        random.Random(1),
    )
    widest = min(length for length, _ in goals)

    def missed(family: list[Offsets]) -> float:
        return sum(problem.share_missed(fixed + family) for problem in problems)

    for _ in range(restarts):
        family = [
            from_zero(chance.sample(range(chance.randint(weight, widest)), weight)) for _ in range(count)
        ]
        cost = missed(family)
        for _ in range(STEPS):
            if cost == 0:
                return *given, *(
                    Seed("".join("01"[place in seed] for place in range(seed[-1] + 1))) for seed in family
                )
            number = chance.randrange(count)
            kept = chance.sample(family[number], weight - 1)
            added = chance.choice(
                [place for place in range(min(kept) - 3, max(kept) + 4) if place not in kept]
            )
            changed = [*family[:number], from_zero([*kept, added]), *family[number + 1 :]]
            new_cost = missed(changed)
            if chance.random() ** TEMPERATURE < (cost + SOFTENING) / (new_cost + SOFTENING):
                family, cost = changed, new_cost
    return None
