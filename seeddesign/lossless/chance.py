"""Random numbers inside kernels."""

from seeddesign.native import Array, folded_product, inlined, shift_right

INCREMENT = 0x2D358DCCAA6C78A5
SCRAMBLE = 0x4B33A62ED433D4A3


@inlined
def below(state: Array, bound: int) -> int:
    """The next number from 0 up to `bound`, which is under 2^31. `state` is one word."""
    state[0] += INCREMENT
    return shift_right(shift_right(folded_product(state[0], state[0] ^ SCRAMBLE), 32) * bound, 32)
