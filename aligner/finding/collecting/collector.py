"""The one collector: any strategy's candidates go in, in any order, and each hit comes out once, in order."""

import threading
from collections.abc import Iterable, Sequence

from aligner.finding.collecting.store import Store
from aligner.finding.collecting.verifying import Search, verified_hits
from aligner.finding.edits.ends import verified_ends
from aligner.finding.edits.screening import screened
from aligner.finding.edits.sites import site_hits
from seeddesign.native import Array


class Collector:
    """Several threads may add at once. The searches differ only in their conversion."""

    def __init__(self, searches: Sequence[Search]) -> None:
        self.candidates = 0
        self._stores = [(search, Store(in_runs=search.edit)) for search in searches]
        self._lock = threading.Lock()

    def add(self, source: Iterable[Array]) -> None:
        for candidates in source:
            for search, store in self._stores:
                found: Iterable[Array]
                if search.edit:
                    found = verified_ends(search, screened(search, candidates))
                else:
                    found = [verified_hits(search, candidates)]
                for words in found:
                    with self._lock:
                        store.add(words)
            with self._lock:
                self.candidates += len(candidates)

    def hits(self) -> list[Store]:
        """Of each search."""
        return [
            Store(site_hits(search, store), in_runs=True) if search.edit else store
            for search, store in self._stores
        ]
