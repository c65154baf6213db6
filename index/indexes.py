"""An index: a reference with its libraries, saved or in memory."""

import functools
import os
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, overload

from index.anchors.building import build_anchored
from index.anchors.library import AnchoredLibrary
from index.anchors.seed import AnchoredSeed
from index.driver.building import build_library
from index.driver.packing import pack_reference
from index.driver.sizes import check_room_to_use
from index.kernels.library import Library
from index.kernels.reference import Reference
from index.sequences import contigs_of
from index.storage.contents import AnyLibrary, map_library, map_reference
from index.storage.manifest import LibraryKey, Manifest, is_wide, read_manifest
from index.storage.prefixes import FOLDER_ENDING, MANIFEST, is_bwa_s, is_prefixed
from index.storage.stamps import keep_stamp
from seeddesign.errors import SureseedError
from seeddesign.seed import Seed
from seeddesign.threads import thread_count


class Index:
    """A reference and its libraries. Get one from `open_index` or `Index.from_sequences`.

    `reference` has the contigs' `names` and `lengths`. `folder` is where the index is, or would be, saved.
    `source` is the path of the reference's file, if it was opened from one.
    Threads may share an index, and a saved one can be pickled for processes that see the same folder.
    """

    def __init__(
        self,
        reference: Reference,
        folder: Path | None = None,
        threads: int | None = None,
        manifest: Manifest | None = None,
        stamp: str | None = None,
        source: str | None = None,
    ) -> None:
        self.reference = reference
        self.folder = folder
        self.source = source
        self.threads = thread_count(threads)
        self._manifest = manifest
        self._stamp = stamp
        self._libraries: dict[LibraryKey, AnyLibrary] = {}
        self._lock = threading.Lock()

    @classmethod
    def from_sequences(cls, sequences: Mapping[str, str | bytes], threads: int | None = None) -> "Index":
        """An index in memory, of contigs given as {name: letters}."""
        return cls(pack_reference(contigs_of(sequences), "the sequences"), threads=threads)

    @property
    def saved(self) -> tuple[LibraryKey, ...]:
        """The seed and stride of each saved library."""
        return tuple(self._manifest.libraries) if self._manifest else ()

    @property
    def loaded(self) -> tuple[LibraryKey, ...]:
        """The seed and stride of each library that is at hand, until it is released."""
        return tuple(self._libraries)

    @overload
    def library(self, seed: AnchoredSeed, stride: int = 1) -> AnchoredLibrary: ...  # type: ignore[overload-overlap]
    @overload
    def library(self, seed: Seed, stride: int = 1) -> Library: ...
    def library(self, seed: Seed, stride: int = 1) -> AnyLibrary:
        """The saved library, or else one built in memory. It is kept until `release`."""
        # Threads that use a library at hand must not wait while another is built.
        if (library := self._libraries.get((seed, stride))) is not None:
            return library
        with self._lock:
            if (seed, stride) not in self._libraries:
                self._libraries[seed, stride] = self._load(seed, stride)
            return self._libraries[seed, stride]

    def release(self, seed: Seed | None = None, stride: int = 1) -> None:
        """Let go of one library, or of all. Its memory is freed once nothing else holds it."""
        with self._lock:
            if seed is None:
                self._libraries.clear()
            else:
                self._libraries.pop((seed, stride), None)

    def save(self, seed: Seed, stride: int = 1) -> None:
        """Add one library to the index in `folder`."""
        self.save_all([(seed, stride)])

    def save_all(self, libraries: Iterable[LibraryKey]) -> None:
        """Add libraries, each a seed and a stride, to the index in `folder`: all of them, or none."""
        from index.storage.saving import save_libraries  # most runs save nothing, and start sooner without

        if self.folder is None:
            raise SureseedError(
                "a reference from a pipe or from memory needs a folder for its index; give -o"
            )
        if is_prefixed(self.folder):
            raise SureseedError(
                f"{self.folder}: an index under a prefix has one library; add others to a folder"
            )
        with self._lock:
            self._manifest = save_libraries(
                self.folder, self.reference, list(libraries), self._build, self.threads
            )
            keep_stamp(self.folder, self._manifest.digest, self._stamp)

    def save_under(self, prefix: str | os.PathLike[str], seed: Seed, stride: int = 1) -> None:
        """Save the reference and one library as the five files that bwa makes under a prefix.

        Where bwa's own are there, they stay, and the index goes to PREFIX.sureseed. `folder` tells which.
        """
        from index.storage.saving import save_prefixed

        place = Path(f"{os.fspath(prefix)}{MANIFEST}").absolute()
        if is_bwa_s(place):
            self.folder = place.with_suffix(FOLDER_ENDING)
            self.save(seed, stride)
            return
        with self._lock:
            save_prefixed(place, self.reference, (seed, stride), self._build, self._stamp)
            self.folder, self._manifest = place, read_manifest(place)

    def _load(self, seed: Seed, stride: int) -> AnyLibrary:
        if self.folder and self._manifest and (listed := self._manifest.libraries.get((seed, stride))):
            if is_wide(seed, listed):
                directory, entries, *_ = listed.lengths
                check_room_to_use(self.folder, self.reference.packed.planes.nbytes + 4 * directory + entries)
            return map_library(self.folder, listed, (seed, stride), self.threads)
        return self._build(seed, stride)

    def _build(self, seed: Seed, stride: int) -> AnyLibrary:
        if (library := self._libraries.get((seed, stride))) is not None:
            return library
        if isinstance(seed, AnchoredSeed):
            return build_anchored(self.reference, seed, stride, self.threads)
        return build_library(self.reference, seed, stride, self.threads)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.folder is None or self._manifest is None:
            raise SureseedError("other processes can only use a saved index; save it with `sureseed index`")
        return reopen, (str(self.folder), self._manifest.digest, self.saved)


@functools.lru_cache(maxsize=1)
def reopen(folder: str, digest: str, saved: tuple[LibraryKey, ...]) -> Index:
    """The index that another process has checked against its reference; a worker's tasks share one."""
    manifest = read_manifest(Path(folder))
    if manifest is None:
        raise SureseedError(f"{folder}: no index here; every worker must see the index under this path")
    if manifest.digest != digest or not set(saved) <= set(manifest.libraries):
        raise SureseedError(f"{folder}: this worker sees another index under this path")
    threads = thread_count(None)
    return Index(map_reference(Path(folder), manifest, threads), Path(folder), threads, manifest)
