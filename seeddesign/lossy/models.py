"""Models of a random alignment.

The first two are chains, which draw a symbol at a time. The others draw the number of matches, and then take
all alignments with that number as equally likely (Noé 2017).
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from seeddesign.errors import SureseedError


def check_probabilities(*values: float) -> None:
    for value in values:
        if not 0 <= value <= 1:
            raise SureseedError(f"a probability or a share of matches lies from 0 to 1, not {value}")


def matches_at(identity: float, length: int) -> int:
    """Rounds down, but not for a float's error: 0.29 of 100 is 29."""
    return math.floor(identity * length + 1e-9)


@dataclass(frozen=True)
class Bernoulli:
    """Each position matches with probability `p`."""

    p: float

    def __post_init__(self) -> None:
        check_probabilities(self.p)

    def match_probabilities(self) -> tuple[float, float, float]:
        """At the start, after a mismatch, and after a match."""
        return self.p, self.p, self.p


@dataclass(frozen=True)
class Markov:
    """A first-order chain with a share `p` of matches; a match follows a match with `after_match`."""

    p: float
    after_match: float

    def __post_init__(self) -> None:
        check_probabilities(self.p, self.after_match)
        if self.p * (1 - self.after_match) > 1 - self.p + 1e-12:
            raise SureseedError(
                f"with a share {self.p} of matches, a match follows a match with probability at least "
                f"{2 - 1 / self.p:.6g}, not {self.after_match}"
            )

    def match_probabilities(self) -> tuple[float, float, float]:
        after_mismatch = min(1, self.p * (1 - self.after_match) / (1 - self.p)) if self.p < 1 else 1
        return self.p, after_mismatch, self.after_match


@dataclass(frozen=True)
class HitIntegration:
    """Bernoulli, with `p` drawn for each alignment evenly from `low` to `high`."""

    low: float
    high: float = 1.0

    def __post_init__(self) -> None:
        check_probabilities(self.low, self.high)
        if self.low >= self.high:
            raise SureseedError(f"the range from {self.low} to {self.high} is empty")

    def match_distribution(self, length: int) -> list[Fraction]:
        """The probability of each number of matches."""
        # The integral of a binomial term from 0 to x is a tail of the binomial law with one more trial.
        ends = Fraction(str(self.low)), Fraction(str(self.high))
        trials = length + 1
        terms = [
            math.comb(trials, m)
            * sum(sign * x**m * (1 - x) ** (trials - m) for sign, x in zip((1, -1), ends, strict=True))
            for m in range(trials)
        ]
        return [total / (trials * (ends[1] - ends[0])) for total in accumulate(terms)]


@dataclass(frozen=True)
class Heaviside:
    """The number of matches is drawn evenly between the shares `low` and `high` of the length."""

    low: float
    high: float = 1.0

    def __post_init__(self) -> None:
        check_probabilities(self.low, self.high)
        if self.low > self.high:
            raise SureseedError(f"the range from {self.low} to {self.high} is empty")

    def match_distribution(self, length: int) -> list[Fraction]:
        drawn = range(matches_at(self.low, length), matches_at(self.high, length) + 1)
        return [Fraction(matches in drawn, len(drawn)) for matches in range(length + 1)]


@dataclass(frozen=True)
class Dirac:
    """Exactly the share `identity` of the positions match, rounded down."""

    identity: float

    def __post_init__(self) -> None:
        check_probabilities(self.identity)

    def match_distribution(self, length: int) -> list[Fraction]:
        return Heaviside(self.identity, self.identity).match_distribution(length)


Chain = Bernoulli | Markov
Model = Chain | HitIntegration | Heaviside | Dirac


def as_model(model: Model | float) -> Model:
    return model if isinstance(model, Model) else Bernoulli(float(model))
