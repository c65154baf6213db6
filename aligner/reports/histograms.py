"""Counts primary records by insert size, MAPQ, edit distance and proof."""

import itertools
from collections.abc import Iterator

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.output.describing.details import Described, Describer, Style
from aligner.io.records import ABSENT, FIRST_MATE, PROPER_PAIR, SECONDARY, SUPPLEMENTARY, UNMAPPED, Records
from aligner.pipeline.job import Counts, Job
from index import Reference

HIGHEST = {"insert_size": 20_000, "mapq": 255, "edit_distance": 255, "proof": 255}  # each stands for more too
PROPER_FIRST_MATE = PROPER_PAIR | FIRST_MATE

Histograms = dict[str, dict[int, int]]


def count_values(described: Described, counts: Counts) -> None:
    rows, details, flags = described.rows, described.details, described.details["flag"]
    mapped = flags & (UNMAPPED | SECONDARY | SUPPLEMENTARY) == 0
    proper = mapped & (flags & PROPER_FIRST_MATE == PROPER_FIRST_MATE)
    values = {
        "insert_size": np.abs(details["template_length"][proper]),
        "mapq": rows["mapq"][mapped],
        "edit_distance": details["distance"][mapped],
        "proof": rows["proof"][mapped & (rows["proof"] != ABSENT)],
    }
    for name, highest in HIGHEST.items():
        counts["histogram", name] += np.bincount(np.minimum(values[name], highest), minlength=highest + 1)


class WithHistograms(Job):
    """Another job, whose records are counted. It asks the output layer, which alone knows NM and TLEN."""

    def __init__(self, job: Job) -> None:
        self.job, self.block_reads, self.header_lines = job, job.block_reads, job.header_lines
        self.merged = job.merged

    @property
    def reference(self) -> Reference:  # type: ignore[override]
        return self.job.reference

    def __call__(self, batch: ReadBatch, counts: Counts) -> Iterator[Records | bytes]:
        describe = Describer(self.reference.packed, Style())
        for records in self.job(batch, counts):
            assert isinstance(records, Records)
            count_values(describe(batch, records), counts)
            yield records


def histograms_of(counts: Counts) -> Histograms:
    return {
        name: {
            value: count for value, count in enumerate(np.ravel(counts["histogram", name]).tolist()) if count
        }
        for name in HIGHEST
    }


def quantile(counts: dict[int, int], share: float) -> int:
    """The least value that this share of a histogram does not exceed."""
    values, enough = sorted(counts), share * sum(counts.values())
    sums = itertools.accumulate(counts[value] for value in values)
    return next(value for value, so_far in zip(values, sums, strict=True) if so_far >= enough)
