"""Files that appear whole or not at all."""

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from seeddesign.errors import SureseedError


@contextlib.contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield the path of an empty file to write, which takes the name `path` if the block ends without error.

    A device or a pipe cannot be replaced, so it is yielded as it is.
    """
    if os.path.isdir(path):
        raise SureseedError(f"{path}: cannot write: it is a folder")
    if os.path.exists(path) and not os.path.isfile(path):
        yield Path(path)
        return
    target = Path(os.path.realpath(path))  # write through a symbolic link, as a shell would
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.partial")
    try:
        draft.touch(exist_ok=False)
        yield draft
        with contextlib.suppress(OSError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        if error.strerror and str(error.filename) in ("None", str(draft)):
            raise SureseedError(f"{path}: cannot write: {error.strerror}") from error
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def atomic_output(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """`atomic_path`, opened for writing."""
    with atomic_path(path) as draft, open(draft, "wb") as file:
        yield file
