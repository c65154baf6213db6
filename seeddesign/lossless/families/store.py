"""A store of similarities, laid out so that one vector operation tests 512 of them.

    matches[chunk, LANES * position + word]   bit b: similarity 512 * chunk + 64 * word + b matches there

An empty slot is a similarity without mismatches, which every seed detects.
"""

from typing import NamedTuple

import numpy as np

from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    leading_zeros,
    load_vector,
    popcount,
    splat,
    sum_of_lanes,
    trailing_zeros,
)

LANES = 8
CHUNK = 64 * LANES


class Store(NamedTuple):
    length: int
    masks: Array  # [slot] its mismatches
    matches: Array
    kept: int  # the first so many stay; after them, the newest replaces the oldest
    added: Array  # [0] how many have ever been added


def new_store(length: int, chunks: int, kept: int = 0) -> Store:
    matches = np.full((chunks, LANES * length), -1, np.int64)
    return Store(length, np.zeros(chunks * CHUNK, np.int64), matches, kept, np.zeros(1, np.int64))


@inlined
def span_of(seed: int) -> int:
    return 64 - leading_zeros(seed)


@inlined
def chunks_in_use(store: Store) -> int:
    return min((store.added[0] + CHUNK - 1) // CHUNK, len(store.matches))


@inlined
def add_similarity(store: Store, mask: int) -> int:
    """Returns its chunk."""
    slot = store.added[0]
    store.added[0] += 1
    if slot >= len(store.masks):
        slot = store.kept + (slot - store.kept) % (len(store.masks) - store.kept)
    changed, store.masks[slot] = store.masks[slot] ^ mask, mask
    while changed:
        store.matches[slot // CHUNK, LANES * trailing_zeros(changed) + slot // 64 % LANES] ^= 1 << (slot & 63)
        changed &= changed - 1
    return slot // CHUNK


@kernel
def add_similarities(store: Store, masks: Array) -> None:
    for mask in masks:
        add_similarity(store, mask)


@inlined
def empty(store: Store) -> None:
    used = chunks_in_use(store)
    store.matches[:used] = -1
    store.masks[: used * CHUNK] = 0
    store.added[0] = 0


@inlined
def matching_at(store: Store, chunk: int, seed: int, shift: int) -> Vector:
    matching = splat(np.int64(-1), LANES)
    while seed:
        matching &= load_vector(store.matches[chunk], LANES * (shift + trailing_zeros(seed)), LANES)
        seed &= seed - 1
    return matching


@inlined
def detected_by(store: Store, chunk: int, seed: int) -> Vector:
    detected = splat(np.int64(0), LANES)
    for shift in range(store.length - span_of(seed) + 1):
        detected |= matching_at(store, chunk, seed, shift)
    return detected


@inlined
def count_missed(store: Store, seed: int) -> int:
    missed = 0
    for chunk in range(chunks_in_use(store)):
        missed += sum_of_lanes(popcount(~detected_by(store, chunk, seed)))
    return missed
