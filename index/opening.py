"""Opening the index of a reference file, and making sure that the two belong together."""

import dataclasses
import logging
import os
from pathlib import Path

from index.driver.limits import refuse_oversized
from index.driver.packing import pack_reference
from index.indexes import Index
from index.kernels.reference import Reference
from index.storage.contents import map_reference, reference_digest
from index.storage.errors import UnusableIndexError
from index.storage.manifest import MANIFEST_NAME, Manifest, read_manifest
from index.storage.prefixes import FOLDER_ENDING, own_manifest
from index.storage.stamps import file_stamp, is_stamped, keep_stamp
from seeddesign.errors import SureseedError
from seeddesign.threads import thread_count

PathName = str | os.PathLike[str]


def index_under(prefix: PathName) -> Path | None:
    """Where the index with this prefix is saved, if there is one: PREFIX.ann, or else PREFIX.sureseed."""
    folder = Path(f"{os.fspath(prefix)}{FOLDER_ENDING}").absolute()
    return own_manifest(os.fspath(prefix)) or (folder if os.path.exists(folder / MANIFEST_NAME) else None)


def index_folder(reference_path: str, index_dir: PathName | None, use_saved: bool = True) -> Path | None:
    if index_dir is not None:
        folder = Path(index_dir).absolute()
        return folder if not use_saved or folder.is_dir() else index_under(folder) or folder
    # /dev/stdin and /dev/fd/N can lead to a file, but nothing can lie beside them.
    if reference_path == "-" or reference_path.startswith(("/dev/stdin", "/dev/fd/")):
        return None
    if not os.path.isfile(reference_path):
        return index_under(reference_path) if use_saved and is_prefix(reference_path) else None
    folder = Path(f"{reference_path}{FOLDER_ENDING}").absolute()
    return folder if not use_saved or folder.is_dir() else own_manifest(reference_path) or folder


def is_prefix(path: str) -> bool:
    """Whether it names nothing that could be read."""
    return os.path.isdir(path) or not os.path.exists(path)


def read_reference(path: str) -> Reference:
    from index.io.references import read_contigs  # a run on a saved index starts sooner without

    refuse_oversized(path)
    circular: list[str] = []
    reference = pack_reference(read_contigs(path, circular), path)
    return dataclasses.replace(reference, circular=tuple(circular))


def compare_letters(path: str, folder: Path, manifest: Manifest) -> Manifest:
    """Gives the manifest with the file's own circles, which may change while the letters stay."""
    reference = read_reference(path)
    if reference_digest(reference) != manifest.digest:
        raise UnusableIndexError(folder, f"was built from another version of {path}")
    return manifest._replace(circular=reference.circular)


def lacks_topology(path: str, manifest: Manifest) -> bool:
    if manifest.circular is not None:
        return False
    from index.io.references import states_topology

    return states_topology(path)


def open_index(
    reference_path: PathName,
    index_dir: PathName | None = None,
    threads: int | None = None,
    *,
    use_saved: bool = True,
) -> Index:
    """The index of a FASTA, GenBank or EMBL file, with what is saved in `index_dir` or in REF.sureseed.

    A saved index that is damaged, or not of this reference, raises SureseedError. With `use_saved=False`
    the reference is read from its file whatever is saved, and saving then replaces such an index.
    In place of the file, the prefix of a saved index will do.
    """
    path, threads = os.fspath(reference_path), thread_count(threads)
    folder, stamp = index_folder(path, index_dir, use_saved), file_stamp(path)
    manifest = read_manifest(folder) if folder and use_saved else None
    if folder is None or manifest is None:
        return Index(read_reference(path), folder, threads, stamp=stamp, source=path)
    is_alone = index_dir is None and is_prefix(path)
    if not is_alone and (not is_stamped(folder, manifest.digest, stamp) or lacks_topology(path, manifest)):
        saved, manifest = manifest, compare_letters(path, folder, manifest)
        if manifest.circular == (saved.circular or ()):  # or the next run would trust the saved circles
            keep_stamp(folder, manifest.digest, stamp)
    return Index(map_reference(folder, manifest, threads), folder, threads, manifest, stamp, path)


def open_for_run(reference_path: PathName, index_dir: PathName | None, threads: int | None) -> Index:
    """A run saves nothing, so a folder that it is told to use must exist."""
    folder = None if index_dir is None else index_folder("", index_dir)
    if folder and read_manifest(folder) is None:
        advice = f"correct --index, or run: sureseed index REF -o {index_dir}"
        if not folder.is_dir():
            raise SureseedError(f"{index_dir}: there is no such folder; {advice}")
        logging.getLogger("sureseed").warning("%s holds no saved index; %s", index_dir, advice)
    return open_index(reference_path, index_dir, threads)


def verify_index(
    reference_path: PathName, index_dir: PathName | None = None, threads: int | None = None
) -> Index:
    """Check every saved file against its checksum, and the index against the reference's letters.

    Gives the index if all is well, and raises SureseedError if not.
    """
    path, threads = os.fspath(reference_path), thread_count(threads)
    folder = index_folder(path, index_dir)
    if folder is None or (manifest := read_manifest(folder)) is None:
        raise SureseedError(f"{folder or path}: there is no saved index to verify")
    manifest = compare_letters(path, folder, manifest)
    index = Index(map_reference(folder, manifest, threads), folder, threads, manifest, source=path)
    for seed, stride in index.saved:
        index.library(seed, stride)
        index.release()
    return index
