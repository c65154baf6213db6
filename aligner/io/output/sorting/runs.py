"""An external merge sort whose merge runs on threads.

Records pile up until the memory is full, and are then spilled in order: a *run*, cut into *blocks*.
The last run stays in memory. Taken by their first keys, the blocks of all runs divide the output into
*stretches*, each of which needs only its own blocks and the one before them in each run.
"""

import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from isal import igzip_lib

from aligner.io.output.sorting.piles import ENTRY, Ordered, Pile, entries_of, joined_entries, starts_of
from aligner.io.output.sorting.spill import Spill
from aligner.io.turns import run_in_order
from seeddesign.native import Array

BLOCKS_A_RUN = 2048  # the merge holds one of each run, so this many runs fit in the same memory
LEAST_BLOCK_BYTES, MOST_BLOCK_BYTES = 1 << 16, 1 << 19
LEAST_BLOCKS_A_STRETCH = 8
RUNS_A_BLOCK = 16  # a stretch takes a step for each run, so it grows with their number
BYTES_A_RECORD = 2 * ENTRY.itemsize + 24  # beside the record itself, while a run is sorted
COUNT_BYTES = 8

# `start` and `end` are offsets in the spill or, for the last run, places in its order.
BLOCK = np.dtype([("key", "i8"), ("run", "i8"), ("start", "i8"), ("end", "i8")])


class Border(NamedTuple):
    """The place of a block's first record. Blocks are numbered run by run, which settles ties of keys."""

    key: int
    number: int


class Block:
    """The first thread that needs its records loads them."""

    def __init__(self, number: int, load: Callable[[], Pile]) -> None:
        self.number, self.load, self.lock = number, load, threading.Lock()
        self.loaded: tuple[Pile, Array, Array] | None = None

    def between(self, low: Border, high: Border | None) -> Pile:
        with self.lock:
            if self.loaded is None:
                pile = self.load()
                self.loaded = pile, pile.entries["key"].copy(), starts_of(pile.entries)
        pile, keys, starts = self.loaded
        first, end = (
            keys.searchsorted(border.key, "right" if self.number < border.number else "left")
            if border
            else len(keys)
            for border in (low, high)
        )
        return Pile(pile.data[starts[first] : starts[end]], pile.entries[first:end])


class Stretch(NamedTuple):
    blocks: list[Block]  # by their numbers
    low: Border
    high: Border | None

    def records(self) -> Pile:
        piles = [block.between(self.low, self.high) for block in self.blocks]
        data, entries = zip(*piles, strict=True)
        return Ordered(Pile(np.concatenate(data), joined_entries(entries))).copied()


def packed(pile: Pile, is_compressed: bool) -> bytes:
    plain = b"".join([len(pile.entries).to_bytes(COUNT_BYTES, "little"), pile.entries.data, pile.data.data])
    return igzip_lib.compress(plain, 1) if is_compressed else plain


def unpacked(stored: bytes, is_compressed: bool) -> Pile:
    plain = igzip_lib.decompress(stored, bufsize=2 * MOST_BLOCK_BYTES) if is_compressed else stored
    entries = np.frombuffer(plain, ENTRY, int.from_bytes(plain[:COUNT_BYTES], "little"), COUNT_BYTES)
    return Pile(np.frombuffer(plain, np.uint8, offset=COUNT_BYTES + entries.nbytes), entries)


class Runs:
    def __init__(self, spill: Spill, memory: int, threads: int) -> None:
        self.spill, self.threads = spill, threads
        self.block_bytes = min(max(memory // BLOCKS_A_RUN, LEAST_BLOCK_BYTES), MOST_BLOCK_BYTES)
        self.data, self.size = np.empty(memory, np.uint8), 0  # untouched pages cost nothing
        self.entries: list[Array] = []
        self.held_bytes = self.templates = 0
        self.spilled: list[Array] = []  # BLOCK, for each run
        self.is_compressed: list[bool] = []

    def add(self, records: bytes | memoryview) -> None:
        """They must fit, unless they are the first of a run."""
        if len(records) > len(self.data):
            self.data = np.empty(len(records), np.uint8)
        room = self.data[self.size : self.size + len(records)]
        room[:] = np.frombuffer(records, np.uint8)
        entries, self.templates = entries_of(room, self.templates)
        self.entries.append(entries)
        self.size += len(records)
        self.held_bytes += len(records) + BYTES_A_RECORD * len(entries)

    def close_run(self) -> tuple[Ordered, Array]:
        """The records that are held, valid until more are added; and their blocks."""
        entries, self.entries = joined_entries([np.zeros(0, ENTRY), *self.entries]), []
        run = Ordered(Pile(self.data, entries))
        step = max(self.block_bytes * len(entries) // max(self.size, 1), 1)
        starts = np.arange(0, len(entries), step)
        blocks = np.empty(len(starts), BLOCK)
        blocks["key"], blocks["run"] = entries["key"][run.order[starts]], len(self.spilled)
        blocks["start"], blocks["end"] = starts, starts + step
        self.size = self.held_bytes = 0
        return run, blocks

    def spill_run(self) -> None:
        self.is_compressed.append(self.spill.size + self.size > self.spill.plain_bytes)
        run, blocks = self.close_run()
        starts: list[int] = []
        run_in_order(
            blocks[["start", "end"]].tolist(),
            lambda places: [packed(run.copied(*places), self.is_compressed[-1])],
            lambda stored: starts.append(self.spill.append(stored)),
            self.threads,
        )
        blocks["start"], blocks["end"] = starts, [*starts, self.spill.size][1:]
        self.spilled.append(blocks)

    def stretches(self) -> Iterator[Stretch]:
        """Of all the records, in order."""
        last_run, last_blocks = self.close_run()
        table = np.concatenate([*self.spilled, last_blocks])

        def block_of(number: int) -> Block:
            _, run, start, end = table[number].item()
            if run == len(self.spilled):
                return Block(number, lambda: last_run.copied(start, end))
            return Block(number, lambda: unpacked(self.spill.read(start, end), self.is_compressed[run]))

        order = np.argsort(table["key"], kind="stable")
        step = max(len(self.spilled) // RUNS_A_BLOCK, LEAST_BLOCKS_A_STRETCH)
        borders = [Border(int(table["key"][number]), number) for number in order[::step].tolist()]
        latest: dict[int, Block] = {}  # of each run
        for place, (low, high) in enumerate(zip(borders, [*borders[1:], None], strict=False)):
            own = list(map(block_of, order[place * step :][:step].tolist()))
            yield Stretch(sorted([*latest.values(), *own], key=lambda block: block.number), low, high)
            latest |= {table["run"][block.number]: block for block in own}
