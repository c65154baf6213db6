#!/usr/bin/env python3
"""Design the lossless seeds that `map --preset ancient` takes, and write their table."""

import itertools

from seeddesign import Seed
from seeddesign.lossless import critical_length, design_seeds
from seeddesign.lossless.joint import joint_family
from seeddesign.lossless.short_reads import MOST_MISMATCHES, TABLE

# bwa aln allows 3 differences from 22 bases and 4 from 42. Under 30, neighbours make up the third.
GOALS = (22, 2), (30, 3), (42, 4)
CONTIGUOUS = Seed("1" * 12)  # it fits on one side of a gap
SPACED, RESTARTS = 3, 3
# For references too large for the family: the length at which one seed takes two mismatches, by its
# stride. Neighbours make up the rest, which costs less than the hits of a lighter seed would.
SINGLE_LENGTHS, SINGLE_SPAN = {1: 30, 2: 42, 3: 42, 4: 42}, 21


def heaviest_family() -> tuple[Seed, ...]:
    best, weight = (), CONTIGUOUS.weight
    while family := joint_family(GOALS, (CONTIGUOUS,), weight, SPACED, RESTARTS):
        best, weight = family, weight + 1
    return best


def main() -> None:
    family = heaviest_family()
    sets = [
        (part, 1) for count in range(len(family), 0, -1) for part in itertools.combinations(family, count)
    ]
    for stride, length in SINGLE_LENGTHS.items():
        sets.append(
            (design_seeds(length, 2, max_span=SINGLE_SPAN, stride=stride, seconds=5).seeds[:1], stride)
        )
    rows = ["seeds\tstride\tlengths"]
    for seeds, stride in sets:
        lengths = (critical_length(seeds, mismatches, stride) for mismatches in range(MOST_MISMATCHES + 1))
        rows.append(f"{','.join(map(str, seeds))}\t{stride}\t{','.join(map(str, lengths))}")
        print(rows[-1], flush=True)
    with open(TABLE, "w") as table:
        table.write("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
