"""What it takes for a family to find an alignment."""

from dataclasses import dataclass

from seeddesign.errors import SureseedError
from seeddesign.lossy.automaton import Automaton, hit_acceptor, hit_automaton
from seeddesign.lossy.coverage import coverage_automaton
from seeddesign.lossy.transforms import minimised, threshold_acceptor
from seeddesign.seed import Family

MEASURES = {"hits": hit_automaton, "coverage": coverage_automaton}


def check_measure(measure: str) -> None:
    if measure not in MEASURES:
        raise SureseedError(f"the measure must be {' or '.join(MEASURES)}, not {measure!r}")


def measuring_automaton(family: Family, measure: str) -> Automaton:
    """The minimal automaton whose outputs add up to the measure."""
    check_measure(measure)
    return minimised(MEASURES[measure](family))


@dataclass(frozen=True)
class Criterion:
    """An alignment is found if its measure, `hits` or `coverage`, is at least the threshold."""

    measure: str = "hits"
    threshold: int = 1

    def __post_init__(self) -> None:
        check_measure(self.measure)
        if self.threshold < 1:
            raise SureseedError(f"the threshold must be at least 1, not {self.threshold}")

    def is_any_hit(self, family: Family) -> bool:
        return self.threshold <= (1 if self.measure == "hits" else min(seed.weight for seed in family))

    def acceptor(self, family: Family) -> Automaton:
        if self.is_any_hit(family):
            return hit_acceptor(family)
        return threshold_acceptor(measuring_automaton(family, self.measure), self.threshold)


ONE_HIT = Criterion()
