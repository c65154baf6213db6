"""Random changes to a seed, which is held as its rising match offsets."""

from seeddesign.native import Array, folded_product, inlined, shift_right


@inlined
def random_below(random: Array, bound: int) -> int:
    """`random` holds the generator's one word of state. The bound is below 2 ** 31."""
    random[0] += 0x2D358DCCAA6C78A5
    word = folded_product(random[0], random[0] ^ 0x4B33A62ED433D4A3)
    return shift_right(word, 32) * bound >> 32


@inlined
def random_fraction(random: Array) -> float:
    """Above 0, and at most 1."""
    return (random_below(random, 1 << 30) + 1) / (1 << 30)


@inlined
def move_match(random: Array, offsets: Array) -> None:
    """Take one match position to a joker, or to just beyond either end."""
    place, offset = random_below(random, len(offsets)), random_below(random, offsets[-1] + 7) - 3
    while place > 0 and offsets[place - 1] >= offset:
        offsets[place] = offsets[place - 1]
        place -= 1
    while place + 1 < len(offsets) and offsets[place + 1] <= offset:
        offsets[place] = offsets[place + 1]
        place += 1
    offsets[place] = offset
    start = offsets[0]
    for place in range(len(offsets)):
        offsets[place] -= start


@inlined
def reverse_between(offsets: Array, low: int, high: int) -> None:
    ends = offsets[low] + offsets[high]
    while low <= high:
        offsets[low], offsets[high] = ends - offsets[high], ends - offsets[low]
        low, high = low + 1, high - 1


@inlined
def mutate(random: Array, offsets: Array) -> None:
    """A random change; the result may repeat an offset, and is then no seed."""
    kind = random_below(random, 16)
    if kind < 7:
        move_match(random, offsets)
        return
    one, two = random_below(random, len(offsets)), random_below(random, len(offsets))
    low, high = min(one, two), max(one, two)
    if kind < 10:
        reverse_between(offsets, low, high)
        return
    # Slide a block by one: a joker moves, or, if the block takes in the end, comes or goes.
    end = high + 1 if kind < 14 else len(offsets)
    step = 2 * random_below(random, 2) - 1
    for place in range(max(low, 1), end):
        offsets[place] += step
