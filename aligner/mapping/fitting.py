"""Fits a run to its first reads: the seeds, the scores and the insert sizes."""

import functools
import logging
from collections.abc import Callable

import numpy as np

from aligner.gapped.scoring import Scoring
from aligner.io.batch import ReadBatch
from aligner.io.records import SUPPLEMENTARY, UNMAPPED
from aligner.mapping.differences import COLUMNS, damage_in, differences_in
from aligner.mapping.divergence import (
    USUAL_GAP_LENGTH,
    USUAL_GAPS_A_SUBSTITUTION,
    USUAL_PERCENT,
    USUAL_TRANSITION_SHARE,
    as_scored,
    log_odds_scoring,
    percent_of,
    usual_divergence,
    with_hidden_gaps,
)
from aligner.mapping.engine import NOTHING, UNFITTED, Engine, Fit
from aligner.mapping.families import (
    Libraries,
    designed_libraries,
    given_libraries,
    lossless_libraries,
    room_beside,
    saved_design,
    saved_lossless,
)
from aligner.mapping.fragments import inserts_in
from aligner.mapping.method import probes_of, usual_length_in
from aligner.mapping.options import MOST_PERCENT, MapOptions
from aligner.mapping.plan import Plan, choose_library
from aligner.mapping.tuning import FAR_PERCENT, FAR_TURNS, NEAR_PERCENT, PRESET_TURNS
from index import Index
from index.storage.manifest import LibraryKey
from seeddesign import parse_seeds
from seeddesign.lossy.probability.gapped import Divergence, before_selection
from seeddesign.native import Array

SAMPLE_SIZES = 150, 4000  # reads or pairs; the second where few of the first map
THOROUGH_SIZES = 1000, 4000  # with the user's own seeds, whose computed sensitivity is of more interest
ENOUGH_COLUMNS, FEWEST_COLUMNS = 6000, 1000
MOST_ROUNDS, SETTLED_CHANGE = 3, 0.25  # scores hardly follow a smaller change in the rate of substitutions
PRIOR_EVENTS = 5  # of the usual kinds, so that a small sample gives no wild shares
FAR_FOR_DEFAULTS, FAR_IF_MANY_UNMAPPED, MOST_MAPPED, TELLING_COLUMNS = (
    6.0,
    3.5,
    0.8,
    200,
)  # the first two in percent

DAMAGE_SAMPLE_SIZES, ENOUGH_DAMAGE_READS = (800, 16_000), 200
DAMAGED_SHARE, LEAST_EXCESS = 0.05, 1.5  # the second in bases, so that one mismatch shows no damage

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


def damage_from(counts: Array) -> tuple[int, int]:
    """Of each mate: from each end, as far as deamination is commoner than DAMAGED_SHARE on the whole."""
    excess = np.cumsum(counts[..., 1] - DAMAGED_SHARE * counts[..., 0], axis=-1)
    sizes = np.where(excess.max(axis=-1) > LEAST_EXCESS, excess.argmax(axis=-1) + 1, 0).reshape(2, 4)
    first, second = (int.from_bytes(bytes(each), "little") for each in sizes.tolist())
    return first, second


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
        self.lossless: Libraries = ()
        self.may_redesign = False
        if options.ancient and not options.bisulfite:
            size = index.reference.size
            self.lossless = saved_lossless(index) or lossless_libraries(
                size, room_beside(size, self.plan, None)
            )
        if options.seeds is not None:
            self.family = given_libraries(index, self.plan, parse_seeds(options.seeds))
        elif options.diverged:
            self.family = saved_design(index) or ()
            if not self.family:
                self.family, self.may_redesign = self._designed(USUAL_TRANSITION_SHARE), True

    @property
    def libraries(self) -> list[LibraryKey]:
        return [self.plan, *self.family, *self.lossless]

    def say_if_unsaved(self) -> None:
        options, commands, log = self.options, [], logging.getLogger("sureseed")
        if options.ancient and not (self.lossless or options.bisulfite):
            log.warning("no lossless seed's library fits in the memory, so short reads keep a smaller radius")
        if not set(self.lossless) <= set(self.index.saved):
            commands.append(" --preset ancient")
        if not set(self.family) <= set(self.index.saved):
            stride = self.family[0][1]
            given = " --seeds SEEDS" + f" --stride {stride}" * (stride > 1)
            commands.append(" --preset diverged" if options.seeds is None else given)
        if self.plan not in self.index.saved and (options.seeds is not None or not commands):
            commands.append(" --bisulfite" * bool(options.bisulfite))
        if commands and self.index.folder:
            advice = "; ".join(f"sureseed index REF{each}" for each in commands)
            log.info("indexing in memory; to save that time, run once: %s", advice)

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
        sizes = list(SAMPLE_SIZES if self.options.seeds is None else THOROUGH_SIZES)
        for _ in range(MOST_ROUNDS):
            batch = first_reads(sizes[0])
            if self.options.divergence and not batch.paired:
                break
            engine = self._engine(options, self.family, divergence)
            records = engine.all_records(batch)
            counts = differences_in(self.index.reference.packed, batch, records)
            if counts[COLUMNS] < ENOUGH_COLUMNS and len(sizes) > 1 and len(batch.reads) >= sizes[0]:
                del sizes[0]
                continue
            if self.options.divergence or counts[COLUMNS] < FEWEST_COLUMNS:
                break
            before, length = divergence, usual_length_in(batch)
            divergence = with_hidden_gaps(divergence_from(counts), length)
            if (
                not batch.paired and percent_of(divergence) >= NEAR_PERCENT
            ):  # a mate is found beside the other
                divergence = before_selection(probes_of(self.family, engine.fit.turns), length, divergence)
            if abs(percent_of(as_scored(divergence)) / percent_of(as_scored(before)) - 1) < SETTLED_CHANGE:
                break
        return divergence, inserts_in(records) if batch.paired else NOTHING

    def _learn_damage(self, first_reads: FirstReads) -> tuple[int, int]:
        """By the anchors alone, which are quick, and find most reads whose ends alone differ."""
        engine = Engine(self.index, self.plan, MapOptions(self.options.scoring))
        for size in DAMAGE_SAMPLE_SIZES if not self.options.bisulfite else ():
            batch = first_reads(size)
            records = engine.all_records(batch)
            if (
                np.count_nonzero(records.rows["mapq"]) >= ENOUGH_DAMAGE_READS
                or size == DAMAGE_SAMPLE_SIZES[-1]
                or len(batch.reads) < size
            ):
                return damage_from(damage_in(self.index.reference.packed, batch, records))
        return UNFITTED.damage

    @functools.cached_property
    def _unfitted(self) -> Engine:
        return Engine(
            self.index,
            self.plan,
            self.options,
            Fit(self.family, 2 * len(self.family), lossless=self.lossless),
        )

    def engine_for(self, first_reads: FirstReads) -> tuple[Engine, Array | None]:
        """And a sample of inserts, if the survey may be unable to take one."""
        if not self.options.diverged:
            damage = self._learn_damage(first_reads) if self.options.ancient else UNFITTED.damage
            return self._unfitted.with_damage(damage), None
        (divergence, inserts), family = self._learn(first_reads), self.family
        if self.may_redesign:
            family = self._designed(100 * divergence.transitions / percent_of(divergence))
        return self._engine(self.options, family, divergence), inserts
