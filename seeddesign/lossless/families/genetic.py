"""The genetic algorithm of Kucherov, Noé and Roytberg (2005), with local improvement of every child."""

import random
from collections.abc import Iterator

import numpy as np

from seeddesign.lossless.cover import new_cover
from seeddesign.lossless.families.improvement import improve, new_workshop, screen
from seeddesign.seed import Family, Seed

POPULATION = 6
CHILD_WORK = 100_000_000  # about a tenth of a second
CROSSOVER, NEWCOMER = 0.3, 0.1


class Island:
    """One population and its store of difficult similarities. Seeds are masks."""

    def __init__(self, length: int, mismatches: int, count: int, random_seed: int) -> None:
        self.length, self.mismatches, self.count = length, mismatches, count
        self.random = random.Random(random_seed)
        self.shop = new_workshop(length, mismatches, count, random_seed)

    def screened(self, family: list[int]) -> tuple[int, list[int]]:
        """The stored similarities that the family misses, and those that each seed alone detects."""
        shares = np.zeros(self.count, np.int64)
        return screen(self.shop, np.array(family), shares), shares.tolist()

    def grown(self, seed: int, weight: int) -> int:
        while seed.bit_count() < weight:
            seed |= 1 << self.random.randrange(min(self.length, seed.bit_length() + 2))
        return seed

    def random_seed(self, weight: int) -> int:
        span = self.random.randint(weight, self.length - self.mismatches)
        return self.grown(1 | 1 << span - 1, weight)

    def weakest(self, family: list[int]) -> int:
        """The less a seed contributes, the likelier it is to be chosen."""
        chances = [1 / (1 + share) ** 2 for share in self.screened(family)[1]]
        return self.random.choices(range(self.count), chances)[0]

    def child(self, population: list[list[int]], weight: int) -> list[int]:
        kind = self.random.random()
        if kind < NEWCOMER:
            return [self.random_seed(weight) for _ in range(self.count)]
        mother, father = (min(self.random.sample(population, 2), key=self.screened) for _ in range(2))
        if kind < NEWCOMER + CROSSOVER:
            # Seeds of like span do like work, so the child takes one parent's short and the other's long.
            split = self.random.randint(1, self.count)
            return sorted(mother)[:split] + sorted(father)[split:]
        child = list(mother)
        child[self.weakest(child)] = self.random_seed(weight)
        return child

    def evolve(self, founder: Family, weight: int) -> Iterator[Family | None]:
        """Yields after each child: a lossless family of this weight, or None. The founder is lighter."""
        cover = new_cover([0] * self.count * (self.length - weight + 1), self.length, self.mismatches)
        population: list[list[int]] = []
        child = [self.grown(founder[index % len(founder)].mask, weight) for index in range(self.count)]
        while True:
            self.screened(child)
            seeds, self.shop.work[0] = np.array(child), CHILD_WORK
            lossless = improve(self.shop, cover, seeds)
            yield tuple(Seed(f"{seed:b}"[::-1]) for seed in seeds.tolist()) if lossless else None
            population = sorted([*population, seeds.tolist()], key=self.screened)[:POPULATION]
            if len(population) < POPULATION:
                child = [self.random_seed(weight) for _ in range(self.count)]
            else:
                child = self.child(population, weight)
