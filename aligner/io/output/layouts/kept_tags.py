"""The tags that a record inherits: its read group, and those of the read's comment or of its BAM record."""

import logging
from typing import NamedTuple

import numpy as np

from aligner.io.batch import TAGGED, ReadBatch
from aligner.io.output.layouts.tag_values import INVALID, LOWER_CASE, SPACE, STRING, is_digit, put_value
from aligner.io.output.layouts.tags import MATE_SCORE, OWN_TAGS, XG, XM, XR, YD
from aligner.io.output.settings import Encoding
from aligner.io.output.text import (
    SLACK,
    TAB,
    Strings,
    length_of,
    put_byte,
    put_bytes,
    put_string,
    strings_of,
    word_of,
)
from aligner.io.records import UNCONVERTED
from index.io.letters import shown
from seeddesign.native import Array, inlined, kernel, load_uint32, store_uint32

COLON, LETTER_A, LETTER_Z = b":az"
FRAME_BYTES = 5  # XX:T:
READ_GROUP = word_of(b"RG")
ALWAYS = np.iinfo(np.int32).max


class Keeping(NamedTuple):
    common: Strings  # the tags of every record
    groups: Strings  # the IDs that the header declares
    comments: bool
    binary: bool


@inlined
def is_letter(byte: int) -> bool:
    return LETTER_A <= byte | LOWER_CASE <= LETTER_Z


@inlined
def starts_a_tag(text: Array, at: int, end: int) -> bool:
    if at + FRAME_BYTES > end or text[at + 2] != COLON or text[at + 4] != COLON:
        return False
    return (
        is_letter(text[at])
        and (is_letter(text[at + 1]) or is_digit(text[at + 1]))
        and is_letter(text[at + 3])
    )


@inlined
def field_at(text: Array, start: int, end: int, is_comment: bool) -> tuple[int, int]:
    """The next field's start and end. A string may hold spaces, so a space ends it only before a tag."""
    while start < end and (text[start] == TAB or text[start] == SPACE):
        start += 1
    stop, has_spaces = start, start + 3 < end and text[start + 3] == STRING
    while stop < end and text[stop] != TAB:
        if is_comment and text[stop] == SPACE and (not has_spaces or starts_a_tag(text, stop + 1, end)):
            break
        stop += 1
    while is_comment and stop > start and text[stop - 1] == SPACE:
        stop -= 1
    return start, stop


@kernel
def group_number(groups: Strings, text: Array, start: int, length: int) -> int:
    """-1 if the header does not declare it."""
    for group in range(len(groups.starts) - 1):
        if length_of(groups, group) == length:
            same = 0
            while same < length and groups.text[groups.starts[group] + same] == text[start + same]:
                same += 1
            if same == length:
                return group
    return -1


@kernel
def keep_tags(tags: Strings, batch: ReadBatch, keeping: Keeping, taken: Array, converted: Array) -> int:
    """Fill `tags`. Returns the first read with a field that is no valid tag, or -1.

    `taken` has an entry for each name of a tag: the last read, from 1, that has it, or ALWAYS.
    """
    out, text, at, first_invalid = tags.text, batch.text, 0, -1
    for number in range(len(batch.reads)):
        read = batch.reads[number]
        at = put_string(out, at, keeping.common, 0)
        if converted[number]:
            taken[XM] = taken[XR] = taken[XG] = taken[YD] = number + 1
        is_comment, stop = (read.flags & TAGGED) == 0, read.tags_start
        end = stop + (read.tags_length if keeping.comments or not is_comment else 0)
        while True:
            start, stop = field_at(text, stop, end, is_comment)
            if start == end:
                break
            name, value, after = load_uint32(text, start) & 0xFFFF, start + FRAME_BYTES, INVALID
            if starts_a_tag(text, start, stop):
                if taken[name] > number:
                    continue
                store_uint32(out, at, name)
                after = put_value(out, at + 2, text[start + 3], text, value, stop)
            if name == READ_GROUP and after != INVALID:
                is_known = group_number(keeping.groups, text, value, stop - value) >= 0
                after = after if is_known and text[start + 3] == STRING else INVALID
            if after != INVALID:
                at = (
                    after
                    if keeping.binary
                    else put_bytes(out, put_byte(out, at, TAB), text, start, stop - start)
                )
                taken[name] = number + 1
            elif first_invalid < 0:
                first_invalid = number
        tags.starts[number + 1] = at
    return first_invalid


class TagKeeper:
    """A read's own tags give way to those that we write."""

    def __init__(self, encoding: Encoding) -> None:
        group, layout = encoding.group, encoding.layout
        binary, self.is_table = layout == "bam", layout not in ("sam", "bam")
        common = b"" if group is None else b"RGZ%b\0" % group if binary else b"\tRG:Z:%b" % group
        self.keeping = Keeping(
            strings_of([common]), strings_of(encoding.declared_groups), encoding.copy_comment, binary
        )
        self.own_names = list(map(word_of, OWN_TAGS))
        self.own_names += [READ_GROUP] * (group is not None) + [MATE_SCORE] * encoding.markdup
        self.has_warned = False

    def tags_of(self, batch: ReadBatch, rows: Array) -> Strings:
        """The value of `Labels.tags`."""
        reads, common = batch.reads, self.keeping.common
        # The first pair tells, as each file is of one kind.
        if self.is_table or not (self.keeping.comments or (reads["flags"][:2] & TAGGED).any()):
            return common
        # In BAM's form, a number of one digit and its comma take four bytes.
        room = 2 * int(reads["tags_length"].sum()) + len(reads) * int(common.starts[1]) + 2 * SLACK
        tags = Strings(np.empty(room, np.uint8), np.zeros(len(reads) + 1, np.int64))
        taken = np.zeros(1 << 15, np.int32)
        taken[self.own_names] = ALWAYS
        converted = np.zeros(len(reads), bool)
        converted[rows["read"][rows["conversion"] != UNCONVERTED]] = True
        invalid = keep_tags(tags, batch, self.keeping, taken, converted)
        if invalid >= 0 and not self.has_warned:
            self.has_warned = True
            start, length, *field = reads[["name_start", "name_length", "tags_start", "tags_length"]][invalid]
            logging.getLogger("sureseed").warning(
                "left out what is no SAM tag, or a read group that the header lacks, first in %s of read %s",
                shown(batch.text[field[0] :][: field[1]].tobytes().strip()),
                batch.text[start:][:length].tobytes().decode(),
            )
        return tags
