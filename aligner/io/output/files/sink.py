"""The files of a run: their headers, their pieces in order, and their ends."""

import contextlib
import logging
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from aligner.io.output import bgzf
from aligner.io.output.encoder import RECORDS, SIGNATURES, UNMAPPED_READS, Encoding, Piece
from aligner.io.output.files.destination import Destination, TextOnly, open_destination
from aligner.io.output.files.paths import check_outputs, check_temp_dir, index_path, remove_indexes
from aligner.io.output.header_lines import given_lines, is_header_file, read_group_id, read_group_line
from aligner.io.output.layouts.header import (
    Lines,
    bam_header,
    circles_in,
    libraries_of,
    read_groups_in,
    sam_header,
)
from aligner.io.output.layouts.tables import TSV_HEADER
from aligner.io.output.settings import (
    ALIGNMENT_FORMATS,
    FilePath,
    Output,
    format_of,
    header_entries,
    is_gzip_name,
)
from index.kernels.reference import Reference
from seeddesign.errors import SureseedError

if TYPE_CHECKING:
    from aligner.io.output.files.conversion import Conversion
    from aligner.io.output.sorting.piles import Pile
    from aligner.io.output.sorting.sorter import Sorter


class Sink:
    """Opened before any work, so that a bad path fails at once.

    Then call `inherit`, `begin`, `write` and `finish`.
    The files take their names when the stack closes without an error.
    """

    def __init__(
        self, stack: contextlib.ExitStack, output: Output, inputs: Sequence[FilePath | None]
    ) -> None:
        output.check()
        check_temp_dir(output)
        output = output._replace(sort=output.sort or output.markdup)
        inputs = [*inputs, *filter(is_header_file, header_entries(output))]
        self.stack, self.output, self.inputs = stack, output, inputs
        self.paths = ["-" if output.path is None else output.path, output.unmapped]
        check_outputs(self.paths, inputs)
        form = format_of(output)
        self.is_converted = form == "cram" or (output.sort and form == "sam")
        self.is_compressed = not self.is_converted and (form == "bam" or is_gzip_name(output.path))
        group = [] if output.read_group is None else [read_group_line(output.read_group)]
        self.headers: list[Lines] = [[*group, *given_lines(header_entries(output))]]
        self.groups: dict[str, str] = {}
        if output.eqx and form == "cram":
            logging.getLogger("sureseed").warning(
                "CRAM cannot hold = and X, so CIGARs have M in spite of --eqx"
            )
        self.encoding = Encoding(
            layout="bam" if self.is_converted else form,
            compressed=self.is_compressed and not output.sort,
            eqx=output.eqx and form != "cram",
            group=read_group_id(group[0]).encode() if group else None,
            unmapped=output.unmapped is not None,
            unmapped_compressed=is_gzip_name(output.unmapped),
            markdup=output.markdup,
            level=bgzf.FAST if output.compression_level is None else output.compression_level,
            copy_comment=output.copy_comment,
            soft_clips=output.soft_clips,
            split_as_secondary=output.split_as_secondary,
        )
        self.records = stack.enter_context(open_destination(output.path))
        if form in ("bam", "cram") and self.records.file.isatty():
            raise SureseedError(f"{form.upper()} is not for a terminal: name a file with -o, or use a pipe")
        if form in ("bam", "cram") and isinstance(self.records.file, TextOnly):
            raise SureseedError(f"standard output takes only text here: name a file for {form.upper()}")
        self.unmapped = (
            None if output.unmapped is None else stack.enter_context(open_destination(output.unmapped))
        )
        self.write_records = self.records.write
        self.index: Destination | None = None
        self.conversion: Conversion | None = None
        self.sorter: Sorter | None = None

    def inherit(self, headers: Sequence[Lines], lane_groups: Lines) -> None:
        """Take over the header lines of the reads' files, which completes `encoding`.

        The reads' own groups give way to the output's, or to the lanes'.
        """
        given = [lane_groups, *self.headers]
        self.groups = read_groups_in(given if self.encoding.group or lane_groups else [*given, *headers])
        self.headers = [*headers, *given]
        self.encoding = self.encoding._replace(
            declared_groups=tuple(map(str.encode, self.groups)),
            libraries=libraries_of(self.groups.values()),
            circles=circles_in(self.headers),
        )

    def begin(
        self,
        reference: Reference,
        reference_path: FilePath | None,
        heading: bytes | None,
        threads: int,
    ) -> None:
        """Write the header, or the heading if there is one."""
        form = format_of(self.output)
        if heading is not None and self.encoding.layout == "bam":
            raise SureseedError("this output is a table: it cannot be sorted, or written as BAM or CRAM")
        self.contigs = len(reference.names)
        if self.output.sort:
            self.begin_sort(reference, threads)
        if self.is_converted:
            from aligner.io.output.files.conversion import Conversion

            self.conversion = Conversion(
                self.stack, self.output, reference, reference_path, self.records, self.index, threads
            )
            self.write_records = self.conversion.write
        pieces: Iterable[bytes] = [heading or (TSV_HEADER if form == "tsv" else b"")]
        if heading is None and form in ALIGNMENT_FORMATS:
            text = sam_header(
                reference,
                self.groups.values(),
                self.headers,
                self.output.command_line,
                self.conversion.contig_fields if self.conversion else None,
                self.output.sort,
            )
            pieces = bam_header(reference, text) if self.encoding.layout == "bam" else text
        if self.is_compressed:
            pieces = (bgzf.compress(piece, self.encoding.level) for piece in pieces)
        if self.sorter:  # whose reader should get nothing from a run that fails
            self.heading = b"".join(pieces)
        else:
            for piece in pieces:
                self.write_records(piece)

    def begin_sort(self, reference: Reference, threads: int) -> None:
        from aligner.io.output.sorting.sorter import Sorter
        from aligner.io.output.sorting.spill import Spill

        draft = self.records.draft
        if draft and (index := index_path(self.output, reference)):
            check_outputs([*self.paths, index], self.inputs)
            self.paths.append(index)
            self.index = self.stack.enter_context(open_destination(index))
        spill = Spill(self.stack, self.output.temp_dir or (draft and draft.parent))
        self.sorter = Sorter(self.output, spill, threads)

    def write(self, piece: Piece) -> None:
        if piece.stream == RECORDS:
            (self.sorter.add_records if self.sorter else self.write_records)(piece.data)
        elif piece.stream == SIGNATURES and self.sorter:
            self.sorter.add_signatures(piece.data)
        elif self.unmapped:
            # A reader of these that has seen enough must not end the run.
            with contextlib.suppress(BrokenPipeError):
                self.unmapped.write(piece.data)

    def finish(self, inspect: "Callable[[Pile], None] | None" = None) -> int | None:
        """Returns how many reads were marked as duplicates, if that was asked for.

        Any thread may call `inspect`, with sorted records as they are written.
        """
        if self.encoding.unmapped_compressed:
            self.write(Piece(UNMAPPED_READS, bgzf.END_OF_FILE))
        written = None
        if self.sorter:
            self.write_records(self.heading)
            written = self.sorter.finish(self.write_records, self.is_compressed, len(self.heading), inspect)
        if self.is_compressed:
            self.write_records(bgzf.END_OF_FILE)
        if self.conversion:
            self.conversion.finish()
        elif self.index and written:  # after the records, or readers would warn that it is older
            from aligner.io.output.sorting.indexing import index_of

            self.index.write(index_of(written.spans, self.contigs, self.index.name.endswith(".csi")))
        if self.records.draft:
            remove_indexes(self.records.name, [*self.paths, *self.inputs])
        return written.duplicates if written else None
