"""A batch of parsed reads: what the input layer hands to the search and to the output layer."""

from typing import NamedTuple

import numpy as np

from seeddesign.native import Array

TEXT_PADDING = 64  # readable bytes before the first field and after the last, for whole-vector loads
MAX_NAME_LENGTH = 254  # the limit of SAM and BAM
MAX_READ_LENGTH = 1 << 24

# Starts are offsets into `ReadBatch.text`.
READ = np.dtype(
    [
        ("name_start", "i4"),  # the QNAME: no comment, no mate suffix, valid in SAM
        ("name_length", "i4"),  # 1 to MAX_NAME_LENGTH
        ("sequence_start", "i4"),  # A to Z in either case, as the file has them, and nothing else
        ("length", "i4"),  # 0 to MAX_READ_LENGTH
        ("quality_start", "i4"),  # Phred+33 from ! to ~, or -1 where the file has no qualities
        ("tags_start", "i4"),  # tags of type Z from BAM or CRAM input, as SAM text with a tab before each
        ("tags_length", "i4"),
    ],
    align=True,
)


class ReadBatch(NamedTuple):
    text: Array  # uint8; bytes outside the fields are arbitrary
    reads: Array  # READ; in a paired batch, reads 2i and 2i + 1 are mates
    paired: bool
