"""Which rows of a sheet are one sample: those with one name and one replicate."""

import logging
import re
from collections import defaultdict

from aligner.io.tables import Row, Table
from aligner.samples.columns import NO_VALUE, OF_THE_FILES, OF_THE_SAMPLE

SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._+-]{0,199}")


def value_of(row: Row, column: str | None) -> str:
    text = row.cells.get(column or "", "")
    return "" if text in NO_VALUE else text


def numbered(row: Row, column: str | None) -> str:
    """pandas writes 2 as 2.0 where its column has an empty cell."""
    return re.sub(r"^(\d+)\.0$", r"\1", value_of(row, column))


def sample_names(table: Table, name_column: str, replicate_column: str | None) -> list[str]:
    """Of each row. A name with several replicates gives each a name, as nf-core does: WT_REP2."""
    given = [(row.cells[name_column], numbered(row, replicate_column)) for row in table.rows]
    replicates = defaultdict(set)
    for name, replicate in given:
        replicates[name].add(replicate)
    names, spellings = [], dict[str, tuple[str, Row]]()
    for row, (stem, replicate) in zip(table.rows, given, strict=True):
        if not (name := stem):
            raise table.error(row, "it names no sample")
        if len(replicates[stem]) > 1:
            if not replicate:
                raise table.error(row, f"it names no replicate, though other rows of the sample {stem} do")
            name += f"_REP{replicate}" if replicate.isdecimal() else f"_{replicate}"
        if not SAFE_NAME.fullmatch(name):
            advice = "use up to 200 ASCII letters, digits and . _ + -, starting with a letter or digit"
            raise table.error(row, f"the sample {name!r} is no safe file name: {advice}")
        for each in stem, name:
            other, first = spellings.setdefault(each.lower().rstrip("."), (each, row))
            if other != each:
                slip = "case" if other.lower() == each.lower() else "a full stop"
                cause = f"the sample {each} differs only by {slip} from {other} in row {first.number}"
                raise table.error(row, cause)
        if name != stem and name in replicates:
            raise table.error(row, f"this replicate of {stem} would be named {name}, as another sample is")
        names.append(name)
    return names


def check_agreement(table: Table, names: list[str], unused: list[str]) -> None:
    """Rows that are pooled must agree on what the sample is. A column of unknown meaning gets a warning."""
    first_rows: dict[str, Row] = {}
    doubts: dict[str, str] = {}
    columns = [column for column in unused if not OF_THE_FILES.fullmatch(column)]
    for row, name in zip(table.rows, names, strict=True):
        first = first_rows.setdefault(name, row)
        for column in columns:
            if numbered(row, column).casefold() == numbered(first, column).casefold():
                continue
            if OF_THE_SAMPLE.fullmatch(column):
                cause = f"the sample {name} has another {column} in row {first.number}"
                raise table.error(row, f"{cause}; if they are two samples, give each a name of its own")
            doubts.setdefault(column, f"{column} ({name}, rows {first.number} and {row.number})")
    if doubts:
        logging.getLogger("sureseed").warning(
            "%s: rows of one name are pooled as one sample, though they differ in %s",
            table.name,
            ", ".join(doubts.values()),
        )
