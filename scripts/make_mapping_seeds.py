#!/usr/bin/env python3
"""Design the families that `map --preset diverged` takes, and write their table."""

import itertools

from seeddesign.lossy import optimize
from seeddesign.lossy.sets.mapping import (
    COUNTS,
    DESIGN_IDENTITY,
    DESIGN_LENGTH,
    TABLE,
    TRANSITION_SHARES,
    WEIGHTS,
)

SECONDS_A_SEED = 3


def main() -> None:
    rows = ["name\tseeds\ttransitions\tsensitivity"]
    for share, weight, count in itertools.product(TRANSITION_SHARES, WEIGHTS, COUNTS):
        # A gap ends a hit, and the model has none, so longer seeds would gain less than it says.
        best = optimize(
            weight,
            count,
            DESIGN_LENGTH,
            DESIGN_IDENTITY,
            max_span=weight + 10,
            seconds=SECONDS_A_SEED * count,
            transitions=share,
        )
        name = f"diverged-{count}x{weight}-ts{round(100 * share)}"
        rows.append(f"{name}\t{','.join(map(str, best.seeds))}\t{share}\t{best.estimate.sensitivity:.6f}")
        print(rows[-1], flush=True)
    with open(TABLE, "w") as table:
        table.write("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
