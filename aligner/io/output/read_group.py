"""Read groups in bwa's syntax."""

import re

from seeddesign.errors import SureseedError

EXAMPLE = r"'@RG\tID:lane1\tSM:sample'"


def read_group_line(text: str) -> str:
    r"""The header line for a read group whose tabs are typed, or written as `\t`."""
    line = re.sub(r"\\([t\\])", lambda escape: "\t" if escape[1] == "t" else "\\", text).strip()
    kind, *fields = (field for field in line.split("\t") if field or not line)
    tags = [field[:2] for field in fields]
    if kind != "@RG" or "ID" not in tags:
        raise SureseedError(f"a read group starts with @RG and has an ID, as in {EXAMPLE}; got {text!r}")
    for field in fields:
        # The SAM specification allows UTF-8 in the description only.
        allowed = field.isprintable() and (field.isascii() or field.startswith("DS:"))
        if not allowed or not re.fullmatch("[A-Za-z][A-Za-z0-9]:.+", field):
            raise SureseedError(f"the read group's field {field!r} is not TAG:value in printable ASCII")
        if tags.count(field[:2]) > 1:
            raise SureseedError(f"the read group has {field[:2]} twice")
    return "\t".join([kind, *fields])


def read_group_id(line: str) -> str:
    return next(field[3:] for field in line.split("\t") if field.startswith("ID:"))
