"""A finished sample's receipt: what its file was made from, and its summary. A rerun skips such a sample."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from aligner.io.output.settings import FilePath, Output
from aligner.mapping.driver.contig_roles import alt_file
from aligner.mapping.options import MapOptions
from aligner.pipeline.settings import ReadFiles
from aligner.reports.summary import MapSummary
from aligner.samples.sheet import Sample
from index.io.atomic import atomic_output
from index.storage.manifest import LibraryKey
from seeddesign.version import VERSION

SUFFIX = ".sureseed.json"
WITHOUT_EFFECT = ("path", "mates", "chunk_bytes", "command_line", "sort_memory", "temp_dir")  # on the records
PROBES, PROBE_BYTES = 16, 1 << 16

Recipe = dict[str, Any]


def stamp_of(path: FilePath) -> list[int]:
    """It survives a move of the folder, and is the same on every machine that shares the file."""
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


def label_of(path: FilePath) -> tuple[Any, ...]:
    return os.path.basename(path), *stamp_of(path)


def content_of(path: FilePath) -> str:
    """A digest of blocks from end to end. Reading all of a finished sheet's reads could take hours."""
    digest, last = hashlib.sha256(), max(os.path.getsize(path) - PROBE_BYTES, 0)
    with open(path, "rb") as file:
        for start in sorted({last * probe // (PROBES - 1) for probe in range(PROBES)}):
            digest.update(os.pread(file.fileno(), PROBE_BYTES, start))
    return digest.hexdigest()


def files_of(sample: Sample) -> list[FilePath]:
    return [path for reads, _ in sample.lanes for path in (reads.path, reads.mates) if path]


def as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))


def effective(settings: Output | ReadFiles | MapOptions) -> dict[str, Any]:
    return as_json({key: value for key, value in settings._asdict().items() if key not in WITHOUT_EFFECT})


def recipe_of(
    sample: Sample, reference: FilePath, output: Output, options: MapOptions, libraries: list[LibraryKey]
) -> Recipe:
    """All that decides a sample's records, as it reads back from JSON."""
    lanes = [
        {
            "read_group": group,
            "files": [label_of(path) for path in (reads.path, reads.mates) if path],
            "reading": effective(reads),
        }
        for reads, group in sample.lanes
    ]
    alts = alt_file(reference)
    anchored, *spaced = ({"seed": str(seed), "stride": stride} for seed, stride in libraries)
    recipe = {
        "version": VERSION,
        "reference": label_of(reference),
        "alt_file": stamp_of(alts) if alts else None,
        "lanes": lanes,
        "contents": [content_of(path) for path in (reference, alts, *files_of(sample)) if path],
        "index": anchored,
        "spaced": spaced,
        "options": effective(options),
        "output": effective(output),
    }
    return as_json(recipe)


def write_receipt(path: Path, recipe: Recipe, files: list[str], summary: MapSummary) -> None:
    stamps = {name: stamp_of(path.with_name(name)) for name in files}
    receipt = {"recipe": recipe, "files": stamps, "summary": summary._asdict()}
    with atomic_output(path) as file:
        file.write(json.dumps(receipt).encode() + b"\n")


def with_number_keys(mapping: dict[str, Any]) -> dict[Any, Any]:
    return {int(key) if key.isdecimal() else key: value for key, value in mapping.items()}


def finished_summary(path: Path, recipe: Recipe, wanted: Iterable[Path]) -> MapSummary | None:
    """None unless the receipt is of this recipe, lists the wanted files, and they are as it left them."""
    try:
        receipt = json.loads(path.read_bytes())
        unchanged = all(stamp_of(path.with_name(name)) == stamp for name, stamp in receipt["files"].items())
        unchanged &= all(file.name in receipt["files"] for file in wanted)
        if unchanged and receipt["recipe"] == recipe:
            return MapSummary(**json.loads(json.dumps(receipt["summary"]), object_hook=with_number_keys))
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        pass  # it is missing or damaged
    return None
