"""A comparison from files to results."""

import contextlib
import logging
import os
from collections.abc import Iterable
from typing import NamedTuple

from aligner.apps.comparing.census import NO_CANDIDATE
from aligner.apps.comparing.listings import POSITIONS_HEADER, READS_HEADER, Listings
from aligner.apps.comparing.page import page_of
from aligner.apps.comparing.results import Comparison, SetResult
from aligner.apps.comparing.sample import CHUNK_BYTES, LONGEST_READ, Sample, read_sample
from aligner.apps.comparing.seed_sets import (
    SeedSet,
    parse_set,
    printable,
    radius_of,
    sets_for_length,
)
from aligner.apps.comparing.summary import best_groups, cascade_of, ratio, verdict_of
from aligner.apps.comparing.trial import Measurement, Trial
from aligner.apps.text_output import Write, text_output
from aligner.finding.options import FindOptions
from aligner.io.output.files.paths import check_outputs
from aligner.io.output.settings import FilePath
from aligner.io.reads import open_reads
from aligner.pipeline.settings import ReadFiles
from index.opening import open_for_run
from seeddesign.errors import SureseedError
from seeddesign.lossy import estimate_sensitivity
from seeddesign.lossy.probability.models import EVEN_TRANSITIONS, check_probabilities
from seeddesign.native import Array
from seeddesign.notation import Seeds
from seeddesign.seed import Seed

LENGTH_WITHOUT_READS = 100

log = logging.getLogger("sureseed")


class Chances(NamedTuple):
    identity: float
    transitions: float  # their share of the mismatches


def check_request(mismatches: int, identity: float, read_length: int | None, max_reads: int | None) -> None:
    FindOptions(mismatches).check()
    if not 0 <= identity <= 1:
        raise SureseedError(f"the identity must be from 0 to 1, not {identity}")
    if read_length is not None and not 1 <= read_length <= LONGEST_READ:
        raise SureseedError(f"the read length must be from 1 to {LONGEST_READ:,}, not {read_length}")
    if max_reads is not None and max_reads < 1:
        raise SureseedError(f"the most reads to take must be at least 1, not {max_reads}")


def result_of(
    seed_set: SeedSet, measured: Measurement, missed: Array, is_shorter: Array, length: int, chances: Chances
) -> SetResult:
    tallies = measured.tallies
    candidates, best_positions = int(tallies["candidates"].sum()), int(tallies["best_positions"].sum())
    estimate = estimate_sensitivity(
        seed_set.family, length, chances.identity, transitions=chances.transitions
    )
    return SetResult(
        name=seed_set.name,
        seeds=[seed.pattern for seed in seed_set.family],
        radius=radius_of(seed_set, length),
        sensitivity=estimate.sensitivity,
        sensitivity_is_exact=not estimate.samples,
        candidates=candidates,
        candidates_per_read=candidates / max(len(tallies), 1),
        best_positions=best_positions,
        all_to_best=ratio(candidates, best_positions),
        by_best=best_groups(tallies),
        reads_without_candidate=int((tallies["best"] == NO_CANDIDATE).sum()),
        hits=int(tallies["hits"].sum()),
        missed_hits=int(missed.sum()),
        missed_in_shorter_reads=int(missed[is_shorter].sum()),
        library_entries=measured.library_entries,
        library_bytes=measured.library_bytes,
        largest_buckets=measured.largest_buckets,
        build_seconds=measured.build_seconds,
        search_seconds=measured.search_seconds,
    )


