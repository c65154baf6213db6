"""The one dynamic programme: a sum over all alignments of a product along the automaton's path.

A state's value is a row, indexed by a tally (of mismatches, say, or of hits). With r symbols left to read,

    value[r][state, tally] = SUM over symbols of weight TIMES value[r - 1][target, tally - step]

and the semi-ring says what SUM and TIMES are (Noé 2017):

    probability   +             *     counting   + modulo a number   *     tropical   min   +
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seeddesign.lossy.automaton import START, Automaton, TooLargeError
from seeddesign.native import Array, inlined, kernel

MAX_CELLS = 1 << 27  # of 8 bytes, held twice
CELLS_A_CALL = 1 << 27  # so that Ctrl-C is seen


class Semiring(NamedTuple):
    tropical: bool
    zero: float
    modulus: int  # 0 for none


PROBABILITY = Semiring(tropical=False, zero=0.0, modulus=0)
TROPICAL = Semiring(tropical=True, zero=math.inf, modulus=0)


def counting_semirings(bound: int) -> Iterator[Semiring]:
    """Coprime moduli whose product passes `bound`: the remainders fix a count of any size."""
    product, modulus = 1, 1 << 62
    while product <= bound:
        if math.gcd(product, modulus) == 1:
            product *= modulus
            yield Semiring(tropical=False, zero=0, modulus=modulus)
        modulus -= 1


class Labels(NamedTuple):
    """By state and symbol. A single row stands for every state."""

    weights: Array  # float64, or int64 for counting
    steps: Array  # uint8


@inlined
def combine(ring: Semiring, left_weight: float, left: float, right_weight: float, right: float) -> float:
    if ring.tropical:
        return min(left_weight + left, right_weight + right)
    total = left_weight * left + right_weight * right
    return total - ring.modulus if ring.modulus and total >= ring.modulus else total


@inlined
def advance(
    ring: Semiring, targets: Array, labels: Labels, margin: int, end: int, old: Array, new: Array
) -> None:
    """Rows start with `margin` zeros, which a step below tally 0 reads."""
    weights, steps = labels.weights, labels.steps
    if old.shape[1] == 1 and len(weights) == 1:
        left, right = weights[0, 0], weights[0, 1]
        for state in range(len(targets)):
            new[state, 0] = combine(ring, left, old[targets[state, 0], 0], right, old[targets[state, 1], 0])
        return
    for state in range(len(targets)):
        weight, step = weights[min(state, len(weights) - 1)], steps[min(state, len(steps) - 1)]
        left, right = weight[0], weight[1]
        on_mismatch = old[targets[state, 0], max(margin - np.int64(step[0]), 0) :]
        on_match = old[targets[state, 1], max(margin - np.int64(step[1]), 0) :]
        row = new[state, margin:end]
        for tally in range(len(row)):
            row[tally] = combine(ring, left, on_mismatch[tally], right, on_match[tally])


@kernel
def sweep(
    ring: Semiring, automaton: Automaton, labels: Labels, values: Array, totals: Array, done: int
) -> int:
    length, margin, cells = len(totals) - 1, values.shape[2] - totals.shape[1], 0
    while done < length and cells < CELLS_A_CALL:
        done += 1
        states = automaton.reach[min(length - done, len(automaton.reach) - 1)]
        end = (done + 1) * margin + 1  # no greater tally can have been reached yet
        advance(ring, automaton.targets[:states], labels, margin, end, values[1 - done % 2], values[done % 2])
        for tally in range(totals.shape[1]):
            totals[done, tally] = values[done % 2, START, margin + tally]
        cells += states * values.shape[2]
    return done


def path_sums(
    ring: Semiring, automaton: Automaton, labels: Labels, final: Array, length: int, tallies: int = 1
) -> Array:
    """The start's row for every length up to `length`. `final` holds the values at tally 0 at the end."""
    margin = min(int(labels.steps.max()), tallies)
    if max(automaton.states, length) * (margin + tallies) > MAX_CELLS:
        raise TooLargeError(f"the table of {automaton.states:,} states would pass {MAX_CELLS:,} cells")
    values = np.full((2, automaton.states, margin + tallies), ring.zero, labels.weights.dtype)
    values[0, :, margin] = final
    totals = np.empty((length + 1, tallies), values.dtype)
    totals[0] = values[0, START, margin:]
    done = 0
    while done < length:
        done = sweep(ring, automaton, labels, values, totals, done)
    return totals
