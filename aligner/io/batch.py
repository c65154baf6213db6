"""A batch of parsed reads: what the input layer hands to the search and to the output layer."""

from typing import NamedTuple

import numpy as np

from seeddesign.native import Array

TEXT_PADDING = 64  # readable bytes before the first field and after the last, for whole-vector loads

# Starts are offsets into `ReadBatch.text`.
READ = np.dtype(
    [
        ("name_start", "i4"),  # the QNAME: no comment, no mate suffix, valid in SAM
        ("name_length", "i4"),
        ("sequence_start", "i4"),  # letters as the file has them, in either case, on one line
        ("length", "i4"),
        ("quality_start", "i4"),  # Phred+33, or -1 where the file has no qualities
        ("tags_start", "i4"),  # tags kept from BAM or CRAM input, as SAM text with a tab before each
        ("tags_length", "i4"),
    ],
    align=True,
)


class ReadBatch(NamedTuple):
    text: Array  # uint8
    reads: Array  # READ; in a paired batch, reads 2i and 2i + 1 are mates
    paired: bool
