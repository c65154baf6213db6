"""Fits a run to its first reads: the seeds, the scores and the insert sizes."""

import functools
import logging
from collections.abc import Callable

import numpy as np

from aligner.gapped.scoring import Scoring
from aligner.io.batch import ReadBatch
from aligner.mapping.driver.engine import NOTHING, UNFITTED, Engine, Fit
from aligner.mapping.driver.plan import choose_library
from aligner.mapping.fitting.differences import COLUMNS, damage_in, differences_in
from aligner.mapping.fitting.families import (
    Libraries,
    designed_libraries,
    given_libraries,
    lossless_libraries,
    room_beside,
    saved_design,
    saved_lossless,
)
from aligner.mapping.fitting.fragments import inserts_in
from aligner.mapping.fitting.learning import damage_from, divergence_from
from aligner.mapping.fitting.method import probes_of, usual_length_in
from aligner.mapping.kernels.tuning import FAR_PERCENT, FAR_TURNS, NEAR_PERCENT, NEAR_TURNS, PRESET_TURNS
from aligner.mapping.options import MapOptions
from aligner.mapping.presets.divergence import (
    USUAL_PERCENT,
    USUAL_TRANSITION_SHARE,
    as_scored,
    log_odds_scoring,
    percent_of,
    usual_divergence,
    with_hidden_gaps,
)
from index import Index
from index.storage.manifest import LibraryKey
from seeddesign import parse_seeds
from seeddesign.lossy.probability.gapped import Divergence, before_selection
from seeddesign.native import Array

SAMPLE_SIZES = 150, 4000  # reads or pairs; the second where few of the first map
THOROUGH_SIZES = 1000, 4000  # with the user's own seeds, whose computed sensitivity is of more interest
ENOUGH_COLUMNS, FEWEST_COLUMNS = 6000, 1000
MOST_ROUNDS, SETTLED_CHANGE = 3, 0.25  # scores hardly follow a smaller change in the rate of substitutions
DAMAGE_SAMPLE_SIZES, ENOUGH_DAMAGE_READS = (800, 16_000), 200

FirstReads = Callable[[int], ReadBatch]


def scored_for(options: MapOptions, divergence: Divergence) -> MapOptions:
    """The user's own penalties for gaps, clips and pairs stay."""
    scoring, transition = log_odds_scoring(divergence)
    own = {
        name: value for name, value in options.scoring._asdict().items() if value != getattr(Scoring(), name)
    }
    return options._replace(scoring=scoring._replace(**own), transition=transition)


def has_own_scores(options: MapOptions) -> bool:
    return options.scoring[:2] != Scoring()[:2] or options.transition is not None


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
            percent = percent_of(divergence)
            turns = min(
                turns,
                NEAR_TURNS
                if percent < NEAR_PERCENT
                else PRESET_TURNS
                if percent < FAR_PERCENT
                else FAR_TURNS,
            )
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
            # A far mate is found beside the other, so pairs are a fair sample.
            if not batch.paired and percent_of(divergence) >= NEAR_PERCENT:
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
