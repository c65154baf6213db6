"""The largest buckets of a library: the signatures that make a seed slow on this genome."""

import numpy as np

from aligner.apps.comparing.results import Bucket
from index.kernels.library import Library, bucket_bounds, position_in
from index.kernels.reference import LETTERS, Reference
from seeddesign.native import Array, kernel
from seeddesign.seed import Seed

LISTED = 5


@kernel
def find_largest(library: Library, sizes: Array, positions: Array) -> None:
    """The longest lists that a look-up can give, longest first, and the first position of each."""
    for bucket in range(len(library.directory) - 1):
        start, size = bucket_bounds(library, 0, bucket)
        first = 0
        while size - first > sizes[-1]:
            end = first + 1
            while end < size and library.entries[start + end] == library.entries[start + first]:
                end += 1
            count, position = end - first, position_in(library, start + size, first)
            for rank in range(len(sizes)):
                if count > sizes[rank]:
                    sizes[rank], count = count, sizes[rank]
                    positions[rank], position = position, positions[rank]
            first = end


def base_at(planes: Array, position: int) -> str:
    high, low = (int(planes[2 * (position >> 6) + plane]) >> (position & 63) & 1 for plane in (0, 1))
    return chr(LETTERS[2 * high + low])


def seen_as(symbol: str, base: str) -> str:
    """A transition position tells only purines (R) from pyrimidines (Y)."""
    return {"1": base, "0": "-", "@": "R" if base in "AG" else "Y"}[symbol]


def largest_buckets(reference: Reference, seed: Seed, library: Library) -> list[Bucket]:
    sizes, positions = np.zeros((2, LISTED), np.int64)
    find_largest(library, sizes, positions)

    def bases(start: int) -> str:
        symbols = enumerate(seed.pattern, start)
        return "".join(seen_as(symbol, base_at(reference.packed.planes, at)) for at, symbol in symbols)

    return [
        Bucket(size, bases(at)) for size, at in zip(sizes.tolist(), positions.tolist(), strict=True) if size
    ]
