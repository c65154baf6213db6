"""Lossless properties by trying every set of mismatches. Seeds are strings of 1 and 0."""

from itertools import combinations, product


def hits(pattern, length, mismatches, offsets=None):
    """The offsets at which the seed has no match position on a mismatch."""
    fitting = range(length - len(pattern) + 1)
    return [
        offset
        for offset in (fitting if offsets is None else offsets)
        if offset in fitting
        and not any(
            0 <= place - offset < len(pattern) and pattern[place - offset] == "1" for place in mismatches
        )
    ]


def offsets_suffice(patterns, length, mismatches, offsets, stride=1):
    return all(
        any(
            hits(pattern, length, places, [o for o in offsets if o % stride == residue])
            for pattern in patterns
        )
        for residue in range(stride)
        for places in combinations(range(length), min(mismatches, length))
    )


def is_lossless(patterns, length, mismatches, stride=1):
    return offsets_suffice(patterns, length, mismatches, range(length), stride)


def hit_counts(patterns, length, mismatches):
    """For each similarity, each seed's number of occurrences."""
    return [
        [len(hits(pattern, length, places)) for pattern in patterns]
        for places in combinations(range(length), mismatches)
    ]


def solves_cyclic(patterns, period, mismatches):
    padded = [pattern.ljust(period, "0") for pattern in patterns]
    return all(
        any(
            all(block[(place + turn) % period] == "0" for place in places)
            for block in padded
            for turn in range(period)
        )
        for places in combinations(range(period), mismatches)
    )


def seeds_up_to(span):
    return ["1"] + [
        "1" + "".join(inner) + "1" for size in range(span - 1) for inner in product("01", repeat=size)
    ]


def heaviest(patterns):
    most = max(pattern.count("1") for pattern in patterns)
    return sorted(pattern for pattern in patterns if pattern.count("1") == most)


def heaviest_seeds(length, mismatches, stride):
    return heaviest([seed for seed in seeds_up_to(length) if is_lossless([seed], length, mismatches, stride)])


def heaviest_blocks(period, mismatches):
    classes = {
        min(word[turn:] + word[:turn] for word in (block, block[::-1]) for turn in range(period))
        for block in map("".join, product("01", repeat=period))
    }
    return heaviest([block for block in classes if solves_cyclic([block], period, mismatches)])


def match_probability(patterns):
    """That some seed matches at one position of two random four-letter sequences."""
    total = 0.0
    for word in product((True, False), repeat=max(map(len, patterns))):
        if any(all(word[i] for i, symbol in enumerate(pattern) if symbol == "1") for pattern in patterns):
            total += 0.25 ** sum(word) * 0.75 ** (len(word) - sum(word))
    return total
