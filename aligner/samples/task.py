"""Maps one sample, on this machine or on a worker that sees the same files."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from aligner.io.output.files.conversion import scratch_folder
from aligner.io.output.files.paths import remove_indexes
from aligner.io.output.settings import Output
from aligner.mapping.files import map_lanes
from aligner.mapping.options import MapOptions
from aligner.mapping.summary import MapSummary
from aligner.pipeline.settings import Workers
from aligner.samples.receipts import SUFFIX, Recipe, write_receipt
from aligner.samples.sheet import Sample
from index import Index
from seeddesign.errors import SureseedError


class Task(NamedTuple):
    """Its paths are absolute."""

    sample: Sample
    reference: str
    folder: Path
    output: Output
    options: MapOptions
    recipe: Recipe

    @property
    def path(self) -> Path:
        return self.folder / f"{self.sample.name}.{self.output.format}"

    @property
    def receipt(self) -> Path:
        return self.folder / f"{self.sample.name}{SUFFIX}"


def map_sample(
    task: Task, index: Index, workers: Workers, check: Callable[[], None] = lambda: None
) -> MapSummary:
    """It writes in a scratch folder, so that a process that is killed leaves no draft among the samples."""
    with scratch_folder(task.folder) as scratch:
        output = task.output._replace(path=scratch / task.path.name)
        try:
            summary = map_lanes(
                lambda: index, task.reference, task.sample.lanes, output, task.options, workers, True, check
            )
        except SureseedError as error:
            raise SureseedError(str(error).replace(str(scratch), str(task.folder))) from error
        names = sorted(name for name in os.listdir(scratch) if name.startswith(task.path.name))
        remove_indexes(task.path)  # an earlier run may have sorted
        for name in names:
            os.replace(scratch / name, task.folder / name)
    write_receipt(task.receipt, task.recipe, names, summary)
    return summary
