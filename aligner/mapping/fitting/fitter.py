"""Fits a run to its first reads: the seeds, the scores and the insert sizes."""

import bisect
import functools
import logging
from collections.abc import Callable

import numpy as np

from aligner.gapped.scoring import Scoring
from aligner.io.batch import ReadBatch
from aligner.mapping.driver.engine import NOTHING, Engine, Fit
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
from aligner.mapping.kernels.search import ALL_DEPTHS, LONG_LISTS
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
from aligner.search.packing import pack_reads
from index import Index
from index.storage.manifest import LibraryKey
from seeddesign import parse_seeds
from seeddesign.lossy.probability.gapped import Divergence, before_selection
from seeddesign.lossy.sets.mapping import TRANSITION_SHARES
from seeddesign.native import Array

SAMPLE_SIZES = 150, 4000  # reads or pairs; the second where few of the first map
THOROUGH_SIZES = 1000, 4000  # with the user's own seeds, whose computed sensitivity is of more interest
ENOUGH_COLUMNS, FEWEST_COLUMNS = 6000, 1000
MOST_ROUNDS, SETTLED_CHANGE = 3, 0.25  # scores hardly follow a smaller change in the rate of substitutions
DAMAGE_SAMPLE_SIZES, ENOUGH_DAMAGE_READS = (800, 16_000), 200
# The turns of the preset's seeds, and the depths of the anchors, for near, usual and far reads. The further
# the reads, the less the anchors' deeper searches can add to those of dense seeds.
EFFORTS = (NEAR_TURNS, ALL_DEPTHS), (PRESET_TURNS, LONG_LISTS), (FAR_TURNS, 0)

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
        family: Libraries = ()
        lossless: Libraries = ()
        self.may_redesign = False
        if options.ancient and not options.bisulfite:
            lossless = saved_lossless(index) or lossless_libraries(index.reference.size, self._room())
        if options.seeds is not None:
            family = given_libraries(index, self.plan, parse_seeds(options.seeds))
        elif options.diverged:
            family = saved_design(index) or ()
            if not family:
                family, self.may_redesign = self._designed(USUAL_TRANSITION_SHARE), True
        self.fit = Fit(family, 2 * len(family), lossless=lossless)  # before any read is seen

    @property
    def choices(self) -> list[LibraryKey]:
        """Every library that some reads would be mapped with, the anchored one first."""
        others = [key for share in TRANSITION_SHARES if self.may_redesign for key in self._designed(share)]
        return list(dict.fromkeys([self.plan, *self.fit.libraries, *others]))

    def say_if_unsaved(self) -> None:
        options, commands, log = self.options, [], logging.getLogger("sureseed")
        if options.ancient and not (self.fit.lossless or options.bisulfite):
            log.warning("no lossless seed's library fits in the memory, so short reads keep a smaller radius")
        if not set(self.fit.lossless) <= set(self.index.saved):
            commands.append(" --preset ancient")
        if not set(self.fit.family) <= set(self.index.saved):
            stride = self.fit.family[0][1]
            given = " --seeds SEEDS" + f" --stride {stride}" * (stride > 1)
            commands.append(" --preset diverged" if options.seeds is None else given)
        if self.plan not in self.index.saved and (options.seeds is not None or not commands):
            commands.append(" --bisulfite" * bool(options.bisulfite))
        if commands and self.index.folder:
            advice = "; ".join(f"sureseed index REF{each}" for each in commands)
            log.info("indexing in memory; to save that time, run once: %s", advice)

    def _room(self) -> int:
        return room_beside(self.index.reference.size, self.plan, None)

    def _designed(self, transition_share: float) -> Libraries:
        return designed_libraries(self.index.reference.size, self._room(), transition_share)

    def _engine(self, options: MapOptions, family: Libraries, divergence: Divergence) -> Engine:
        turns, depths = EFFORTS[bisect.bisect((NEAR_PERCENT, FAR_PERCENT), percent_of(divergence))]
        fit = Fit(
            family,
            min(turns, 2 * len(family)) if self.options.seeds is None else 2 * len(family),
            divergence,
            has_log_odds=not has_own_scores(options),
            depths=depths if all(stride == 1 for _, stride in family) else ALL_DEPTHS,
        )
        return Engine(
            self.index, self.plan, scored_for(options, divergence) if fit.has_log_odds else options, fit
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
            engine = self._engine(options, self.fit.family, divergence)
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
                divergence = before_selection(
                    probes_of(self.fit.family, engine.fit.turns), length, divergence
                )
            if abs(percent_of(as_scored(divergence)) / percent_of(as_scored(before)) - 1) < SETTLED_CHANGE:
                break
        return divergence, inserts_in(records) if batch.paired else NOTHING

    def _learn_damage(self, first_reads: FirstReads) -> tuple[int, int]:
        """By the anchors alone, which are quick, and find most reads whose ends alone differ."""
        engine = Engine(self.index, self.plan, MapOptions(self.options.scoring))
        for size in DAMAGE_SAMPLE_SIZES:
            batch = first_reads(size)
            records = engine.all_records(batch)
            if np.count_nonzero(records.rows["mapq"]) >= ENOUGH_DAMAGE_READS or len(batch.reads) < size:
                break
        return damage_from(damage_in(self.index.reference.packed, pack_reads(batch), records, batch.paired))

    @functools.cached_property
    def _unfitted(self) -> Engine:
        return Engine(self.index, self.plan, self.options, self.fit)

    def engine_for(self, first_reads: FirstReads) -> tuple[Engine, Array | None]:
        """And a sample of inserts, if the survey may be unable to take one."""
        if not self.options.diverged:
            # In bisulfite reads, C to T is free everywhere.
            has_damage = self.options.ancient and not self.options.bisulfite
            if has_damage and any(damage := self._learn_damage(first_reads)):
                return self._unfitted.with_damage(damage), None
            return self._unfitted, None
        (divergence, inserts), family = self._learn(first_reads), self.fit.family
        if self.may_redesign:
            family = self._designed(100 * divergence.transitions / percent_of(divergence))
        return self._engine(self.options, family, divergence), inserts
