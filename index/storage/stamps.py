"""The cheap proof that a reference file is unchanged since its letters were compared with an index."""

import contextlib
import os
import stat
import time
from pathlib import Path

from index.io.atomic import atomic_output
from index.storage.prefixes import STAMP, is_prefixed
from seeddesign.errors import SureseedError

STAMP_NAME = "sureseed.stamp"
# File systems keep times in steps of up to two seconds, and a second edit within one step leaves no trace.
SETTLING_NANOSECONDS = 2 * 10**9


def file_stamp(path: str) -> str | None:
    """Text that any later change to the file will change, or None. Take it before reading the file."""
    try:
        status = os.stat(path)
    except OSError:
        return None  # the reader will say why
    if path == "-" or not stat.S_ISREG(status.st_mode):
        return None
    if time.time_ns() - status.st_ctime_ns < SETTLING_NANOSECONDS:
        return None
    # Unlike the modification time, the time of the last status change cannot be set back.
    return f"{status.st_size} {status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"


def stamp_line(digest: str, stamp: str | None) -> bytes:
    return f"{digest} {stamp}\n".encode()


def is_stamped(folder: Path, digest: str, stamp: str | None) -> bool:
    path = folder.with_suffix(STAMP) if is_prefixed(folder) else folder / STAMP_NAME
    try:
        return stamp is not None and path.read_bytes() == stamp_line(digest, stamp)
    except OSError:
        return False


def keep_stamp(folder: Path, digest: str, stamp: str | None) -> None:
    """Spare later runs the comparison, where the folder can be written.

    The files under a prefix are left alone: a workflow would take a change for a new index.
    """
    if stamp is not None and not is_prefixed(folder) and not is_stamped(folder, digest, stamp):
        with contextlib.suppress(OSError, SureseedError), atomic_output(folder / STAMP_NAME) as file:
            file.write(stamp_line(digest, stamp))
