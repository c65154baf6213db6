"""The names of a run's files: no output may overwrite an input or another output, or keep an old index."""

import contextlib
import os
import stat
from collections.abc import Iterable

from aligner.io.output.settings import FilePath, Output, format_of, is_gzip_name
from index.kernels.reference import Reference
from seeddesign.errors import SureseedError

STANDARD_INPUT, STANDARD_OUTPUT = 0, 1
LONGEST_FOR_BAI = 2**29
INDEX_ENDINGS = (".bai", ".csi", ".crai", ".tbi")
PICARD_INDEX_ENDINGS = {".bam": ".bai", ".cram": ".crai"}  # these take the extension's place


def is_standard_output(path: FilePath | None) -> bool:
    return path is None or os.fspath(path) in ("-", "/dev/stdout")


def identity_of(path: FilePath | int) -> object:
    """Equal for all names of one regular file, even before it exists. None for a pipe or a device."""
    try:
        status = os.stat(path)
    except OSError:
        return None if isinstance(path, int) else os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_outputs(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None]) -> None:
    """Paths that are None are skipped; "-" is standard input or output."""
    taken = {
        identity_of(STANDARD_INPUT if os.fspath(path) == "-" else path): f"it is also the input {path}"
        for path in inputs
        if path is not None
    }
    for path in outputs:
        if path is None:
            continue
        standard = is_standard_output(path)
        identity = (identity_of(STANDARD_OUTPUT) or "-") if standard else identity_of(path)
        if identity is not None and identity in taken:
            raise SureseedError(f"{'standard output' if standard else path}: cannot write: {taken[identity]}")
        taken[identity] = "another output of this run goes there too"


def index_path(output: Output, reference: Reference) -> str | None:
    """Where the index of a sorted file goes. Plain SAM has none."""
    if format_of(output) == "cram":
        return f"{output.path}.crai"
    if format_of(output) == "sam":
        return f"{output.path}.csi" if is_gzip_name(output.path) else None
    return f"{output.path}.{'csi' if max(reference.lengths) > LONGEST_FOR_BAI else 'bai'}"


def remove_indexes(path: FilePath, kept: Iterable[FilePath | None] = ()) -> None:
    """Those of the file that is being replaced, under any name by which a reader would find one."""
    spared = {identity_of(each) for each in kept if each is not None}
    for name in {os.fspath(path), os.path.realpath(path)}:
        stem, extension = os.path.splitext(name)
        indexes = [name + ending for ending in INDEX_ENDINGS]
        indexes += [stem + PICARD_INDEX_ENDINGS[extension]] if extension in PICARD_INDEX_ENDINGS else []
        for index in indexes:
            if os.path.isfile(index) and identity_of(index) not in spared:
                try:
                    with contextlib.suppress(FileNotFoundError):
                        os.remove(index)
                except OSError as error:
                    raise SureseedError(f"{index}: cannot remove this old index: {error.strerror}") from error


def check_temp_dir(output: Output) -> None:
    if output.temp_dir is not None and not os.path.isdir(output.temp_dir):
        raise SureseedError(f"{output.temp_dir}: there is no such folder for temporary files")
