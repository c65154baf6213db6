"""A small index moved far into a huge reference, on sparse files that take no room."""

import tempfile
from itertools import pairwise

import numpy as np

from index import Index, Reference
from index.anchors.library import AnchoredLibrary
from index.kernels.reference import REGION_SHIFT, PackedReference, block_count
from tests.index.helpers import positions_of

WRAP = 2**32


def sparse_array(length, start, values):
    with tempfile.TemporaryFile() as file:
        array = np.asarray(np.memmap(file, values.dtype, "w+", shape=length))
    array[start : start + len(values)] = values
    return array


def moved_reference(reference, offset, size):
    """Between two contigs of A, which no library lists. The offset is a multiple of 1,024."""
    own, blocks = reference.packed, block_count(size)
    packed = PackedReference(
        sparse_array(2 * blocks, offset // 32, own.planes),
        sparse_array(blocks, offset // 64, own.unknown),
        sparse_array((64 * blocks >> REGION_SHIFT) + 1, offset >> REGION_SHIFT, own.has_unknown),
        np.array([0, *(offset + own.contig_starts), size]),
        offset + own.run_starts,
        offset + own.run_ends,
        own.run_letters,
    )
    return Reference(("before", *reference.names, "after"), packed)


def add_to_positions(entries, directory, offset):
    for first, end in pairwise(directory.tolist()):
        for at in range(5 * first + end, 6 * end, 5):
            position = int.from_bytes(entries[at : at + 5], "little") + offset
            entries[at : at + 5] = position.to_bytes(5, "little")


def moved_library(library, offset):
    """Its first level's directory also starts so late that it passes 2 ** 32 midway."""
    entries, directory = bytearray(library.entries), library.directory.astype(np.int64)
    anchored = isinstance(library, AnchoredLibrary)
    levels = library.levels.tolist() if anchored else [(0, 0, len(directory) - 1, 0, 0)]
    for *_, buckets, first_bucket, first_byte in levels:
        add_to_positions(memoryview(entries)[first_byte:], directory[first_bucket:][: buckets + 1], offset)
    first_level = directory[: levels[0][2] + 1]
    skipped = WRAP - 1 - first_level[-1] // 2
    first_level += skipped
    if anchored:
        library = library._replace(levels=library.levels.copy())
        library.levels["first_byte"][1:] += 6 * skipped
    return library._replace(
        directory=(directory % WRAP).astype(np.uint32),
        entries=sparse_array(6 * skipped + len(entries), 6 * skipped, np.frombuffer(entries, np.uint8)),
        wraps=np.flatnonzero(first_level >= WRAP)[:1],
    )


class FarIndex(Index):
    def __init__(self, contigs, offset, size=10**12):
        self.near, self.offset = Index.from_sequences(contigs, threads=1), offset
        super().__init__(moved_reference(self.near.reference, offset, size), threads=1)

    def _build(self, seed, stride):
        with positions_of(5):
            return moved_library(self.near.library(seed, stride), self.offset)


# Each of the first three puts a power of two inside a reference of over 1,024 bases.
OFFSETS = [2**32 - 1024, 2**33 - 1024, 2**39 - 1024, 10**12 - 2**20 & -1024]
