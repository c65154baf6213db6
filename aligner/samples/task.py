"""Maps one sample, on this machine or on a worker that sees the same files."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from aligner.coverage.depths import Depths
from aligner.coverage.tables import moments_of, run_table
from aligner.io.output.files.conversion import scratch_folder
from aligner.io.output.files.destination import open_destination
from aligner.io.output.files.paths import remove_indexes
from aligner.io.output.settings import Output
from aligner.mapping.files import map_lanes
from aligner.mapping.options import MapOptions
from aligner.pipeline.settings import Workers
from aligner.reports.summary import MapSummary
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
    alignments: bool = True
    coverage: bool = False

    @property
    def path(self) -> Path:
        return self.folder / f"{self.sample.name}.{self.output.format}"

    @property
    def receipt(self) -> Path:
        return self.folder / f"{self.sample.name}{SUFFIX}"

    @property
    def table(self) -> Path:
        return self.folder / f"{self.sample.name}.coverage.tsv"

    @property
    def moments(self) -> Path:
        return self.folder / f"{self.sample.name}.depths.bin"

    @property
    def products(self) -> list[Path]:
        """What this run wants of the sample."""
        return [self.path] * self.alignments + [self.table, self.moments] * self.coverage


def write_depths(task: Task, scratch: Path, depths: Depths) -> None:
    for path, pieces in (task.table, run_table(depths)), (task.moments, [moments_of(depths)]):
        with open_destination(scratch / path.name) as file:
            for piece in pieces:
                file.write(piece)


def map_sample(
    task: Task, index: Index, workers: Workers, check: Callable[[], None] = lambda: None
) -> MapSummary:
    """It writes in a scratch folder, so that a process that is killed leaves no draft among the samples."""
    with scratch_folder(task.folder) as scratch:
        output = task.output._replace(path=scratch / task.path.name) if task.alignments else None
        take = functools.partial(write_depths, task, scratch) if task.coverage else None
        try:
            summary = map_lanes(
                lambda: index,
                task.reference,
                task.sample.lanes,
                output,
                task.options,
                workers,
                True,
                check,
                take,
            )
        except SureseedError as error:
            raise SureseedError(str(error).replace(str(scratch), str(task.folder))) from error
        starts = tuple(path.name for path in task.products)
        names = sorted(name for name in os.listdir(scratch) if name.startswith(starts))
        if output:
            remove_indexes(task.path)  # an earlier run may have sorted
        for name in names:
            os.replace(scratch / name, task.folder / name)
    write_receipt(task.receipt, task.recipe, names, summary)
    return summary
