"""Reads a sample sheet, and refuses whatever would go wrong later."""

import itertools
import logging
import os
import re
from typing import NamedTuple

from aligner.io.output.files.paths import identity_of
from aligner.io.output.layouts.header import line_of
from aligner.io.output.settings import FilePath
from aligner.io.tables import Row, Table, columns_of, table_of
from aligner.pipeline.settings import Lane, ReadFiles
from aligner.samples.columns import COLUMNS, OF_AN_ARCHIVE, READS_ROLES
from aligner.samples.identities import check_agreement, numbered, sample_names, value_of
from aligner.samples.platforms import PLATFORMS, USUAL_PLATFORM, platform_fields
from index.io.files import InputFile
from seeddesign.errors import SureseedError

FASTQ_NAME = re.compile(r"\.f(ast)?q(\.\w+)?$", re.IGNORECASE)
MATE_MARK = re.compile(r"(?<=[._-]R)[12](?=[._-])|(?<=[._])[12](?=\.f(ast)?q)", re.IGNORECASE)
HEADER_BYTES = 1 << 20  # with the comments above it

log = logging.getLogger("sureseed")


class Sample(NamedTuple):
    name: str
    lanes: list[Lane]


class SheetReader:
    def __init__(self, table: Table, folder: str, template: ReadFiles) -> None:
        self.table, self.folder, self.template = table, folder, template
        self.columns = {role: table.column(*names) for role, names in COLUMNS.items()}
        self.unused = [column for column in table.columns if column not in self.columns.values()]
        self.samples: dict[str, Sample] = {}
        self.first_rows: dict[object, Row] = {}  # of each file, read group and unknown platform

    def cell(self, row: Row, role: str) -> str:
        return (numbered if role == "lane" else value_of)(row, self.columns[role])

    def label(self, row: Row, role: str, default: str) -> str:
        text = self.cell(row, role) or default
        if not (text.isascii() and text.isprintable()) or "\\" in text:
            raise self.table.error(row, f"the {role} {text!r} must be printable ASCII, without a backslash")
        return text

    def places_of(self, given: str) -> dict[object, str]:
        """A relative path may start at the sheet or at the working folder, as people write both."""
        places = (os.path.join(start, os.path.expanduser(given)) for start in (self.folder, ""))
        return {identity_of(place): place for place in map(os.path.abspath, places) if os.path.exists(place)}

    def file_of(self, row: Row, role: str) -> str:
        if not (given := self.cell(row, role)):
            raise self.table.error(row, f"it names no file of {role}")
        if len(found := self.places_of(given)) != 1:
            cause = f"could be {' or '.join(found.values())}" if found else "does not exist"
            raise self.table.error(row, f"the file {given!r} {cause}")
        [(identity, path)] = found.items()
        if identity is None or not os.access(path, os.R_OK):
            raise self.table.error(row, f"{given!r} is not a regular file that can be read")
        if first := self.first_rows.get(identity):
            raise self.table.error(row, f"the file {given!r} is already used in row {first.number}")
        self.first_rows[identity] = row
        return path

    def reads_of(self, row: Row) -> ReadFiles:
        has_mates = bool(self.cell(row, "mates"))
        for column in self.unused:
            is_fastq = FASTQ_NAME.search(text := row.cells[column]) and not OF_AN_ARCHIVE.fullmatch(column)
            if is_fastq and (not has_mates or self.places_of(text)):
                cause = f"the column {column} holds reads; name it reads or mates, or remove it"
                raise self.table.error(row, cause)
        if has_mates:
            path, mates = self.file_of(row, "reads"), self.file_of(row, "mates")
            return self.template._replace(path=path, mates=mates, interleaved=False, smart_pairing=False)
        role = next((role for role in READS_ROLES if self.cell(row, role)), "reads")
        return self.template._replace(path=self.file_of(row, role))

    def refuse_parted_mates(self, row: Row, name: str, reads: ReadFiles) -> None:
        """Two flowcells have the same lanes, but a lane's R1 and R2 in two rows would lose their pairing."""
        if (lane := self.cell(row, "lane")) and not reads.mates:
            folder, file = os.path.split(reads.path)
            first = self.first_rows.setdefault((name, lane, folder, MATE_MARK.sub("", file)), row)
            if first is not row:
                cause = (
                    f"the sample {name} has lane {lane} in row {first.number} too, with what seem its mates"
                )
                raise self.table.error(row, f"{cause}; put them in one row, or give each a lane of its own")

    def group_of(self, row: Row, sample: Sample) -> str:
        lane = self.label(row, "lane", str(len(sample.lanes) + 1))
        wanted = self.label(row, "group", f"{sample.name}.{lane}")
        names = itertools.chain([wanted], (f"{wanted}.{number}" for number in itertools.count(2)))
        group = next(name for name in names if self.first_rows.setdefault((sample.name, name), row) is row)
        platform = platform_fields(given := self.label(row, "platform", USUAL_PLATFORM))
        if "PL" not in platform and self.first_rows.setdefault(given, row) is row:
            cause = f"{given!r} gets no PL, which Picard and GATK need; SAM knows {', '.join(PLATFORMS)}"
            log.warning("%s", self.table.error(row, f"the platform {cause}"))
        library = self.label(row, "library", sample.name)
        return line_of("@RG", {"ID": group, "SM": sample.name, "LB": library, **platform})

    def read(self) -> list[Sample]:
        names = sample_names(self.table, self.columns["sample"] or "", self.columns["replicate"])
        for row, name in zip(self.table.rows, names, strict=True):
            sample, reads = self.samples.setdefault(name, Sample(name, [])), self.reads_of(row)
            self.refuse_parted_mates(row, name, reads)
            sample.lanes.append(Lane(reads, self.group_of(row, sample)))
        check_agreement(self.table, names, self.unused)
        return list(self.samples.values())


def sheet_table(path: FilePath) -> Table:
    """The header is judged first, so that a file of another kind is not parsed."""
    with InputFile(path) as file:
        columns = columns_of(head := file.stream.peek(HEADER_BYTES))
        for roles in ("sample",), READS_ROLES:
            names = [name for role in roles for name in COLUMNS[role]]
            if head.strip() and not set(names) & set(columns):
                cause = f"the first row must name the columns, and has none of {', '.join(names)}"
                raise SureseedError(f"{file.name}: {cause}")
        return table_of(file.read_whole("a sheet"), file.name)


def read_sheet(path: FilePath, template: ReadFiles) -> list[Sample]:
    """The samples in the order of their first rows. Each lane is `template` with its own files."""
    table = sheet_table(path)
    reader = SheetReader(table, os.path.dirname(path), template)
    if not (samples := reader.read()):
        raise SureseedError(f"{table.name}: there is no sample under the header")
    if reader.unused:
        log.info("%s: columns not used: %s", table.name, ", ".join(reader.unused))
    return samples
