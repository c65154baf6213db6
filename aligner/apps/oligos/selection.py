"""Selecting the unique windows of a reference."""

import logging
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from aligner.apps.oligos.join import join_entries, new_scratch
from aligner.apps.oligos.plan import plan_passes, require_lossless
from aligner.apps.oligos.strands import reverse_strand
from aligner.apps.oligos.windows import Join, new_flags
from aligner.apps.oligos.writing import FORMATS, format_of, oligo_text
from aligner.apps.text_output import text_output
from aligner.io.output.files.paths import check_outputs
from aligner.io.output.settings import FilePath
from aligner.io.turns import run_in_order
from index.driver.building import build_library
from index.driver.limits import bases_past
from index.indexes import Index
from index.kernels.library import NARROW_BASES
from index.kernels.reference import Reference
from index.opening import open_index
from seeddesign.errors import SureseedError
from seeddesign.native import Array
from seeddesign.notation import Seeds, plain_seeds
from seeddesign.seed import Family

MAX_LENGTH = 1000
TASK_ENTRIES = 1 << 18

log = logging.getLogger("sureseed")


@dataclass(frozen=True)
class Oligos:
    """The windows of `length` bases that occur only once."""

    reference: Reference
    length: int
    windows: int  # those that were tested: inside a contig, and of known bases only
    unique: Array  # a boolean for each position of the contigs, laid end to end

    def __len__(self) -> int:
        return int(np.count_nonzero(self.unique))

    def starts(self, contig: str) -> Array:
        """Where the contig's unique windows start, from 0."""
        if contig not in self.reference.names:
            raise SureseedError(f"the reference has no contig {contig!r}")
        number, bounds = self.reference.names.index(contig), self.reference.packed.contig_starts
        return np.flatnonzero(self.unique[bounds[number] : bounds[number + 1]])


def checked_family(seeds: Seeds | None, length: int, mismatches: int) -> Family | None:
    if not 1 <= length <= MAX_LENGTH:
        raise SureseedError(f"an oligo must have from 1 to {MAX_LENGTH:,} bases, not {length}")
    family = None if seeds is None else plain_seeds(seeds)
    require_lossless(family, length, mismatches)
    return family


def refuse_wide(source: str, bases: int) -> None:
    """The join numbers a library's entries by its directory alone."""
    if bases > NARROW_BASES:
        raise SureseedError(f"{source} is past the limit of oligos, {NARROW_BASES:,} bases in one reference")


def run_join(join: Join, threads: int) -> int:
    """Gives the number of pairs of entries that were compared."""
    entries = int(join.source_library.directory[-1])

    def work(first: int) -> Iterator[int]:
        scratch, end = new_scratch(), min(first + TASK_ENTRIES, entries)
        while first < end:
            first, pairs = join_entries(join, scratch, first, end)
            yield pairs

    counts: list[int] = []
    run_in_order(range(0, entries, TASK_ENTRIES), work, counts.append, threads)
    return sum(counts)


def unique_oligos(
    index: Index,
    length: int,
    mismatches: int,
    *,
    background: Index | Sequence[Index] | None = None,
    seeds: Seeds | None = None,
) -> Oligos:
    """Every window with no other placement within `mismatches`, on either strand, and none in `background`.

    The background may be several indexes. `seeds` must be lossless.
    They change the time that the search takes, and never its result.
    """
    family = checked_family(seeds, length, mismatches)
    source, threads = index.reference, index.threads
    others = [background] if isinstance(background, Index) else background or []
    forward = [source, *(other.reference for other in others)]
    refuse_wide("a reference", max(each.size for each in forward))
    targets = [*forward, *map(reverse_strand, forward)]
    passes = plan_passes(family, length, mismatches, max(target.size for target in forward))
    flags = new_flags(source, length)
    windows = int(np.count_nonzero(flags))
    for number, (seed, ranges, _) in enumerate(passes if windows else [], 1):
        log.info("seed %d of %d: %s", number, len(passes), seed)
        library = build_library(source, seed, 1, threads)
        own = Join(
            source.packed, library, source.packed, library, True, length, mismatches, np.array(ranges), flags
        )
        pairs = run_join(own, threads)
        for target in targets[1:]:
            other = own._replace(target=target.packed, is_self=False)
            pairs += run_join(other._replace(target_library=build_library(target, seed, 1, threads)), threads)
        log.debug("%d pairs compared", pairs)
        del library, own, other
    return Oligos(source, length, windows, flags[length : length + source.size].view(bool))


def write_oligos(
    reference: FilePath,
    length: int,
    mismatches: int,
    output: FilePath | None = None,
    *,
    format: str | None = None,
    background: FilePath | Sequence[FilePath] | None = None,
    seeds: Seeds | None = None,
    threads: int | None = None,
    merge: bool = False,
) -> Oligos:
    """`unique_oligos` from files to a file, or to standard output.

    The format is bed, fasta or bedgraph; by default the output's extension, else bed. With `merge`,
    unique windows that start at neighbouring positions become one interval.
    """
    family, format = checked_family(seeds, length, mismatches), format or format_of(output)
    if format not in FORMATS:
        raise SureseedError(f"cannot write {format}: the formats are {', '.join(FORMATS)}")
    if merge and format == "bedgraph":
        raise SureseedError("a bedgraph holds intervals already; merging is for bed and fasta")
    backgrounds = [background] if isinstance(background, str | os.PathLike) else background or []
    check_outputs([output or "-"], [reference, *backgrounds])
    for path in [os.fspath(each) for each in (reference, *backgrounds)]:
        refuse_wide(path, bases_past(path, NARROW_BASES))
    with text_output(output) as write:
        index = open_index(reference, threads=threads)
        others = [open_index(path, threads=threads) for path in backgrounds]
        oligos = unique_oligos(index, length, mismatches, background=others, seeds=family)
        for text in oligo_text(oligos.reference, oligos.unique, length, format, merge):
            write(text)
    return oligos
