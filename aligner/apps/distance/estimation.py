"""Distances between all pairs of sequences."""

import functools
import logging
import math
import os
from collections.abc import Mapping, Sequence

import numpy as np

from aligner.apps.distance.genomes import Genome, read_genomes
from aligner.apps.distance.hits import WINDOW, identity_from_hits, on_better_strand, words_by_window
from aligner.apps.distance.matrix import Distances
from aligner.apps.distance.segments import shared_segments, tally_segments
from index import Index, Reference
from index.driver.parallel import run_tasks
from index.io.files import FilePath
from seeddesign import SureseedError
from seeddesign.lossy.automata.criteria import check_measure
from seeddesign.notation import Seeds, plain_seeds
from seeddesign.seed import Family
from seeddesign.threads import thread_count

DEFAULT_SETS = (
    "opt-4x10-n50-p75",
    "opt-4x11-n50-p75",
    "opt-4x12-n50-p80",
    "opt-4x16-n50-p85",
    "opt-4x18-n50-p85",
)
WORDS_A_BASE = (
    128  # possible words for each base of the longest sequence; fewer would make chance hits common
)
MAX_SEEDS = 64
MAX_SPAN = WINDOW // 16
LEAST_SHARED = 0.1  # unrelated bacteria share their ribosomal genes, about a hundredth
UNRELATED = 0.75  # the distance of random sequences
MANY_RECORDS = 20

logger = logging.getLogger("sureseed")


def choose_seeds(seeds: Seeds | None, size: int) -> Family:
    if seeds is None:
        families = list(map(plain_seeds, DEFAULT_SETS))
        return next(
            (family for family in families if 4 ** family[0].weight >= WORDS_A_BASE * size), families[-1]
        )
    family = plain_seeds(seeds)
    if len(family) > MAX_SEEDS or max(seed.span for seed in family) > MAX_SPAN:
        raise SureseedError(f"distances take at most {MAX_SEEDS} seeds, with spans of at most {MAX_SPAN}")
    if 4 ** min(seed.weight for seed in family) < 4 * size:
        logger.warning(f"these seeds hit {size:,} bases mostly by chance; heavier ones give truer distances")
    return family


def compared(
    query: Genome, target: Genome, index: Index, family: Family, measure: str, threads: int
) -> tuple[float, float]:
    """The distance, and the share of the query that the target has too."""
    strands = False, True
    # Where all seeds are looked up for the hits, one is enough for the shared fraction.
    anchors = family if measure == "coverage" else family[:1]
    searches = [(reverse, target, index.library(seed)) for seed in anchors for reverse in strands]
    segments = np.concatenate(run_tasks(lambda search: shared_segments(query, *search), searches, threads))
    edits, columns, shared = tally_segments(segments, query.reference.size, target.reference.size)
    if measure == "coverage":
        return edits / columns if columns else UNRELATED, shared / query.known
    tallies = run_tasks(lambda reverse: words_by_window(query, reverse, index, family), strands, threads)
    found, words = on_better_strand(*tallies)
    return 1 - identity_from_hits(found / max(words, 1), family, target.reference.size), shared / query.known


def distance_matrix(
    references: dict[str, Reference], family: Family, measure: str, threads: int
) -> Distances:
    names, genomes = tuple(references), list(map(Genome, references.values()))
    for name, genome in zip(names, genomes, strict=True):
        if genome.longest_known_run < min(seed.span for seed in family):
            raise SureseedError(f"{name} has no run of known bases as long as a seed; give shorter seeds")
    # The shorter of two is sought in the longer. Ties go by content, so the order of input has no effect.
    order = sorted(
        range(len(names)), key=lambda one: (genomes[one].known, genomes[one].forward.planes.tobytes())
    )
    matrix, shared = np.zeros((len(names), len(names))), np.ones((len(names), len(names)))
    for rank, other in enumerate(order[1:], 1):
        index, earlier = Index(genomes[other].reference, threads=threads), order[:rank]
        work = functools.partial(
            compared,
            target=genomes[other],
            index=index,
            family=family,
            measure=measure,
            threads=max(threads // rank, 1),
        )
        results = np.array(run_tasks(work, [genomes[one] for one in earlier], threads))
        for table, column in zip((matrix, shared), results.T, strict=True):
            table[earlier, other] = table[other, earlier] = column
    return Distances(names, matrix, shared)


def announce_records(files: Sequence[FilePath], count: int) -> None:
    """The contigs of one draft are easily taken for genomes."""
    if count > MANY_RECORDS:
        logger.warning(
            f"{os.fspath(files[0])}: comparing its {count:,} records with each other, "
            f"{math.comb(count, 2):,} pairs; if they are the contigs of one genome, give a second file, "
            "and each file counts as one genome"
        )


def distances(
    sequences: FilePath | Sequence[FilePath] | Mapping[str, str | bytes],
    measure: str = "coverage",
    *,
    seeds: Seeds | None = None,
    per_record: bool | None = None,
    threads: int | None = None,
) -> Distances:
    """Distances by `coverage` or `hits`, between files or sequences given as {name: letters}.

    Each of several files is one genome. The records of a single file are compared with each other, and so are
    those of all files with `per_record`.
    """
    check_measure(measure)
    if isinstance(sequences, Mapping):
        genomes = {
            name: Index.from_sequences({name: letters}).reference for name, letters in sequences.items()
        }
    else:
        files = [sequences] if isinstance(sequences, str | os.PathLike) else sequences
        genomes = read_genomes(files, len(files) == 1 if per_record is None else per_record)
        if per_record is None and len(files) == 1:
            announce_records(files, len(genomes))
    if len(genomes) < 2:
        raise SureseedError(
            "distances need two sequences or more: several files, or one with several records"
        )
    family = choose_seeds(seeds, max(reference.size for reference in genomes.values()))
    if seeds is None and measure == "coverage":
        family = family[:1]  # a segment needs only one hit
    result = distance_matrix(genomes, family, measure, thread_count(threads))
    if far := np.count_nonzero(np.asarray(result.shared) < LEAST_SHARED) // 2:
        logger.warning(
            f"{far:,} pair(s) share under {LEAST_SHARED:.0%} of the shorter sequence: they may be unrelated, "
            "and their distances say little"
        )
    return result
