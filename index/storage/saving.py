"""Adding libraries to a saved index: all of them, or none."""

import logging
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from index.driver.sizes import check_memory, index_cost
from index.io.atomic import atomic_output
from index.kernels.reference import Reference
from index.storage.arrays import write_arrays
from index.storage.contents import (
    AnyLibrary,
    library_arrays,
    map_library,
    map_reference,
    reference_arrays,
    reference_digest,
    write_library,
    write_reference,
)
from index.storage.errors import UnusableIndexError
from index.storage.locking import sole_writer
from index.storage.manifest import LibraryKey, Manifest, read_manifest, write_manifest
from index.storage.prefixes import LIBRARY, NOTE, REFERENCE, STAMP
from index.storage.stamps import stamp_line
from seeddesign.errors import SureseedError

NOTE_TEXT = b"The files with this prefix are an index of Sureseed. bwa cannot read them.\n"

log = logging.getLogger("sureseed")


def sound_part(folder: Path, digest: str, threads: int) -> Manifest | None:
    """What is worth keeping of the index in the folder."""
    try:
        manifest = read_manifest(folder)
        if manifest is None:
            return None
        if manifest.digest != digest:
            raise UnusableIndexError(folder, "was built from another reference")
        map_reference(folder, manifest, threads)
    except UnusableIndexError as error:
        log.warning("%s; replacing it", error.fault)
        return None
    for key, listed in list(manifest.libraries.items()):
        try:
            map_library(folder, listed, key, threads)
        except UnusableIndexError as error:
            log.warning("%s; dropping that library", error.fault)
            del manifest.libraries[key]
    return manifest


def check_disk(folder: Path, needed: int) -> None:
    if needed > (free := shutil.disk_usage(folder).free):
        raise SureseedError(
            f"{folder}: the index needs {needed / 1e6:,.1f} MB, but {free / 1e6:,.1f} MB are free; "
            "choose another folder with -o, or a smaller index with --max-size"
        )


def save_prefixed(
    place: Path, reference: Reference, key: LibraryKey, make: Callable[..., AnyLibrary], stamp: str | None
) -> None:
    """The manifest at `place` comes last, and its checksums catch a mixture with an earlier index."""
    digest = reference_digest(reference)
    check_memory(reference, [key])
    place.parent.mkdir(parents=True, exist_ok=True)
    check_disk(place.parent, index_cost(reference, [key]).size)
    library = write_arrays(place.with_suffix(LIBRARY), library_arrays(make(*key)))
    packed = write_arrays(place.with_suffix(REFERENCE), reference_arrays(reference))
    for ending, text in (STAMP, stamp_line(digest, stamp)), (NOTE, NOTE_TEXT):
        with atomic_output(place.with_suffix(ending)) as file:
            file.write(text)
    write_manifest(place, Manifest(digest, packed, {key: library}, reference.circular))


def save_libraries(
    folder: Path,
    reference: Reference,
    keys: Sequence[LibraryKey],
    make: Callable[..., AnyLibrary],
    threads: int,
) -> Manifest:
    """Libraries are made one at a time, from a seed and a stride, and only if the folder lacks them."""
    digest = reference_digest(reference)
    try:
        with sole_writer(folder) as confirm_turn:
            kept = sound_part(folder, digest, threads)
            missing = [key for key in dict.fromkeys(keys) if kept is None or key not in kept.libraries]
            check_memory(reference, missing)
            needed = index_cost(reference, missing).size - (index_cost(reference, []).size if kept else 0)
            check_disk(folder, needed)
            manifest = kept or Manifest(digest, write_reference(folder, digest, reference), {})
            manifest = manifest._replace(circular=reference.circular)
            for key in missing:
                manifest.libraries[key] = write_library(folder, digest, key, make(*key))
            confirm_turn()
            write_manifest(folder, manifest)
            return manifest
    except OSError as error:
        raise SureseedError(
            f"{folder}: cannot save the index ({error.strerror}); choose another folder with -o"
        ) from error
