"""Writes the reports that were asked for."""

import contextlib
import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

from aligner.io.output import bgzf
from aligner.io.output.files.destination import open_destination
from aligner.io.output.files.paths import check_outputs, is_standard_output
from aligner.io.output.header_lines import read_group_line
from aligner.io.output.settings import FilePath, Output, is_gzip_name
from aligner.reports.multiqc import SUFFIX, multiqc_content
from aligner.reports.settings import Reports
from aligner.reports.summary import MapSummary
from seeddesign.errors import SureseedError

EXTENSIONS = re.compile(r"(\.(sam|bam|cram|f(ast)?[aq]))?(\.(b?gz|bz2|xz|zst))?$", re.IGNORECASE)


def sample_name(output: Output | None, reads: FilePath) -> str:
    """The read group's SM, or else the name of the output file or of the reads, as other tools would take."""
    if (
        output
        and output.read_group
        and (field := re.search(r"\tSM:([^\t]+)", read_group_line(output.read_group)))
    ):
        return field[1]
    path = output.path if output and output.path and not is_standard_output(output.path) else reads
    return EXTENSIONS.sub("", os.path.basename(path), 1)


def json_text(content: Any) -> str:
    import json  # most runs write no report, and start sooner without

    return json.dumps(content, indent=2) + "\n"


class ReportFiles:
    """Opened before any work, so that a bad path fails at once. The files take their names with the stack."""

    def __init__(
        self,
        stack: contextlib.ExitStack,
        reports: Reports,
        outputs: Sequence[FilePath | None],
        inputs: Sequence[FilePath | None],
    ) -> None:
        if reports.multiqc is not None and not os.fspath(reports.multiqc).endswith(SUFFIX):
            raise SureseedError(f"{reports.multiqc}: MultiQC only finds a file whose name ends in {SUFFIX}")
        paths = {kind: path for kind, path in reports._asdict().items() if path is not None}
        if paths:
            check_outputs([*outputs, *paths.values()], inputs)
        self.files = {kind: stack.enter_context(open_destination(path)) for kind, path in paths.items()}
        self.coverage = self.files.pop("coverage", None)

    def write_coverage(self, pieces: Iterable[bytes]) -> None:
        assert self.coverage
        compressed = is_gzip_name(self.coverage.name)
        for piece in pieces:
            self.coverage.write(bgzf.compress(piece) if compressed else piece)
        self.coverage.write(bgzf.END_OF_FILE if compressed else b"")

    def write(
        self, whole: Any, summaries: dict[str, MapSummary], failures: dict[str, str], command_line: str | None
    ) -> None:
        """`whole` is the content of the JSON summary."""
        for kind, file in self.files.items():
            if kind == "html":
                from aligner.reports.page import page_of

                content = page_of(summaries, failures, command_line)
            else:
                content = json_text(multiqc_content(summaries) if kind == "multiqc" else whole)
            file.write(content.encode(errors="backslashreplace"))
