"""Header lines that the user gives, in bwa's syntax: tabs and line ends are typed, or `\\t` and `\\n`."""

import os
import re
from collections.abc import Iterable, Iterator

from seeddesign.errors import SureseedError

EXAMPLE = r"'@RG\tID:lane1\tSM:sample'"
NAMING_FIELDS = {"@HD": "VN", "@SQ": "SN", "@RG": "ID", "@PG": "ID"}
ESCAPES = {"t": "\t", "n": "\n", "\\": "\\"}
FREE_TEXT = ("DS:", "CL:")  # the fields in which the SAM specification allows UTF-8


def unescaped(text: str) -> str:
    """A line ends only where another starts or nothing follows, so that C:\\new stays whole."""
    return re.sub(r"\\([t\\]|(?:r\\)?n(?=@|\\n|$))", lambda escape: ESCAPES[escape[1][-1]], text)


def checked_lines(text: str, what: str | None = None) -> Iterator[str]:
    for line in filter(None, unescaped(text).split("\n")):
        yield checked_line(line, what or f"the header line {line[:60]!r}")


def fields_of(line: str) -> dict[str, str]:
    return {field[:2]: field[3:] for field in line.split("\t")[1:] if field}


def checked_line(line: str, what: str) -> str:
    kind, *fields = line.split("\t")
    if kind == "@CO" and fields and "".join(fields).isprintable():
        return line
    fields = list(filter(None, fields))
    tags = [field[:2] for field in fields]
    if kind not in NAMING_FIELDS:
        raise SureseedError(
            f"{what} is not printable text that starts with @HD, @SQ, @RG, @PG or @CO and a tab"
        )
    for field in fields:
        allowed = field.isprintable() and (field.isascii() or field.startswith(FREE_TEXT))
        if not allowed or not re.fullmatch("[A-Za-z][A-Za-z0-9]:.+", field):
            raise SureseedError(f"{what} has the field {field!r}, which is not TAG:value in printable ASCII")
        if tags.count(field[:2]) > 1:
            raise SureseedError(f"{what} has {field[:2]} twice")
    if NAMING_FIELDS[kind] not in tags:
        raise SureseedError(f"{what} has no {NAMING_FIELDS[kind]}")
    return "\t".join([kind, *fields])


def read_group_line(text: str) -> str:
    line = unescaped(text).strip()
    if not line.startswith("@RG\t") or "ID" not in fields_of(line):
        raise SureseedError(f"a read group starts with @RG and has an ID, as in {EXAMPLE}; got {text!r}")
    return checked_line(line, "the read group")


def read_group_id(line: str) -> str:
    return fields_of(line)["ID"]


def circle_lines(names: Iterable[str]) -> list[str]:
    return [f"@SQ\tSN:{name}\tTP:circular" for name in names]


def is_header_file(entry: str | os.PathLike[str]) -> bool:
    return not (isinstance(entry, str) and entry.startswith("@"))


def given_lines(entries: Iterable[str | os.PathLike[str]]) -> Iterator[str]:
    """An entry is a line, or else the path of a file, of which the lines that start with @ count."""
    for entry in entries:
        if not is_header_file(entry):
            yield from checked_lines(os.fspath(entry))
            continue
        from index.io.files import InputFile  # --help starts sooner without

        with InputFile(entry) as file:
            lines = file.read_whole("a header").decode(errors="replace").split("\n")
        if not any(line.startswith("@") for line in lines) and any(map(str.strip, lines)):
            raise SureseedError(f"{file.name}: it has no header line: none starts with @")
        for number, line in enumerate(lines, 1):
            if line.startswith("@"):
                yield from checked_lines(line.removesuffix("\r"), f"{file.name}, line {number}: it")
