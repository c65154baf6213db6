"""The header of SAM, BAM and CRAM files."""

import itertools
import logging
import struct
from collections.abc import Iterable, Sequence

from aligner.io.output.header_lines import fields_of
from index.reference import Reference
from seeddesign.errors import SureseedError
from seeddesign.version import VERSION

Lines = Sequence[str]


def printable(text: str) -> str:
    """Tabs, line ends and bytes that are not UTF-8 as escapes, so that the text stays one field."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def line_of(kind: str, fields: dict[str, str]) -> str:
    return "\t".join([kind, *(f"{tag}:{value}" for tag, value in fields.items())])


def of_kind(kind: str, lines: Iterable[str]) -> list[str]:
    return [line for line in lines if line.startswith(f"{kind}\t")]


def read_groups_in(headers: Iterable[Lines]) -> dict[str, str]:
    """The first line for each ID."""
    groups: dict[str, str] = {}
    for line in of_kind("@RG", itertools.chain(*headers)):
        name = fields_of(line).get("ID")
        if name and fields_of(groups.setdefault(name, line)) != fields_of(line):
            logging.getLogger("sureseed").warning("read group %s is described twice; the first holds", name)
    return groups


def libraries_of(groups: Iterable[str]) -> tuple[int, ...]:
    """A number for each @RG line, alike where both sample and library are; 0 where it names neither."""
    numbers: dict[tuple[str | None, str | None], int] = {(None, None): 0}
    names = [(fields.get("SM"), fields.get("LB")) for fields in map(fields_of, groups)]
    return tuple(numbers.setdefault(name, len(numbers)) for name in names)


def circles_in(headers: Iterable[Lines]) -> tuple[str, ...]:
    contigs = map(fields_of, of_kind("@SQ", itertools.chain(*headers)))
    return tuple(fields["SN"] for fields in contigs if fields.get("TP") == "circular")


def unused_name(name: str, programs: dict[str, dict[str, str]]) -> str:
    names = itertools.chain([name], (f"{name}.{number}" for number in itertools.count(1)))
    return next(name for name in names if name not in programs)


def program_lines(headers: Iterable[Lines], command_line: str | None) -> list[str]:
    """Each header's chain, under distinct IDs, and then our own line, which follows the last chain's end."""
    programs: dict[str, dict[str, str]] = {}
    for header in headers:
        names: dict[str, str] = {}
        added = []
        for fields in map(fields_of, dict.fromkeys(of_kind("@PG", header))):
            if name := fields.get("ID"):
                is_known = programs.get(name) == fields
                names[name] = name if is_known else unused_name(name, programs)
                if not is_known:
                    programs[names[name]] = fields | {"ID": names[name]}
                    added.append(programs[names[name]])
        for fields in added:
            if "PP" in fields:
                fields["PP"] = names.get(fields["PP"], fields["PP"])
                if fields["PP"] not in programs:
                    del fields["PP"]
    own = {"ID": unused_name("sureseed", programs), "PN": "sureseed"}
    followed = {fields.get("PP") for fields in programs.values()}
    if ends := [name for name in programs if name not in followed]:
        own["PP"] = ends[-1]
    own |= {"VN": VERSION} | ({"CL": printable(command_line)} if command_line else {})
    return [line_of("@PG", fields) for fields in [*programs.values(), own]]


def contig_lines(reference: Reference, given: Lines, contig_fields: Lines | None) -> list[str]:
    """A given line adds its fields to the reference's own, which keep their order."""
    extras = contig_fields or [""] * len(reference.names)
    lines = {
        name: f"@SQ\tSN:{name}\tLN:{length}{extra}"
        for name, length, extra in zip(reference.names, reference.lengths, extras, strict=True)
    }
    for fields in map(fields_of, given):
        name, own = fields["SN"], fields_of(lines.get(fields["SN"], ""))
        if not own:
            raise SureseedError(f"an @SQ line names {name}, which is not in the reference")
        if fields.get("LN", own["LN"]) != own["LN"]:
            raise SureseedError(f"the @SQ line of {name} has LN:{fields['LN']}, but it has {own['LN']} bases")
        lines[name] = line_of("@SQ", own | fields | own)
    return list(lines.values())


def sam_header(
    reference: Reference,
    read_groups: Iterable[str] = (),
    headers: Sequence[Lines] = (),
    command_line: str | None = None,
    contig_fields: Lines | None = None,
    is_sorted: bool = False,
) -> bytes:
    """Of `headers`, the @SQ, @PG and @CO lines are taken."""
    lines = [
        "@HD\tVN:1.6\t" + ("SO:coordinate" if is_sorted else "GO:query"),
        *contig_lines(reference, of_kind("@SQ", itertools.chain(*headers)), contig_fields),
        *read_groups,
        *program_lines(headers, command_line),
        *dict.fromkeys(of_kind("@CO", itertools.chain(*headers))),
    ]
    return "".join([f"{line}\n" for line in lines]).encode()


def bam_header(reference: Reference, text: bytes) -> bytes:
    parts = [b"BAM\1", struct.pack("<I", len(text)), text, struct.pack("<I", len(reference.names))]
    for name, length in zip(map(str.encode, reference.names), reference.lengths, strict=True):
        parts.append(struct.pack(f"<I{len(name) + 1}sI", len(name) + 1, name, length))
    return b"".join(parts)
