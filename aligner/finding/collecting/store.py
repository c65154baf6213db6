"""Any number of words, sorted, in bounded memory: what does not fit goes to a temporary file."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from seeddesign.errors import SureseedError
from seeddesign.native import Array

WORDS_IN_MEMORY = 1 << 20
BLOCK = 1 << 14
EXHAUSTED = np.iinfo(np.int64).max


def sorted_words(parts: list[Array], distinct: bool, in_runs: bool = False) -> Array:
    """Words that come `in_runs` that rise are merged, which is several times as fast."""
    words = np.concatenate(parts) if parts else np.empty(0, np.int64)
    words.sort(kind="stable" if in_runs else None)
    if not distinct:
        return words
    first_of_its_kind = np.ones(len(words), bool)
    np.not_equal(words[1:], words[:-1], out=first_of_its_kind[1:])
    return words[first_of_its_kind]


class Store:
    """Add arrays of words; each iteration gives them in order, in blocks, and if `distinct` each once."""

    def __init__(self, arrays: Iterable[Array] = (), distinct: bool = True, in_runs: bool = False) -> None:
        self._distinct, self._in_runs = distinct, in_runs
        self._parts: list[Array] = []
        self._held = 0
        self._is_sorted = False
        self._file: BinaryIO | None = None
        self._run_starts = [0]  # of the sorted runs in the file, in words
        for words in arrays:
            self.add(words)

    def add(self, words: Array) -> None:
        self._parts.append(words.copy())
        self._held += len(words)
        self._is_sorted = False
        if self._held > WORDS_IN_MEMORY:
            self.spill()

    def spill(self) -> None:
        """Move what is in memory to the file."""
        run = sorted_words(self._parts, self._distinct, self._in_runs)
        self._parts, self._held = [], 0
        if len(run) == 0:
            return
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(prefix="sureseed-")  # noqa: SIM115
                weakref.finalize(self, self._file.raw.close)
            self._file.write(run.data)
            self._file.flush()
        except OSError as error:
            raise SureseedError(
                f"cannot keep a temporary file in {tempfile.gettempdir()} ({error.strerror}); "
                "set TMPDIR to a roomier folder"
            ) from error
        self._run_starts.append(self._run_starts[-1] + len(run))

    def __iter__(self) -> Iterator[Array]:
        if self._file is not None:
            self.spill()
        elif not self._is_sorted:
            self._parts, self._is_sorted = [sorted_words(self._parts, self._distinct, self._in_runs)], True
        for words in self._parts if self._file is None else self._merged(self._file.fileno()):
            for start in range(0, len(words), BLOCK):
                yield words[start : start + BLOCK]

    def _merged(self, file: int) -> Iterator[Array]:
        places, ends = self._run_starts[:-1], self._run_starts[1:]
        share = max(WORDS_IN_MEMORY // len(places), BLOCK // 16, 1)
        heads = [np.empty(0, np.int64)] * len(places)
        firsts, lasts = np.empty((2, len(places)), np.int64)
        touched: Iterable[int] = range(len(places))
        while True:
            for run in touched:
                # Topped up early, or among many runs each round would end at the next one to run dry.
                if 2 * len(heads[run]) < share and (count := min(share, ends[run] - places[run])):
                    more = np.frombuffer(os.pread(file, 8 * count, 8 * places[run]), np.int64)
                    heads[run] = np.concatenate([heads[run], more])
                    places[run] += count
                firsts[run], lasts[run] = heads[run][[0, -1]] if len(heads[run]) else (EXHAUSTED, EXHAUSTED)
            # No word that is still in the file can come before the first head's end.
            limit = lasts.min()
            if limit == EXHAUSTED:
                return
            touched = np.flatnonzero(firsts <= limit).tolist()
            parts = []
            for run in touched:
                cut = heads[run].searchsorted(limit, "right")
                parts.append(heads[run][:cut])
                heads[run] = heads[run][cut:]
            yield sorted_words(parts, self._distinct)
