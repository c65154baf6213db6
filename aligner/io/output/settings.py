"""What to write, and where."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from aligner.io.output.bgzf import FAST
from aligner.io.output.header_lines import given_lines, is_header_file, read_group_line
from seeddesign.errors import SureseedError

FilePath = str | os.PathLike[str]
ALIGNMENT_FORMATS = ("sam", "bam", "cram")
FORMATS = (*ALIGNMENT_FORMATS, "tsv", "bed")
LEAST_SORT_BYTES = 1 << 20  # less is a size that lacks its unit
HIGHEST_LEVEL = 9


def is_gzip_name(path: FilePath | None) -> bool:
    return path is not None and os.fspath(path).lower().endswith((".gz", ".bgz"))


class Output(NamedTuple):
    """Where records go, and in what form."""

    path: FilePath | None = None  # None or "-" is standard output
    format: str | None = None  # sam, bam, cram, tsv or bed; by default the path's extension, else sam
    read_group: str | None = None  # an @RG line; a tab may be written \t
    sort: bool = False  # by position, with an index beside a BAM or CRAM file
    eqx: bool = False  # = and X in CIGARs, in place of M
    unmapped: FilePath | None = None  # a FASTQ file that also gets the unmapped reads
    command_line: str | None = None  # for the @PG line
    markdup: bool = False  # sort, and mark duplicates
    sort_memory: int | None = None  # bytes for all threads together; by default 512 MiB
    temp_dir: FilePath | None = None  # for the sort's runs; by default the output's folder
    header: Sequence[FilePath] | FilePath = ()  # more header lines: each starts with @, or is a file of them
    copy_comment: bool = False  # the SAM tags in the reads' comments go on their records
    soft_clips: bool = False  # on supplementary records too, which then hold the whole read
    split_as_secondary: bool = False  # flag a split read's other parts secondary, and not supplementary
    compression_level: int | None = None  # from 0, none, to 9; by default a fast one

    def check(self, formats: tuple[str, ...] = FORMATS) -> None:
        """Refuse settings that do not go together."""
        chosen = format_of(self)
        if chosen not in formats:
            raise SureseedError(f"cannot write {chosen}: the formats are {', '.join(formats)}")
        if chosen not in ALIGNMENT_FORMATS and (self.sort or self.markdup or self.read_group is not None):
            raise SureseedError(f"sorting and read groups need SAM, BAM or CRAM, not {chosen.upper()}")
        if chosen not in ALIGNMENT_FORMATS and (self.header or self.copy_comment):
            raise SureseedError(f"header lines and comments need SAM, BAM or CRAM, not {chosen.upper()}")
        list(given_lines(entry for entry in header_entries(self) if not is_header_file(entry)))
        if self.sort_memory is not None and self.sort_memory < LEAST_SORT_BYTES:
            raise SureseedError(
                f"the sort needs {LEAST_SORT_BYTES:,} bytes of memory or more; give a unit, as in 4G"
            )
        if self.compression_level not in (None, *range(HIGHEST_LEVEL + 1)):
            raise SureseedError(
                f"a compression level is from 0 to {HIGHEST_LEVEL}, not {self.compression_level!r}"
            )
        if self.read_group is not None:
            read_group_line(self.read_group)
        if chosen == "cram" and is_gzip_name(self.path):
            raise SureseedError("CRAM is already compressed: leave out the .gz")
        if "" in (self.path, self.unmapped):
            raise SureseedError("an output's name is empty")
        for path in filter(None, (self.path, self.unmapped)):
            if os.fspath(path).lower().endswith((".bz2", ".xz", ".zst")):
                raise SureseedError(
                    f"{path}: output is compressed only as .gz; pipe it into another compressor"
                )


class Encoding(NamedTuple):
    """What of it an encoder needs, in any process."""

    layout: str  # sam, bam, tsv or bed
    compressed: bool = False  # as BGZF
    eqx: bool = False
    group: bytes | None = None  # the read group's ID
    unmapped: bool = False
    unmapped_compressed: bool = False
    markdup: bool = False
    copy_comment: bool = False
    soft_clips: bool = False
    split_as_secondary: bool = False
    declared_groups: tuple[bytes, ...] = ()  # the IDs that a read's own RG may have
    level: int = FAST  # of compression
    # For duplicates:
    libraries: tuple[int, ...] = ()  # a number for each declared group; 0 is that of a read without one
    circles: tuple[str, ...] = ()
    merged: bool = False  # single reads are whole fragments


def extension_of(path: FilePath | None) -> str:
    """In lower case and with its dot, past any ending for gzip."""
    name = os.fspath(path or "").lower()
    return os.path.splitext(os.path.splitext(name)[0] if is_gzip_name(name) else name)[1]


def format_of(output: Output) -> str:
    if output.format is not None:
        return output.format
    extension = extension_of(output.path)[1:]
    return extension if extension in FORMATS else "sam"


def header_entries(output: Output) -> Sequence[FilePath]:
    return [output.header] if isinstance(output.header, str | os.PathLike) else output.header
