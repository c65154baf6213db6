"""The stretches around the origins of circular contigs, as contigs of their own."""

from collections.abc import Sequence

import numpy as np

from index.driver.memory import zeroed_array
from index.driver.packing import Runs, assemble, pack_reference
from index.kernels.reference import LETTERS, PackedReference, Reference, block_count


def letters_between(packed: PackedReference, start: int, end: int) -> bytes:
    words = packed.planes[2 * (start >> 6) : 2 * ((end + 63) >> 6)]
    high, low = (np.unpackbits(words[plane::2].copy().view(np.uint8), bitorder="little") for plane in (0, 1))
    letters = np.frombuffer(LETTERS, np.uint8)[2 * high + low][start & 63 :][: end - start]
    for run in range(packed.run_ends.searchsorted(start, "right"), packed.run_starts.searchsorted(end)):
        letters[max(packed.run_starts[run] - start, 0) : packed.run_ends[run] - start] = packed.run_letters[
            run
        ]
    return letters.tobytes()


def junction_letters(reference: Reference, contig: int, flank: int) -> bytes:
    """The contig's last bases and then its first: `flank` of each, or all of them twice."""
    start, end = reference.packed.contig_starts[contig : contig + 2].tolist()
    flank = min(flank, end - start)
    return letters_between(reference.packed, end - flank, end) + letters_between(
        reference.packed, start, start + flank
    )


def around_origin(reference: Reference, contig: int, flank: int) -> bytes:
    """Exactly `flank` bases on each side, going round a small circle as often as it takes."""
    letters = junction_letters(reference, contig, flank)
    side = len(letters) // 2
    turns = -(-flank // side)
    return (letters[:side] * turns)[-flank:] + (letters[side:] * turns)[:flank]


def with_junctions(reference: Reference, circles: Sequence[int], flank: int) -> PackedReference:
    return with_contigs(reference, [junction_letters(reference, each, flank) for each in circles])


def with_contigs(reference: Reference, contigs: Sequence[bytes]) -> PackedReference:
    """A copy of the packed reference, with these after it."""
    own, kept = reference.packed, reference.size & -64
    # The last, partial block is packed again with what follows it.
    texts = [letters_between(own, kept, reference.size), *contigs]
    added = pack_reference((("", text) for text in texts), "the junctions").packed
    planes = zeroed_array(2 * block_count(kept + int(added.contig_starts[-1])), np.int64)
    planes[: kept // 32], planes[kept // 32 :] = own.planes[: kept // 32], added.planes
    runs = Runs(
        np.concatenate([own.run_starts, kept + added.run_starts]),
        np.concatenate([own.run_ends, kept + added.run_ends]),
        np.concatenate([own.run_letters, added.run_letters]),
    )
    return assemble(
        (), planes, np.concatenate([own.contig_starts, kept + added.contig_starts[2:]]), runs
    ).packed
