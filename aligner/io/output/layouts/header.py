"""The header of SAM, BAM and CRAM files."""

import itertools
import logging
import struct
from collections.abc import Iterable, Iterator, Sequence

from aligner.io.output.header_lines import fields_of
from aligner.io.output.layouts.contigs import contig_pieces
from aligner.io.output.text import Strings, strings_of
from index.kernels.reference import Reference
from seeddesign.errors import SureseedError
from seeddesign.version import VERSION

Lines = Sequence[str]
LONGEST_BAM_TEXT = 2**31 - 1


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


def further_fields(reference: Reference, given: Lines, contig_fields: Lines | None) -> Strings:
    """For each contig, or for none. A given line adds its fields to the contig's own, and changes none."""
    if not given:
        return strings_of(map(str.encode, contig_fields or ()))
    lines, starts = list(map(fields_of, given)), reference.packed.contig_starts
    named = {fields["SN"] for fields in lines}
    numbers = {name: number for number, name in enumerate(reference.names) if name in named}
    extras = list(contig_fields or [""] * len(reference.names))
    for fields in lines:
        if (number := numbers.get(name := fields.pop("SN"))) is None:
            raise SureseedError(f"an @SQ line names {name}, which is not in the reference")
        length, own = str(starts[number + 1] - starts[number]), fields_of(extras[number])
        if (stated := fields.pop("LN", length)) != length:
            raise SureseedError(f"the @SQ line of {name} has LN:{stated}, but it has {length} bases")
        extras[number] = line_of("", own | fields | own)
    return strings_of(map(str.encode, extras))


def sam_header(
    reference: Reference,
    read_groups: Iterable[str] = (),
    headers: Sequence[Lines] = (),
    command_line: str | None = None,
    contig_fields: Lines | None = None,
    is_sorted: bool = False,
) -> list[bytes]:
    """In pieces. Of `headers`, the @SQ, @PG and @CO lines are taken."""
    fields = further_fields(reference, of_kind("@SQ", itertools.chain(*headers)), contig_fields)
    lines = [
        *read_groups,
        *program_lines(headers, command_line),
        *dict.fromkeys(of_kind("@CO", itertools.chain(*headers))),
    ]
    return [
        b"@HD\tVN:1.6\t%b\n" % (b"SO:coordinate" if is_sorted else b"GO:query"),
        *contig_pieces(reference, fields, False),
        "".join([f"{line}\n" for line in lines]).encode(),
    ]


def bam_header(reference: Reference, text: Sequence[bytes]) -> Iterator[bytes]:
    if (size := sum(map(len, text))) > LONGEST_BAM_TEXT:
        raise SureseedError(
            f"the header of {len(reference.names):,} contigs is past BAM's limit of {LONGEST_BAM_TEXT:,} "
            "bytes; write unsorted SAM, or only --coverage"
        )
    ends = b"BAM\1" + struct.pack("<I", size), struct.pack("<I", len(reference.names))
    return itertools.chain(ends[:1], text, ends[1:], contig_pieces(reference, strings_of(()), True))
