"""Which reports to write."""

from typing import NamedTuple

from aligner.io.output.settings import FilePath


class Reports(NamedTuple):
    """Files that describe a run of `map`."""

    summary: FilePath | None = None  # JSON
    html: FilePath | None = None  # one page of figures and plots
    multiqc: FilePath | None = None  # its name ends in _mqc.json, which is what MultiQC looks for
    coverage: FilePath | None = None  # a table of each contig's depth; for a sheet, with every sample's
