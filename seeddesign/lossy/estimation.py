"""Sensitivity for any family: exact where that is possible, and otherwise sampled."""

import logging

from seeddesign.lossy.automaton import TooLargeError
from seeddesign.lossy.criteria import ONE_HIT, Criterion
from seeddesign.lossy.exact import sensitivity
from seeddesign.lossy.models import Model
from seeddesign.lossy.sampling import DEFAULT_SAMPLES, Estimate, sampled_sensitivity
from seeddesign.notation import Seeds, parse_seeds


def estimate_sensitivity(
    seeds: Seeds,
    length: int,
    p: Model | float,
    criterion: Criterion = ONE_HIT,
    *,
    samples: int = DEFAULT_SAMPLES,
    random_seed: int = 1,
) -> Estimate:
    """The exact sensitivity if the automaton fits, and otherwise one sampled from `samples` alignments."""
    family = parse_seeds(seeds)
    try:
        exact = sensitivity(family, length, p, criterion)
    except TooLargeError as error:
        logging.getLogger("sureseed").info("%s, so the sensitivity is sampled", error)
        return sampled_sensitivity(family, length, p, criterion, samples=samples, random_seed=random_seed)
    return Estimate(exact, exact, exact, 0)
