"""Lossy seeds by enumeration. Seeds and alignments are strings of 1 and 0."""

import itertools
import math
from fractions import Fraction


def alignments(length):
    return map("".join, itertools.product("01", repeat=length))


def hits(patterns, alignment):
    """Each hit, as the positions under its matches."""
    placements = (
        [start + offset for offset, symbol in enumerate(pattern) if symbol == "1"]
        for pattern in patterns
        for start in range(len(alignment) - len(pattern) + 1)
    )
    return [positions for positions in placements if all(alignment[place] == "1" for place in positions)]


def measure(patterns, alignment, name):
    found = hits(patterns, alignment)
    return len(found) if name == "hits" else len(set().union(*found))


def counts(patterns, length, name="hits", threshold=1):
    found = [0] * (length + 1)
    for alignment in alignments(length):
        found[alignment.count("1")] += measure(patterns, alignment, name) >= threshold
    return found


def bernoulli(alignment, p):
    return p ** alignment.count("1") * (1 - p) ** alignment.count("0")


def markov(alignment, p, after_match):
    # In a stationary chain, 01 is as common as 10.
    matching = {"": p, "1": after_match, "0": p * (1 - after_match) / (1 - p)}
    chances = [matching[before] for before in ["", *alignment[:-1]]]
    return math.prod(c if symbol == "1" else 1 - c for c, symbol in zip(chances, alignment, strict=True))


def integral(matches, mismatches, low, high):
    """Of p ** matches * (1 - p) ** mismatches, term by term."""
    low, high = Fraction(low), Fraction(high)
    return sum(
        (-1) ** k
        * math.comb(mismatches, k)
        * (high ** (matches + k + 1) - low ** (matches + k + 1))
        / (matches + k + 1)
        for k in range(mismatches + 1)
    )


def hit_integration(alignment, low, high):
    return float(integral(alignment.count("1"), alignment.count("0"), low, high)) / (high - low)


def heaviside(alignment, low, high):
    fewest, most = (math.floor(Fraction(str(share)) * len(alignment)) for share in (low, high))
    matches = alignment.count("1")
    return (fewest <= matches <= most) / (most - fewest + 1) / math.comb(len(alignment), matches)


def minimal_states(patterns, name):
    """Mealy and Moore: histories are one state if no future tells them apart."""
    span = max(map(len, patterns))
    futures = [future for size in range(1, span + 1) for future in alignments(size)]
    mealy, moore = set(), set()
    for history in alignments(2 * span - 1):
        so_far = measure(patterns, history, name)
        gains = tuple(measure(patterns, history + future, name) - so_far for future in futures)
        mealy.add(gains)
        moore.add((gains, so_far - measure(patterns, history[:-1], name)))
    return {"mealy": len(mealy), "moore": len(moore)}


def every_seed(weight, max_span):
    patterns = (pattern for span in range(1, max_span + 1) for pattern in alignments(span))
    return [
        pattern for pattern in patterns if pattern.count("1") == weight and pattern[0] == pattern[-1] == "1"
    ]


def undominated(vectors):
    vectors = set(map(tuple, vectors))
    return {
        mine
        for mine in vectors
        if not any(
            other != mine and all(a >= b for a, b in zip(other, mine, strict=True)) for other in vectors
        )
    }


def overlaps(left, right):
    """For each shift at which two seeds meet: the shift, the shared matches and the extent."""
    for shift in range(1 - len(right), len(left)):
        shared = sum(
            symbol == "1" and 0 <= shift + offset < len(left) and left[shift + offset] == "1"
            for offset, symbol in enumerate(right)
        )
        yield shift, shared, max(len(left), shift + len(right)) - min(shift, 0)


def overlap_complexity(patterns):
    pairs = itertools.combinations_with_replacement(patterns, 2)
    return sum(2**shared for left, right in pairs for _, shared, _ in overlaps(left, right))


def swaps(patterns):
    """Every family that one swap of an inner match and a joker gives."""
    for number, pattern in enumerate(patterns):
        for match, joker in itertools.permutations(range(1, len(pattern) - 1), 2):
            if pattern[match] + pattern[joker] == "10":
                symbols = list(pattern)
                symbols[match], symbols[joker] = "0", "1"
                yield [*patterns[:number], "".join(symbols), *patterns[number + 1 :]]


def pair_cost(patterns, by_pair, by_span):
    total = sum(by_span[len(pattern)] for pattern in patterns)
    for one, two in itertools.combinations_with_replacement(range(len(patterns)), 2):
        for shift, shared, extent in overlaps(patterns[one], patterns[two]):
            if one != two or shift > 0:
                total += by_pair[shared][extent]
    return total
