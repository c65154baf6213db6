"""One writer at a time in an index's folder, and clearing what writers leave. Readers take no lock."""

import contextlib
import fcntl
import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path

from index.storage.contents import FILE_PATTERN
from index.storage.manifest import MANIFEST_NAME, read_manifest
from seeddesign.errors import SureseedError

LOCK_NAME = "sureseed.lock"


def take_lock(descriptor: int, folder: Path) -> bool:
    """False on a file system without locks."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        logging.getLogger("sureseed").info("waiting for another build in %s", folder)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError:
        return False
    return True


def remove_unlisted(folder: Path) -> None:
    """Remove replaced files, and those of builds that failed or were killed. No other file is touched."""
    with contextlib.suppress(OSError, SureseedError):
        manifest = read_manifest(folder)
        files = [manifest.reference, *manifest.libraries.values()] if manifest else []
        for name in set(os.listdir(folder)) - {MANIFEST_NAME, *(file.name for file in files)}:
            if re.search(FILE_PATTERN, name) or name.startswith(f".{MANIFEST_NAME}."):
                (folder / name).unlink()


@contextlib.contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    path, is_new = folder / LOCK_NAME, not folder.exists()
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        with open(path, "ab") as lock:
            locked = take_lock(lock.fileno(), folder)
            if locked and not (path.exists() and os.path.samestat(path.stat(), os.fstat(lock.fileno()))):
                continue  # the writer before has removed this file, so a third could lock a new one
            try:
                if locked:
                    remove_unlisted(folder)
                yield
                return
            finally:
                if locked:
                    remove_unlisted(folder)
                with contextlib.suppress(OSError):
                    path.unlink()
                    if is_new:
                        folder.rmdir()  # only if nothing was saved
