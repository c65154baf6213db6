"""Takes reads, and the tags worth keeping, from SAM, BAM and CRAM."""

import contextlib
import itertools
import os
import re
import threading
from collections.abc import Generator, Iterator
from typing import Any

from aligner.io.reads.general import Record, RecordError
from index.io.streams import Stream, StreamError

# Read group; sample, cell and linked-read barcodes; UMIs; and their qualities.
KEPT_TAGS = frozenset("RG BC QT CB CR CY BX RX QX OX BZ MI UB UR UY".split())  # noqa: SIM905
NOT_IN_TAG = re.compile(r"[^ -~]")
SECONDARY_OR_SUPPLEMENTARY = 0x900
FIRST_MATE, SECOND_MATE, ROLE = 0x41, 0x81, 0xC1
TO_PHRED33 = bytes(min(value, 93) + 33 for value in range(256))
COMPLEMENTS = bytes.maketrans(b"ACGTRYKMBVDH", b"TGCAYRMKVBHD")  # pysam's own table leaves out IUPAC
CRAM_END_BYTES = 38  # the last container, whose start position spells EOF
FIRST_READS = 1000  # these show whether the file holds pairs
NO_MATE = (
    "its mate does not follow it, or pairs and single reads are mixed; "
    "group mates with `samtools collate`, and keep single reads apart"
)


class AlignmentReads:
    """pysam reads only from a descriptor, so a thread feeds it the stream through a pipe."""

    def __init__(self, stream: Stream, path: str) -> None:
        import pysam

        self._path = path
        self._failure: Exception | None = None
        is_cram = stream.peek(4) == b"CRAM"
        pysam.set_verbosity(0)  # htslib would print lines of its own before our one
        outlet, inlet = os.pipe()
        threading.Thread(target=self._feed, args=(stream, inlet, is_cram), daemon=True).start()
        with open(outlet, "rb", buffering=0) as pipe, self._explained():
            file = pysam.AlignmentFile(pipe, check_sq=False)
            header = str(file.header).splitlines()
        self.read_groups = tuple(line for line in header if line.startswith("@RG\t"))
        self._primaries = self._primaries_of(file, is_cram)
        with self._explained():
            first = list(itertools.islice(self._primaries, FIRST_READS))
        # A file of first mates alone has the flags of pairs too.
        self._roles = {read.flag & ROLE for read in first}
        self.paired = {FIRST_MATE, SECOND_MATE} <= self._roles
        self._reads = itertools.chain(first, self._primaries)
        self._groups = set(re.findall(r"\tID:([^\t\n]+)", "\n".join(self.read_groups)))

    def _feed(self, stream: Stream, inlet: int, is_cram: bool) -> None:
        with contextlib.suppress(BrokenPipeError), open(inlet, "wb") as pipe:
            try:
                tail = b""
                for block in stream.blocks():
                    pipe.write(block)
                    tail = (tail + block[-CRAM_END_BYTES:])[-CRAM_END_BYTES:]
                if is_cram and b"EOF" not in tail:
                    raise StreamError(self._path, "the CRAM data is truncated: its end marker is missing")
            except BrokenPipeError:
                raise
            except Exception as error:
                self._failure = error

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, KeyError, NotImplementedError) as error:
            damage = StreamError(self._path, f"the SAM, BAM or CRAM data is damaged or truncated ({error})")
            raise self._failure or damage from error

    def _primaries_of(self, file: Any, is_cram: bool) -> Generator[Any, None, None]:
        try:
            if is_cram and file.nreferences:
                # Decoding would need that reference, which htslib may try to download.
                raise StreamError(self._path, "the CRAM file is aligned; convert it with `samtools fastq`")
            # Not a `for` loop, which pysam refuses for a SAM file without contigs.
            while (read := next(file, None)) is not None:
                if not read.flag & SECONDARY_OR_SUPPLEMENTARY:
                    yield read
        finally:
            with contextlib.suppress(OSError):
                file.close()
        if self._failure:
            raise self._failure

    def records(self) -> Iterator[Record]:
        with self._explained():
            for read in self._reads:
                if not self.paired and read.flag & ROLE in self._roles:
                    yield self._record(read)
                    continue
                mate = next(self._reads, None) if self.paired else None
                if mate is None or mate.query_name != read.query_name or mate.is_read2 == read.is_read2:
                    raise RecordError(NO_MATE, (read.query_name or "").encode())
                yield from map(self._record, (mate, read) if read.is_read2 else (read, mate))

    def _record(self, read: Any) -> Record:
        tags = {
            tag: f"\t{tag}:Z:{NOT_IN_TAG.sub('_', str(value))}"
            for tag, value in read.get_tags()
            if tag in KEPT_TAGS and (tag != "RG" or str(value) in self._groups)
        }
        letters, qualities = (read.query_sequence or "").encode(), read.query_qualities
        step = -1 if read.is_reverse else 1
        return (
            (read.query_name or "").encode(),
            letters.translate(COMPLEMENTS if read.is_reverse else None)[::step],
            None if qualities is None else bytes(qualities).translate(TO_PHRED33)[::step],
            "".join(tags.values()).encode(),
        )

    def close(self) -> None:
        with contextlib.suppress(ValueError):  # another thread is inside htslib, and will meet the end
            self._primaries.close()
