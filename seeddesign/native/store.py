"""The folders that hold machine code: the user's cache, and one inside the installation.

A file is a line of result types, a line with the SHA-256 of its name and the rest, and an object file.
"""

import contextlib
import functools
import hashlib
import logging
import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

from seeddesign.native.targets import Target

INSTALLATION = Path(__file__).with_name("prepared")
CACHE_BYTES = 64 << 20  # some tens of sets of all kernels
FILE_NAME = r"\w+_[0-9a-f]{32}\.[0-9a-f]{8}(\.[0-9a-f]{12})?"  # a draft has the second ending
FILE_START = rb"[\w ]*\n[0-9a-f]{64}\n"


class Compiled(NamedTuple):
    results: tuple[str, ...]
    code: bytes


def cache_folder() -> Path | None:
    """None for a user with no home folder."""
    if chosen := os.environ.get("SURESEED_CACHE"):
        return Path(chosen)
    if os.path.isabs(caches := os.environ.get("XDG_CACHE_HOME", "")):
        return Path(caches, "sureseed")
    home = os.path.expanduser("~") if os.environ.get("HOME") != "" else ""
    return Path(home, ".cache", "sureseed") if os.path.isabs(home) and os.path.isdir(home) else None


def file_name(symbol: str, target: Target) -> str:
    return f"{symbol}.{hashlib.sha256(' '.join(target).encode()).hexdigest()[:8]}"


def checksum(path: Path, header: bytes, code: bytes) -> bytes:
    """It covers the name, as sound code for another kernel or CPU would crash the run."""
    return hashlib.sha256(path.name.encode() + b"\n" + header + code).hexdigest().encode()


def read_code(path: Path) -> Compiled | None:
    try:
        header, stated, code = path.read_bytes().split(b"\n", 2)
    except (OSError, ValueError):
        return None
    return Compiled(tuple(header.decode().split()), code) if checksum(path, header, code) == stated else None


def is_private_group(group: int, owner: int) -> bool:
    """Many systems give each user a group of the same name, and a umask that lets it write."""
    import grp
    import pwd

    try:
        entry, user = grp.getgrgid(group), pwd.getpwuid(owner).pw_name
    except KeyError:
        return False
    return {entry.gr_name, *entry.gr_mem} == {user}


def others_can_write(path: Path) -> bool:
    try:
        status = path.stat()
    except OSError:
        return False  # another run has pruned it
    if status.st_uid not in (0, os.geteuid()) or status.st_mode & stat.S_IWOTH:
        return True
    return bool(status.st_mode & stat.S_IWGRP) and not is_private_group(status.st_gid, status.st_uid)


@functools.cache
def warn_of_other_writers(cache: Path) -> None:
    logging.getLogger("sureseed").warning(
        "%s: other users can change the machine code in this cache, which is run as you; "
        "set SURESEED_CACHE to a folder of your own, or run chmod -R go-w on it",
        cache,
    )


def find_code(symbol: str, targets: list[Target]) -> Compiled | None:
    """For the first of the targets that either folder has."""
    folders = [folder for folder in (cache_folder(), INSTALLATION) if folder]
    for path in (folder / file_name(symbol, target) for target in targets for folder in folders):
        if compiled := read_code(path):
            # Whoever can write in the installation can change its Python files too.
            if path.parent != INSTALLATION and (others_can_write(path.parent) or others_can_write(path)):
                warn_of_other_writers(path.parent)
            return compiled
    return None


def open_if_installed(folder: Path) -> None:
    """Let every user read the prepared code, whatever the umask of the one who prepared it."""
    for path in (folder, *folder.iterdir()) if folder == INSTALLATION else ():
        mode = stat.S_IMODE(path.stat().st_mode)
        if (opened := mode | (0o555 if path.is_dir() else 0o444)) != mode:
            path.chmod(opened)


def write_code(path: Path, compiled: Compiled) -> None:
    """Whole or not at all. Others may be allowed to read code, but never to change it."""
    header = " ".join(compiled.results).encode()
    draft = path.with_name(f"{path.name}.{os.urandom(6).hex()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o755)
        draft.touch(mode=0o644, exist_ok=False)
        draft.write_bytes(b"\n".join([header, checksum(path, header, compiled.code), compiled.code]))
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def is_code(path: Path) -> bool:
    """The folder may hold the user's own files too. A draft may be cut short anywhere."""
    with open(path, "rb") as file:
        return len(path.suffixes) > 1 or bool(re.match(FILE_START, file.read(1024)))


def prune(folder: Path) -> None:
    """Remove the code that has lain unused longest, until the rest fits. No other file is touched."""
    files = []
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            with contextlib.suppress(OSError):  # another run may be pruning too
                if re.fullmatch(FILE_NAME, path.name) and path.is_file():
                    status = path.stat()
                    files.append((max(status.st_atime, status.st_mtime), status.st_size, path))
    room = CACHE_BYTES
    for _, size, path in sorted(files, reverse=True):
        room -= size
        if room < 0:
            with contextlib.suppress(OSError):
                if is_code(path):  # only now, as reading a file counts as its use
                    path.unlink()
                else:
                    room += size
