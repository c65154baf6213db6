"""Fits a run to its first reads: the seeds, the scores and the insert sizes."""

import functools
import logging
from collections.abc import Callable

import numpy as np

from aligner.gapped.scoring import Scoring
from aligner.io.batch import ReadBatch
from aligner.io.records import DELETION, MATCH, REVERSE, SECONDARY, SUPPLEMENTARY, UNMAPPED, Records
from aligner.mapping.differences import COLUMNS, LEAST_MAPQ, differences_in
from aligner.mapping.divergence import (
    USUAL_GAP_LENGTH,
    USUAL_GAPS_A_SUBSTITUTION,
    USUAL_PERCENT,
    USUAL_TRANSITION_SHARE,
    as_scored,
    log_odds_scoring,
    percent_of,
    usual_divergence,
)
from aligner.mapping.engine import NOTHING, Engine, Fit
from aligner.mapping.families import Libraries, designed_libraries, given_libraries, room_beside, saved_design
from aligner.mapping.inserts import APART, LONGEST_INSERT, ORIENTATION_STEP
from aligner.mapping.options import MOST_PERCENT, MapOptions
from aligner.mapping.plan import Plan, choose_library
from aligner.mapping.tuning import FAR_PERCENT, FAR_TURNS, PRESET_TURNS
from index import Index
from seeddesign import parse_seeds
from seeddesign.lossy.probability.gapped import Divergence
from seeddesign.native import Array

SAMPLE_SIZES = 150, 4000  # reads or pairs; the second where few of the first map
ENOUGH_COLUMNS, FEWEST_COLUMNS = 6000, 1000
MOST_ROUNDS, SETTLED_CHANGE = 3, 0.25  # scores hardly follow a smaller change in the rate of substitutions
PRIOR_EVENTS = 5  # of the usual kinds, so that a small sample gives no wild shares
FAR_FOR_DEFAULTS, FAR_IF_MANY_UNMAPPED, MOST_MAPPED, TELLING_COLUMNS = (
    6.0,
    3.5,
    0.8,
    200,
)  # the first two in percent

FirstReads = Callable[[int], ReadBatch]


def divergence_from(counts: Array) -> Divergence:
    columns, transitions, transversions, gaps, gap_bases = counts.tolist()
    substitutions = transitions + transversions
    rate = min(max(substitutions, 1) / columns, MOST_PERCENT / 100)
    share = (transitions + PRIOR_EVENTS * USUAL_TRANSITION_SHARE) / (substitutions + PRIOR_EVENTS)
    gap_share = (gaps + PRIOR_EVENTS * USUAL_GAPS_A_SUBSTITUTION) / (substitutions + PRIOR_EVENTS)
    gap_length = (gap_bases + PRIOR_EVENTS * USUAL_GAP_LENGTH) / (gaps + PRIOR_EVENTS)
    return Divergence(rate * share, rate * (1 - share), rate * gap_share, max(gap_length, 1.2))


def scored_for(options: MapOptions, divergence: Divergence) -> MapOptions:
    """The user's own penalties for gaps, clips and pairs stay."""
    scoring, transition = log_odds_scoring(divergence)
    own = {
        name: value for name, value in options.scoring._asdict().items() if value != getattr(Scoring(), name)
    }
    return options._replace(scoring=scoring._replace(**own), transition=transition)


def has_own_scores(options: MapOptions) -> bool:
    return options.scoring[:2] != Scoring()[:2] or options.transition is not None


def inserts_in(records: Records) -> Array:
    """A sample as the survey takes one, from the pairs whose mates are both placed with confidence."""
    rows = records.rows[records.rows["flag"] & (SECONDARY | SUPPLEMENTARY) == 0]
    operations, sizes = records.cigars & 15, (records.cigars >> 4).astype(np.int64)
    spans = np.concatenate([[0], np.cumsum(sizes * ((operations == MATCH) | (operations == DELETION)))])
    reverse = rows["flag"] & REVERSE != 0
    ends = rows["position"] + reverse * (
        spans[rows["cigar_start"] + rows["cigar_count"]] - spans[rows["cigar_start"]]
    )
    inserts = np.where(reverse[::2], ends[::2] - ends[1::2], ends[1::2] - ends[::2])
    sample = (2 * (reverse[::2] == reverse[1::2]) + (inserts <= 0)) * ORIENTATION_STEP + abs(inserts)
    sample[(abs(inserts) > LONGEST_INSERT) | (rows["contig"][::2] != rows["contig"][1::2])] = (
        APART * ORIENTATION_STEP
    )
    return sample[np.minimum(rows["mapq"][::2], rows["mapq"][1::2]) >= LEAST_MAPQ]