def measure_sets(
    trial: Trial, seed_sets: list[SeedSet], length: int, chances: Chances, write_reads: Write | None
) -> tuple[int, list[SetResult], list[Array]]:
    """The hits that there are, each set's result, and each set's tallies."""
    sample = trial.sample
    lossless_hits, is_shorter = trial.lossless_hits(), sample.lengths < length
    results, tallies = [], []
    for number, seed_set in enumerate(seed_sets, 1):
        log.info("set %d of %d: %s", number, len(seed_sets), seed_set.name)
        listings = Listings(seed_set.name, trial.index.reference)
        measured = trial.measure(seed_set, listings)
        # A read no longer than the mismatches would be a hit everywhere, so `find` gives it none.
        measured.tallies["hits"][sample.lengths <= trial.mismatches] = 0
        missed = lossless_hits - measured.tallies["hits"]
        results.append(result_of(seed_set, measured, missed, is_shorter, length, chances))
        tallies.append(measured.tallies)
        if write_reads:
            for place, batch in enumerate(sample.batches):
                write_reads(listings.reads(batch, sample.share_of(measured.tallies, place)))
    return int(lossless_hits.sum()), results, tallies


def sample_of(files: ReadFiles, max_reads: int | None) -> Sample:
    settings = {"interleaved": files.interleaved, "phred64": files.phred64}
    with open_reads(
        files.path, files.mates, chunk_bytes=files.chunk_bytes or CHUNK_BYTES, **settings
    ) as source:
        return read_sample(source, printable(files.path), max_reads)


def compare_seeds(
    reference: FilePath,
    reads: FilePath | ReadFiles,
    sets: Iterable[Seeds] = (),
    *,
    mismatches: int = 3,
    identity: float = 0.95,
    read_length: int | None = None,
    max_reads: int | None = None,
    html: FilePath | None = None,
    per_read: FilePath | None = None,
    positions: FilePath | None = None,
    index_dir: FilePath | None = None,
    threads: int | None = None,
    progress: bool = False,
    transitions: float = EVEN_TRANSITIONS,
) -> Comparison:
    """Count what each set makes a search check, and which hits within `mismatches` it misses.

    A set is anything that `parse_seeds` takes, `lossless:K` or `contiguous:K`; with none, a default line-up
    is compared. `html`, `per_read` and `positions` name files to write. Mates count as single reads.
    `identity` and `transitions`, their share of the mismatches, serve only to compute sensitivities.
    """
    check_request(mismatches, identity, read_length, max_reads)
    check_probabilities(transitions)
    given = [sets] if isinstance(sets, str | os.PathLike | Seed) else list(sets)
    parsed = [parse_set(each) for each in given]
    files = reads if isinstance(reads, ReadFiles) else ReadFiles(reads)
    seed_files = [each for each in given if isinstance(each, str | os.PathLike) and os.path.isfile(each)]
    check_outputs([html, per_read, positions], [reference, files.path, files.mates, *seed_files])
    with contextlib.ExitStack() as stack:
        write_page, write_reads, write_positions = (
            None if path is None else stack.enter_context(text_output(path))
            for path in (html, per_read, positions)
        )
        sample = sample_of(files, max_reads)
        length = read_length or sample.design_length or LENGTH_WITHOUT_READS
        seed_sets = sets_for_length(parsed, length, mismatches)
        index = open_for_run(reference, index_dir, threads)
        for write, header in (write_reads, READS_HEADER), (write_positions, POSITIONS_HEADER):
            if write:
                write(header)
        trial = Trial(index, sample, mismatches, progress, write_positions)
        lossless_hits, results, tallies = measure_sets(
            trial, seed_sets, length, Chances(identity, transitions), write_reads
        )
        comparison = Comparison(
            reference_file=printable(reference),
            reads_file=" and ".join(printable(path) for path in (files.path, files.mates) if path),
            reference_bases=index.reference.size,
            reads=len(sample.lengths),
            read_length=length,
            shorter_reads=int((sample.lengths < length).sum()),
            mismatches=mismatches,
            identity=identity,
            lossless_hits=lossless_hits,
            sets=results,
            cascade=cascade_of(results, tallies),
            verdict=verdict_of(results, len(sample.lengths), length, mismatches),
        )
        if write_page:
            write_page(page_of(comparison).encode())
    return comparison
