"""The manifest, which says what an index holds. Replacing it is the one step that changes an index."""

import json
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from index.anchors.seed import AnchoredSeed
from index.io.atomic import atomic_output
from index.storage.arrays import ArrayFile
from index.storage.errors import UnusableIndexError
from index.storage.prefixes import is_prefixed
from seeddesign.errors import SureseedError
from seeddesign.seed import Seed

FORMAT = 3  # 2 adds anchored libraries, and 3 wide ones; an index is written in the first that holds it
MANIFEST_NAME = "sureseed.json"

LibraryKey = tuple[Seed, int]  # a seed and a stride


class Manifest(NamedTuple):
    digest: str  # of the packed reference
    reference: ArrayFile
    libraries: dict[LibraryKey, ArrayFile]
    circular: tuple[str, ...] | None = None  # names of contigs; None in an index from before they were kept


def content_checksum(content: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(content, sort_keys=True, separators=(",", ":")).encode())


def is_wide(seed: Seed, file: ArrayFile) -> bool:
    """Such a library's file has one more array, the wraps."""
    return len(file.lengths) > 2 + isinstance(seed, AnchoredSeed)


def format_of(manifest: Manifest) -> int:
    if any(is_wide(seed, file) for (seed, _), file in manifest.libraries.items()):
        return 3
    return 2 if any(isinstance(seed, AnchoredSeed) for seed, _ in manifest.libraries) else 1


def manifest_path(folder: Path) -> Path:
    return folder if is_prefixed(folder) else folder / MANIFEST_NAME


def listed_file(folder: Path, entry: dict[str, Any]) -> ArrayFile:
    """The files under a prefix may be renamed together, so there only a name's ending counts."""
    file = ArrayFile(**entry)
    if is_prefixed(folder):
        return file._replace(name=str(folder.absolute().with_suffix(Path(file.name).suffix)))
    return file


def write_manifest(folder: Path, manifest: Manifest) -> None:
    content = {
        "format": format_of(manifest),
        "digest": manifest.digest,
        "reference": manifest.reference._asdict(),
        "circular": manifest.circular,
        "libraries": [
            {"seed": seed.pattern, "stride": stride, "file": file._asdict()}
            | ({"anchored": True} if isinstance(seed, AnchoredSeed) else {})
            for (seed, stride), file in manifest.libraries.items()
        ],
    }
    with atomic_output(manifest_path(folder)) as file:
        file.write(json.dumps({**content, "crc32": content_checksum(content)}, indent=1).encode() + b"\n")


def key_of(library: dict[str, Any]) -> LibraryKey:
    return (AnchoredSeed if "anchored" in library else Seed)(library["seed"]), library["stride"]


def read_manifest(folder: Path) -> Manifest | None:
    """None if the folder holds no index."""
    path = manifest_path(folder)
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise SureseedError(
                f"{path}: the index has format {content['format']}, newer than this version's {FORMAT}; "
                "upgrade Sureseed, or build an index in another folder"
            )
        if content.pop("crc32") != content_checksum(content):
            raise UnusableIndexError(path, "is damaged: its checksum differs")
        libraries = {
            key_of(library): listed_file(folder, library["file"]) for library in content["libraries"]
        }
        circular = None if content.get("circular") is None else tuple(content["circular"])
        return Manifest(content["digest"], listed_file(folder, content["reference"]), libraries, circular)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise UnusableIndexError(path, "is truncated or damaged") from error