def look_far(index: Index, plan: Plan, first_reads: ReadBatch) -> bool:
    """Whether the defaults may lose many. Those that they map are the nearest, and are clipped too."""
    records = Engine(index, plan, MapOptions()).all_records(first_reads._replace(paired=False))
    columns, transitions, transversions, *_ = differences_in(index.reference.packed, first_reads, records)
    mapped = np.count_nonzero(records.rows["flag"] & (UNMAPPED | SUPPLEMENTARY) == 0)
    limit = FAR_FOR_DEFAULTS if mapped > MOST_MAPPED * len(first_reads.reads) else FAR_IF_MANY_UNMAPPED
    return bool(columns >= TELLING_COLUMNS and 100 * (transitions + transversions) > limit * columns)


class Fitter:
    """Makes the engine for some reads. Threads may share one."""

    def __init__(self, index: Index, options: MapOptions) -> None:
        self.index, self.options = index, options
        self.plan = choose_library(index, bool(options.bisulfite))
        self.family: Libraries = ()
        self.may_redesign = False
        if options.seeds is not None:
            self.family = given_libraries(index, self.plan, parse_seeds(options.seeds))
        elif options.diverged:
            self.family = saved_design(index) or ()
            if not self.family:
                self.family, self.may_redesign = self._designed(USUAL_TRANSITION_SHARE), True

    def say_if_unsaved(self) -> None:
        options, commands = self.options, []
        if not set(self.family) <= set(self.index.saved):
            stride = self.family[0][1]
            given = " --seeds SEEDS" + f" --stride {stride}" * (stride > 1)
            commands.append(" --preset diverged" if options.seeds is None else given)
        if self.plan not in self.index.saved and (options.seeds is not None or not commands):
            commands.append(" --bisulfite" * bool(options.bisulfite))
        if commands and self.index.folder:
            advice = "; ".join(f"sureseed index REF{each}" for each in commands)
            logging.getLogger("sureseed").info("indexing in memory; to save that time, run once: %s", advice)

    def _designed(self, transition_share: float) -> Libraries:
        size = self.index.reference.size
        return designed_libraries(size, room_beside(size, self.plan, None), transition_share)

    def _engine(self, options: MapOptions, family: Libraries, divergence: Divergence) -> Engine:
        turns = 2 * len(family)
        if self.options.seeds is None:
            turns = min(turns, PRESET_TURNS if percent_of(divergence) < FAR_PERCENT else FAR_TURNS)
        if has_own_scores(options):
            return Engine(self.index, self.plan, options, Fit(family, turns, divergence))
        return Engine(
            self.index,
            self.plan,
            scored_for(options, divergence),
            Fit(family, turns, divergence, has_log_odds=True),
        )

    def _learn(self, first_reads: FirstReads) -> tuple[Divergence, Array]:
        """Map the first reads with the scores that the last round gave. Also gives their inserts."""
        divergence = usual_divergence(self.options.divergence or USUAL_PERCENT)
        options = MapOptions(alt_contigs=self.options.alt_contigs)
        sizes = list(SAMPLE_SIZES)
        for _ in range(MOST_ROUNDS):
            batch = first_reads(sizes[0])
            if self.options.divergence and not batch.paired:
                break
            records = self._engine(options, self.family, divergence).all_records(batch)
            counts = differences_in(self.index.reference.packed, batch, records)
            if counts[COLUMNS] < ENOUGH_COLUMNS and len(sizes) > 1 and len(batch.reads) >= sizes[0]:
                del sizes[0]
                continue
            if self.options.divergence or counts[COLUMNS] < FEWEST_COLUMNS:
                break
            before, divergence = divergence, divergence_from(counts)
            if abs(percent_of(as_scored(divergence)) / percent_of(as_scored(before)) - 1) < SETTLED_CHANGE:
                break
        return divergence, inserts_in(records) if batch.paired else NOTHING

    @functools.cached_property
    def _unfitted(self) -> Engine:
        return Engine(self.index, self.plan, self.options, Fit(self.family, 2 * len(self.family)))

    def engine_for(self, first_reads: FirstReads) -> tuple[Engine, Array | None]:
        """And a sample of inserts, if the survey may be unable to take one."""
        if not self.options.diverged:
            return self._unfitted, None
        (divergence, inserts), family = self._learn(first_reads), self.family
        if self.may_redesign:
            family = self._designed(100 * divergence.transitions / percent_of(divergence))
        return self._engine(self.options, family, divergence), inserts
