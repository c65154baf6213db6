"""What makes two reads duplicates: they are of one *group*, and have the same ends.

A group is a library, with the read's barcodes and its converted strand. An end is a contig, an unclipped
position and a strand. docs/pipelines.md has the rule for users.
"""

from typing import Any, NamedTuple

import numpy as np

from aligner.io.output.describing.details import Described
from aligner.io.output.describing.methylation import is_top_strand
from aligner.io.output.layouts.kept_tags import READ_GROUP, group_number
from aligner.io.output.layouts.tags import quality_score, tags_number
from aligner.io.output.settings import Encoding
from aligner.io.output.sorting.piles import opens_template
from aligner.io.output.text import Strings, strings_of, word_of
from aligner.io.records import FAILED_QC, MATE_UNMAPPED, PAIRED, REVERSE, UNCONVERTED, UNMAPPED
from index.kernels.reference import Reference, contig_numbers
from seeddesign.native import Array, folded_product, inlined, kernel, load_uint32

SIGNATURE = np.dtype(
    [
        ("one", "i8"),  # the two ends, each XORed with a hash of the group
        ("other", "i8"),
        ("rank", "i8"),  # score << TEMPLATE_BITS, less the template's number: the highest is no duplicate
    ]
)
TEMPLATE_BITS = 40
MOST_SCORE = (1 << 22) - 1
END_OF_A_PAIR = np.iinfo(np.int64).max  # a rank that outdoes any single read, and is never marked
NO_END = -1
POSITION_BIAS = 1 << 25  # an unclipped end may lie before its contig
MIXER = 0x2545F4914F6CDD1D

RX, UB, CB, BX = map(word_of, b"RX UB CB BX".split())  # UMIs, and the barcodes of cells and linked reads
STRING, HEX, ARRAY, COLON, UNDERSCORE = b"ZHB:_"
VALUE_BYTES = np.zeros(256, np.uint8)
VALUE_BYTES[list(b"AcCsSiIf")] = [1, 1, 1, 2, 2, 4, 4, 4]
IN_UMI = np.zeros(256, np.uint8)
IN_UMI[list(b"ACGTN+-r")] = 1  # BCL Convert joins two with +, and starts a reversed one with r
SHORTEST_UMI = 6


class Grouping(NamedTuple):
    groups: Strings  # the IDs that the header declares
    libraries: Array  # int64: that of a read without a group, and then each group's
    circles: Array  # int64, a contig: its length if it is a circle, or else 0
    merged: bool  # single reads are whole fragments


def grouping_of(reference: Reference, encoding: Encoding) -> Grouping:
    circles, sizes = (
        contig_numbers(reference, encoding.circles, "circular"),
        np.zeros(len(reference.names), np.int64),
    )
    sizes[circles] = np.diff(reference.packed.contig_starts)[circles]
    libraries = np.array([0, *encoding.libraries], np.int64)
    return Grouping(strings_of(encoding.declared_groups), libraries, sizes, encoding.merged)


@inlined
def mixed(digest: int, word: int) -> int:
    return folded_product(digest ^ word ^ MIXER >> 7, MIXER)


@kernel
def digest_of(text: Array, start: int, end: int) -> int:
    digest = 0
    for at in range(start, end):
        digest = mixed(digest, int(np.int64(text[at])))
    return digest


@inlined
def end_of_tag(text: Array, start: int) -> int:
    kind, at = text[start + 2], start + 3
    if kind == ARRAY:
        return at + 5 + int(np.int64(VALUE_BYTES[text[at]])) * load_uint32(text, at + 1)
    if kind != STRING and kind != HEX:
        return at + int(np.int64(VALUE_BYTES[kind]))
    while text[at]:
        at += 1
    return at + 1


@inlined
def umi_in_name(text: Array, read: Any) -> int:
    """A digest of the bases that end the name, after a colon or an underscore; 0 if there are none."""
    start = end = read.name_start + read.name_length
    while start > read.name_start + 1 and IN_UMI[text[start - 1]]:
        start -= 1
    is_apart = text[start - 1] == COLON or text[start - 1] == UNDERSCORE
    return digest_of(text, start, end) if is_apart and end - start >= SHORTEST_UMI else 0


@kernel
def group_of(described: Described, tags: Strings, grouping: Grouping, read: int, conversion: int) -> int:
    """`tags` has those that the reads inherit, in BAM's form."""
    number, text, library, barcodes = tags_number(tags, read), tags.text, 0, 0
    start = tags.starts[number]
    while start < tags.starts[number + 1]:
        name, end = load_uint32(text, start) & 0xFFFF, end_of_tag(text, start)
        if name == READ_GROUP:
            library = grouping.libraries[1 + group_number(grouping.groups, text, start + 3, end - start - 4)]
        elif name == RX or name == UB or name == CB or name == BX:
            barcodes ^= digest_of(text, start, end)  # in any order
        start = end
    strand = 0 if conversion == UNCONVERTED else 1 + is_top_strand(conversion)
    barcodes ^= umi_in_name(described.batch.text, described.batch.reads[read])
    return mixed(mixed(0, library << 2 | strand), barcodes)


@inlined
def end_of(grouping: Grouping, detail: Any, three_prime: bool) -> int:
    reverse, size = detail.flag & REVERSE != 0, grouping.circles[detail.contig]
    if reverse != three_prime:
        position = detail.position + detail.span + detail.right_clip - 1
    else:
        position = detail.position - detail.left_clip
    position = position % size if size else position
    return int(np.int64(detail.contig)) << 35 | (position + POSITION_BIAS) << 2 | three_prime << 1 | reverse


@inlined
def sign(signatures: Array, count: int, group: int, one: int, other: int, rank: int) -> int:
    signature = signatures[count]
    signature.one, signature.other, signature.rank = one ^ group, other ^ mixed(group, 1), rank
    return count + 1


@kernel
def sign_templates(signatures: Array, described: Described, tags: Strings, grouping: Grouping) -> int:
    """Templates count from 0 here. Returns how many signatures there are: three for a pair."""
    rows, details, count, template = described.rows, described.details, 0, -1
    for first in range(len(rows)):
        flag = details[first].flag
        if not opens_template(flag):
            continue
        template += 1
        own = rows[first].mate + 0 if flag & PAIRED and flag & UNMAPPED else first
        if own < 0 or details[own].flag & (UNMAPPED | FAILED_QC):
            continue
        group = group_of(described, tags, grouping, rows[first].read, rows[own].conversion)
        one, other = end_of(grouping, details[own], False), NO_END
        score = quality_score(described, rows[own].read)
        if details[own].flag & (PAIRED | MATE_UNMAPPED) == PAIRED:
            mate = rows[own].mate
            other = end_of(grouping, details[mate], False)
            one, other = min(one, other), max(one, other)
            score += quality_score(described, rows[mate].read)
            count = sign(signatures, count, group, one, NO_END, END_OF_A_PAIR)
            count = sign(signatures, count, group, other, NO_END, END_OF_A_PAIR)
        elif grouping.merged and not flag & PAIRED:
            other = end_of(grouping, details[own], True)
        rank = (min(score, MOST_SCORE) << TEMPLATE_BITS) - template
        count = sign(signatures, count, group, one, other, rank)
    return count


def signatures_of(described: Described, tags: Strings, grouping: Grouping) -> bytes:
    signatures = np.empty(2 * len(described.rows), SIGNATURE)
    return signatures[: sign_templates(signatures, described, tags, grouping)].tobytes()
