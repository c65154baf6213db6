"""Tables with a header, as spreadsheets and pipelines write them: commas, semicolons or tabs."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from seeddesign.errors import SureseedError

DELIMITERS = "\t,;"
COMMENTS = ("# ", "##")  # a bare # may start a header or a name
EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
QUOTED = re.compile(r'"[^"]*"')


class Row(NamedTuple):
    number: int  # from 1, counting the header and blank rows, as a spreadsheet does
    cells: dict[str, str]  # stripped, for every column


class Table(NamedTuple):
    name: str
    columns: tuple[str, ...]  # in lower case, with _ between words: "Sample ID" is "sample_id"
    rows: list[Row]

    def column(self, *names: str) -> str | None:
        """The first of these names that the header has."""
        return next((name for name in names if name in self.columns), None)

    def error(self, row: Row, cause: str) -> SureseedError:
        return row_error(self.name, row.number, cause)


def row_error(name: str, number: int, cause: str) -> SureseedError:
    return SureseedError(f"{name}, row {number}: {cause}")


def decoded(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")  # Excel's plain "CSV" on Windows


def filled_rows(text: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """The header and what follows, with their numbers. The header decides the delimiter."""
    lines = io.StringIO(text, newline=None).readlines()
    hint = EXCEL_HINT.fullmatch(lines[0]) if lines else None
    lines = ["\n" if line.startswith(COMMENTS) else line for line in lines[bool(hint) :]]
    header = next((line for line in lines if line.strip(DELIMITERS + ' "\n')), ",")
    delimiter = hint[1] if hint else max(DELIMITERS, key=QUOTED.sub("", header).count)
    number = 0
    try:
        for number, cells in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1):
            if any("\n" in cell and delimiter in cell.partition("\n")[2] for cell in cells):
                raise row_error(name, number, "a quote is not closed, so it takes in the next row")
            if any(cells := [cell.strip() for cell in cells]):
                yield number, cells
    except csv.Error as error:
        raise row_error(name, number + 1, f"it is not CSV or TSV: {error}") from error


def column_names(header: list[str]) -> list[str]:
    return [re.sub(r"[\W_]+", "_", cell.lower()).strip("_") for cell in header]


def columns_of(head: bytes) -> list[str]:
    """The columns that a file would have as a table, judged by its start."""
    try:
        return column_names(next(filled_rows(decoded(head), ""), (0, []))[1])
    except SureseedError:
        return []


def table_of(data: bytes, name: str) -> Table:
    """Parse what `InputFile.stream` gives. Columns without a name, such as row labels, are left out."""
    filled = filled_rows(decoded(data), name)
    number, header = next(filled, (0, []))
    if not header:
        raise SureseedError(f"{name}: the table is empty")
    names = column_names(header)
    columns = tuple(filter(None, names))
    if repeated := [column for column in columns if columns.count(column) > 1]:
        raise row_error(name, number, f"the header has two columns named {repeated[0]}")
    rows = []
    for number, cells in filled:
        if any(cells[len(names) :]):
            raise row_error(name, number, f"it has {len(cells)} cells, but the header has {len(names)}")
        given = dict(zip(names, cells, strict=False))
        rows.append(Row(number, {column: given.get(column, "") for column in columns}))
    return Table(name, columns, rows)
