"""Blocks from Singer difference sets.

The points of the projective space PG(K, q) form one cycle, whose rotations carry a hyperplane onto every
other. Any K points lie on a hyperplane, so a block with its jokers on one is lossless for K mismatches.
"""

from seeddesign.errors import SureseedError
from seeddesign.lossless.blocks.block import Block, multiples

LONGEST_PERIOD = 1100


def singer_period(mismatches: int, order: int) -> int:
    return sum(order**power for power in range(mismatches + 1))


def is_prime_power(order: int) -> bool:
    from flint import fmpz

    return order > 1 and len(fmpz(order).factor()) == 1


def singer_blocks(mismatches: int, order: int = 2) -> list[Block]:
    """The blocks of PG(mismatches, order), one of each class under rotation and reversal.

    `order` is a prime power q. The period is 1 + q + ... + q^K and the weight q^K.
    """
    from flint import fmpz, fq_default_ctx

    if mismatches < 1 or order > LONGEST_PERIOD or not is_prime_power(order):
        raise SureseedError(
            f"Singer blocks need at least 1 mismatch and a prime power under {LONGEST_PERIOD}"
        )
    if mismatches > LONGEST_PERIOD or (period := singer_period(mismatches, order)) > LONGEST_PERIOD:
        raise SureseedError(f"PG({mismatches}, {order}) has a period over the limit of {LONGEST_PERIOD}")
    ((prime, degree),) = fmpz(order).factor()
    # Conway polynomials, FLINT's choice for fields this small, are primitive.
    generator = fq_default_ctx(prime, degree * (mismatches + 1)).gen()
    traces = [
        sum(generator ** (point * order**power) for power in range(mismatches + 1)) for point in range(period)
    ]
    pattern = "".join("0" if trace == 0 else "1" for trace in traces)
    method = f"Singer PG({mismatches},{order})"
    # For one or two mismatches each set of them has exactly one rotation, so no joker can be spared.
    return [Block(variant, mismatches, method, mismatches <= 2) for variant in sorted(multiples(pattern))]
