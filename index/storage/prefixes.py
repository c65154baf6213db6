"""An index in the five files that bwa makes under a prefix, as workflows look for those and pass on no other.

    .ann  the manifest      .pac  the reference      .bwt  the library      .amb  the stamp      .sa  a note

Such an index goes by the path of its manifest, where any other goes by its folder.
"""

from pathlib import Path

MANIFEST, REFERENCE, LIBRARY, STAMP, NOTE = ".ann", ".pac", ".bwt", ".amb", ".sa"
FOLDER_ENDING = ".sureseed"


def is_prefixed(place: Path) -> bool:
    return place.suffix == MANIFEST and not place.is_dir()


def first_byte(path: Path) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(1)
    except OSError:
        return b""


def is_bwa_s(manifest: Path) -> bool:
    return first_byte(manifest) not in (b"", b"{")


def own_manifest(prefix: str) -> Path | None:
    """In bwa's order."""
    paths = (Path(f"{prefix}{middle}{MANIFEST}").absolute() for middle in (".64", ""))
    return next((path for path in paths if first_byte(path) == b"{"), None)
