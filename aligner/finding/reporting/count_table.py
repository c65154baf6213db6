"""The table of `find --count`: a line a query, with its hits at each distance."""

import numpy as np

from aligner.finding.reporting.results import Results
from aligner.io.batch import ReadBatch
from aligner.io.output.text import (
    NEWLINE,
    SLACK,
    STAR,
    TAB,
    Strings,
    put_byte,
    put_bytes,
    put_column,
    put_string,
    strings_of,
)
from aligner.io.records import MARK_NAMES, TOO_SHORT
from seeddesign.native import Array, kernel

NOTES = strings_of(name.encode() or b"*" for name in MARK_NAMES)
NUMBER_ROOM = 17


def count_heading(distances: int) -> bytes:
    return "\t".join(["query", "total", *(f"distance_{d}" for d in range(distances)), "note\n"]).encode()


def count_lines(batch: ReadBatch, results: Results) -> bytes:
    width = 1 + batch.paired
    reads = batch.reads[results.span.start * width : results.span.stop * width : width].copy()
    line_room = NUMBER_ROOM * (results.counts.shape[1] + 1) + len(NOTES.text)
    text = np.empty(int(reads["name_length"].sum()) + len(reads) * line_room + SLACK, np.uint8)
    return text[: write_lines(batch.text, reads, results.units, results.counts, NOTES, text)].tobytes()


@kernel
def write_lines(names: Array, reads: Array, units: Array, counts: Array, notes: Strings, text: Array) -> int:
    at = 0
    for place in range(len(units)):
        at = put_byte(
            text, put_bytes(text, at, names, reads[place].name_start, reads[place].name_length), TAB
        )
        for distance in range(-1, counts.shape[1]):
            if units[place].mark == TOO_SHORT:
                at = put_byte(text, put_byte(text, at, STAR), TAB)
            else:
                at = put_column(text, at, units[place].wanted if distance < 0 else counts[place, distance])
        at = put_byte(text, put_string(text, at, notes, units[place].mark), NEWLINE)
    return at
