"""Reads a reference in any supported form as named contigs."""

import logging
import re
from collections.abc import Iterator

from index.io.fasta import fasta_records
from index.io.files import ALIGNMENT_SIGNATURE, HEAD_BYTES, FilePath, InputFile
from index.io.flatfiles import flatfile_records
from index.io.letters import looks_like_protein, shown
from index.io.streams import StreamError
from seeddesign.errors import SureseedError

FIRST_RECORD = re.compile(rb"^(?:[ \t]*(?P<FASTA>>)|(?P<GenBank>LOCUS  )|(?P<EMBL>ID   ))", re.MULTILINE)
READS_START = re.compile(rb"\s*@(?:[A-Z][A-Z]\t|.*\n(?:[^>\n]*\n)*?\+|.*\n[A-Za-z.]{1000})")
NOT_IN_SAM_NAME = re.compile(r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]")
PLAIN_IN_NAME = bytes(byte for byte in range(128) if not NOT_IN_SAM_NAME.match(chr(byte)))

Letters = bytes | bytearray

log = logging.getLogger("sureseed")


def read_contigs(path: FilePath, circular: list[str] | None = None) -> Iterator[tuple[str, Letters]]:
    """Each contig's name and letters, from FASTA, GenBank or EMBL.

    There is at least one contig. Names are distinct and valid in SAM. Letters are A to Z in either case,
    1 to 2**31 - 1 of them, and the caller may keep them. The names of circles are added to `circular`.
    """
    numbers: dict[str, int] = {}
    renamed: list[str] = []
    empty: list[str] = []
    circles: list[bytes] = []
    with InputFile(path) as file:
        records = records_of(file, circles)
        try:
            for title, letters in records:
                name = contig_name(title, renamed, file.name)
                if name in numbers:
                    raise StreamError(
                        file.name, f"duplicate name {name!r}: contig {numbers[name]} has it too"
                    )
                if looks_like_protein(letters):
                    raise StreamError(file.name, f"{name!r} looks like protein, not DNA or RNA")
                numbers[name] = len(numbers) + 1
                if letters and circular is not None and circles[-1:] == [title]:
                    circular.append(name)
                if letters:
                    yield name, letters
                else:
                    empty.append(name)
                del letters  # or two contigs would be held while the next is read
        except StreamError as error:
            raise error.at(f"contig {len(numbers) + 1}") from error
        except MemoryError:
            place = f"{file.name}, contig {len(numbers) + 1}"
            raise SureseedError(f"{place}: out of memory: allow a byte for each of its bases") from None
    if len(empty) == len(numbers):
        raise SureseedError(f"{file.name}: the reference is empty: no contig has any bases")
    if empty:
        log.warning("%s: left out %d contigs with no bases, first %s", file.name, len(empty), empty[0])
    if renamed:
        log.warning(
            "%s: wrote _ for characters that SAM forbids in %d contig names, first %s",
            *(file.name, len(renamed), renamed[0]),
        )


def states_topology(path: FilePath) -> bool:
    with InputFile(path) as file:
        first = FIRST_RECORD.search(file.stream.peek(HEAD_BYTES))
    return first is not None and first.lastgroup != "FASTA"


def records_of(
    file: InputFile, circles: list[bytes], verbatim: bool = False
) -> Iterator[tuple[bytes, Letters]]:
    head = file.stream.peek(HEAD_BYTES)
    if ALIGNMENT_SIGNATURE.match(head) or READS_START.match(head):
        raise SureseedError(f"{file.name}: it holds reads, not a reference; are reads and reference swapped?")
    if not head.strip() and len(head) < HEAD_BYTES:
        raise SureseedError(f"{file.name}: the reference is empty")
    first = FIRST_RECORD.search(head)
    if not first or not first.lastgroup:
        raise SureseedError(
            f"{file.name}: not FASTA, GenBank or EMBL: found no '>name' line; it starts {shown(head, 20)}"
        )
    skip_preamble(file, first.start(first.lastgroup))
    if first.lastgroup == "FASTA":
        return fasta_records(file.stream, file.name, verbatim)
    return flatfile_records(file.stream, file.name, first.lastgroup, circles)


def skip_preamble(file: InputFile, size: int) -> None:
    """Skip the text before the first record, unless it is a record whose title is spoilt."""
    preamble = file.stream.read(size)
    if sequence := re.search(rb"(?im)^[ACGTUN]{20}", preamble):
        title = preamble[: sequence.start()].rstrip().rpartition(b"\n")[2]
        if b">" in title:
            raise SureseedError(f"{file.name}, record 1: text stands before the '>' in {shown(title)}")
        log.warning("%s: skipped what looks like a sequence before the first name", file.name)


def contig_name(title: bytes, renamed: list[str], path: str) -> str:
    """The title's first word. `renamed` collects the names that had to be changed."""
    plain = title.partition(b" ")[0]
    if plain and not plain.translate(None, PLAIN_IN_NAME):  # three times as fast, for millions of contigs
        return plain.decode()
    words = title.decode(errors="replace").split(maxsplit=1)
    if not words:
        raise StreamError(path, "the name is empty")
    name, changes = NOT_IN_SAM_NAME.subn("_", words[0])
    if changes:
        renamed.append(name)
    return name
