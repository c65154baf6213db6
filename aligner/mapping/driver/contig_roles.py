"""Which contigs are ALT haplotypes or circles, where the options leave that to the reference."""

import io
import logging
import os
import re
from collections.abc import Sequence

from aligner.io.output.header_lines import circle_lines
from aligner.mapping.options import MapOptions
from index import Index
from index.kernels.reference import contig_numbers
from seeddesign import SureseedError

GRCH38_ALT = re.compile(r"(chr[^_]+)_.+_alt|HLA-.+")
HLA_CHROMOSOME = "chr6"

log = logging.getLogger("sureseed")


def alt_file(reference: str | os.PathLike[str]) -> str | None:
    """bwa keeps it beside its index, whose prefix is the reference's name, or that without its extension."""
    path = os.fspath(reference)
    prefixes = path, os.path.splitext(path.removesuffix(".gz"))[0]
    names = (prefix + ending for prefix in prefixes for ending in (".64.alt", ".alt"))
    return next(filter(os.path.isfile, names), None)


def listed_names(path: str) -> set[str]:
    """The file is SAM, or a name a line, which a spreadsheet may have quoted or followed by empty cells."""
    from index.io.files import InputFile  # most runs have no such file, and start sooner without

    try:
        with InputFile(path) as file:
            lines = io.TextIOWrapper(io.BufferedReader(file.stream), "utf-8", errors="replace")
            words = {line.split(maxsplit=1)[0] for line in lines if line.strip() and line[0] != "@"}
    except SureseedError as error:
        raise SureseedError(f"{error}; -j ignores these ALT contigs") from error
    return words | {re.split("[,;]", word)[0].strip("\"'>\ufeff") for word in words}


def alts_in_file(path: str, names: Sequence[str]) -> tuple[str, ...]:
    """As in bwa, names that the reference lacks are passed over."""
    listed = listed_names(path)
    alts = tuple(name for name in names if name in listed)
    if not alts:
        log.warning("%s names no contig of the reference, so none is taken as ALT", path)
    return alts


def alts_by_name(names: Sequence[str]) -> tuple[str, ...]:
    """Only beside their chromosome: in a panel of HLA alleles, none is an alternative."""
    text = "".join(names)
    if "_alt" not in text and "HLA-" not in text:  # spares millions of contigs a match each
        return ()
    matches, known = list(filter(None, map(GRCH38_ALT.fullmatch, names))), set(names)
    return tuple(match[0] for match in matches if (match[1] or HLA_CHROMOSOME) in known)


def with_roles(options: MapOptions, index: Index) -> MapOptions:
    """The options with both lists filled in, and checked."""
    reference, alts, circles = index.reference, options.alt_contigs, options.circular
    if alts is None:
        path = index.source and alt_file(index.source)
        alts = alts_in_file(path, reference.names) if path else alts_by_name(reference.names)
        if alts:
            log.info("ALT contigs, from %s: %d", path or "their names", len(alts))
    circles = reference.circular if circles is None else circles
    contig_numbers(reference, alts, "ALT")
    contig_numbers(reference, circles, "circular")
    return options._replace(alt_contigs=tuple(alts), circular=tuple(circles))


def role_lines(options: MapOptions) -> list[str]:
    """The fields that the header's @SQ lines gain."""
    return [
        *(f"@SQ\tSN:{name}\tAH:*" for name in options.alt_contigs or ()),
        *circle_lines(options.circular or ()),
    ]
