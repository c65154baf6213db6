"""Maps batches of reads with one library and one set of options, a block at a time."""

import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from aligner.gapped.band import MAX_SCORE, graded, new_bands
from aligner.gapped.scores import scores_of
from aligner.io.batch import ReadBatch
from aligner.io.records import RECORD, Records
from aligner.mapping.driver.identity import above_identity
from aligner.mapping.driver.plan import Plan, chance_length
from aligner.mapping.driver.standards import odds_for, standards_for
from aligner.mapping.kernels.block import Block, Known, map_reads
from aligner.mapping.kernels.inserts import (
    UNKNOWN_INSERTS,
    Inserts,
    estimate_inserts,
    given_inserts,
    sample_pairs,
    with_read_through,
    within_limits,
)
from aligner.mapping.kernels.layout import lay_out
from aligner.mapping.kernels.proof import premises_of
from aligner.mapping.kernels.search import ALL_DEPTHS, Search
from aligner.mapping.kernels.state import MAX_CIGAR, Aligner, Read, new_read
from aligner.mapping.kernels.step1_seed.lossless import new_lossless
from aligner.mapping.kernels.step1_seed.merging import BINS
from aligner.mapping.kernels.step1_seed.spaced import new_seeds, several
from aligner.mapping.kernels.step1_seed.survey import new_survey, survey_reads
from aligner.mapping.kernels.step1_seed.variants import new_variants
from aligner.mapping.kernels.step2_chain.scanning import new_table
from aligner.mapping.kernels.step5_report.records import Reporting
from aligner.mapping.kernels.step5_report.sheet import Sheet
from aligner.mapping.kernels.tuning import BLOCK_READS, ENOUGH_PAIRS, HEAD_BLOCKS
from aligner.mapping.options import MapOptions
from aligner.mapping.presets.radii import covers_for
from aligner.search.library_kinds import conversions_of
from aligner.search.packing import PackedReads, pack_reads
from index import Index
from index.anchors.seed import usual_length
from index.storage.manifest import LibraryKey
from seeddesign.lossy.probability.gapped import Divergence
from seeddesign.native import Array, Several

NOTHING = np.zeros(0, np.int64)
NOTHING_KNOWN = Known(NOTHING, NOTHING, NOTHING, NOTHING)


class Fit(NamedTuple):
    """How a run is fitted to its reads, beyond its options."""

    family: tuple[LibraryKey, ...] = ()  # of spaced seeds
    turns: int = 0  # the most that they get for a read
    divergence: Divergence | None = None
    has_log_odds: bool = False  # the scores were made from that
    lossless: tuple[LibraryKey, ...] = ()  # for short reads
    damage: tuple[int, int] = (0, 0)  # of each mate; see `aligner.mapping.kernels.damage`
    depths: int = ALL_DEPTHS  # of the anchors' searches

    @property
    def libraries(self) -> tuple[LibraryKey, ...]:
        return *self.family, *self.lossless


UNFITTED = Fit()


class Scratch(threading.local):
    def __init__(self) -> None:
        self.survey, self.bands, self.table = new_survey(BLOCK_READS), new_bands(), new_table()
        self.bins, self.sample = np.zeros(BINS // 64, np.int64), np.empty(BLOCK_READS, np.int64)
        self.seeds, self.lossless, self.variants = new_seeds(), new_lossless(), new_variants()
        self.reads = [new_read(PackedReads(*[NOTHING] * 4), NOTHING) for _ in range(4)]
        cigars = np.empty(32 * MAX_CIGAR, np.uint32)
        self.sheet = Sheet(np.empty(3 * BLOCK_READS, RECORD), cigars, np.zeros(2, np.int64))


_scratch = Scratch()


class Engine:
    """Threads may share one, and it can be pickled if its index is saved."""

    def __init__(self, index: Index, plan: Plan, options: MapOptions, fit: Fit = UNFITTED) -> None:
        self.index, self.plan, self.options, self.fit = index, plan, options, fit
        self.forced = None
        if options.min_radius is not None:
            from aligner.mapping.driver.forced import ForcedSearch  # most runs start sooner without `find`

            self.forced = ForcedSearch(index, options.min_radius, plan.seed.bisulfite)
        chance = chance_length(index.reference.size, plan.seed.bisulfite)
        self.odds = odds_for(options, fit.divergence if fit.has_log_odds else None, chance)
        self.standards = standards_for(options, self.odds)
        self.layout = lay_out(index.reference, options.circular or (), options.alt_contigs or ())
        self.covers = covers_for(index.reference, fit.lossless)
        self.longest = MAX_SCORE // options.scoring.match

    def __reduce__(self) -> tuple[Any, ...]:
        return Engine, (self.index, self.plan, self.options, self.fit)

    @property
    def libraries(self) -> tuple[LibraryKey, ...]:
        return self.plan, *self.fit.libraries

    def with_damage(self, damage: tuple[int, int]) -> "Engine":
        engine = object.__new__(Engine)  # the layout may have taken a copy of the reference
        vars(engine).update(vars(self), fit=self.fit._replace(damage=damage))
        return engine

    def _several(self, keys: tuple[LibraryKey, ...]) -> Several:
        return several([self.index.library(*key) for key in keys])

    def _survey(self, packed: PackedReads, first: int, end: int, paired: bool) -> Array:
        """Gives the block's sample of pairs."""
        survey_reads(self.index.library(*self.plan), packed, _scratch.survey, first, end, self.longest)
        if not paired:
            return NOTHING
        count = sample_pairs(*self.layout, packed, _scratch.survey, first, end, _scratch.sample)
        return _scratch.sample[:count]

    def head_sample(self, first_pairs: Callable[[int], ReadBatch]) -> Array:
        """Pairs from the head of the input, for the blocks that have too few of their own."""
        sample = NOTHING
        for blocks in (1, HEAD_BLOCKS):
            packed = pack_reads(first_pairs(blocks * BLOCK_READS // 2))
            for first in range(0 if blocks == 1 else BLOCK_READS, len(packed.lengths), BLOCK_READS):
                end = min(first + BLOCK_READS, len(packed.lengths))
                sample = np.concatenate([sample, self._survey(packed, first, end, True)])
            if len(sample) >= ENOUGH_PAIRS:
                break
        return sample

    def inserts_of(self, sample: Array, reads: Array) -> Inserts:
        if self.options.insert_size:
            inserts = given_inserts(*self.options.insert_size)
        else:
            longest = int(reads["length"].max(initial=0))
            inserts = with_read_through(estimate_inserts(sample, self.index.reference.size), longest)
        return within_limits(inserts, self.options.min_insert, self.options.max_insert)

    def _reporting(self, part: Read, alt: Read) -> Reporting:
        options = self.options
        lists_alts = options.alternatives or options.alt_alternatives_alone
        return Reporting(
            sheet=_scratch.sheet,
            part=part,
            alt=alt,
            shortest=usual_length(*self.plan),
            longest=self.longest,
            secondary=options.secondary,
            alternatives=options.alternatives,
            alt_alternatives=options.alt_alternatives if lists_alts and options.alt_contigs else 0,
            rival_thousandths=round(1000 * options.rival_share),
            five_prime_primary=options.five_prime_primary,
            own_part_mapq=options.own_part_mapq,
        )

    def _blocks(self, batch: ReadBatch, packed: PackedReads, head: Array) -> Iterator[tuple[Block, range]]:
        """Each block once it is surveyed, and its reads."""
        options, scratch = self.options, _scratch
        scores = scores_of(
            options.scoring,
            options.insertion_open,
            options.insertion_extend,
            options.three_prime_clip,
            options.transition,
        )
        if self.fit.lossless:  # as within a radius, which makes every mismatch but a deamination cost alike
            scores = scores._replace(unknown=scores.mismatch)
        is_graded = scores.transition != scores.mismatch or any(self.fit.damage)
        bands = graded(scratch.bands) if is_graded else scratch.bands
        premises, is_seeded = premises_of(*self.layout, scores), bool(self.fit.family)
        aligner = Aligner(*self.layout, scores, premises, self.odds, is_seeded, bands, scratch.table)
        seeds = scratch.seeds._replace(libraries=self._several(self.fit.family), turns=self.fit.turns)
        lossless = scratch.lossless._replace(libraries=self._several(self.fit.lossless), covers=self.covers)
        read, mate, part, alt = (each._replace(packed=packed, text=batch.text) for each in scratch.reads)
        library, reporting = self.index.library(*self.plan), self._reporting(part, alt)
        conversions = conversions_of(options.bisulfite)
        for first in range(0, len(batch.reads), BLOCK_READS):
            end = min(first + BLOCK_READS, len(batch.reads))
            sample, inserts = self._survey(packed, first, end, batch.paired), UNKNOWN_INSERTS
            if batch.paired:
                borrowed = head[:ENOUGH_PAIRS] if len(sample) < ENOUGH_PAIRS else NOTHING
                inserts = self.inserts_of(np.concatenate([borrowed, sample]), batch.reads[first:end])
            search = Search(
                library,
                seeds,
                lossless,
                scratch.variants,
                aligner,
                self.standards,
                inserts,
                options.rescue,
                self.fit.depths,
                scratch.bins,
            )
            block = Block(
                search,
                reporting,
                batch,
                scratch.survey,
                NOTHING_KNOWN,
                read,
                mate,
                first,
                np.array(self.fit.damage),
                conversions,
            )
            yield block, range(first, end)

    def records(self, batch: ReadBatch, packed: PackedReads, head: Array = NOTHING) -> Iterator[Records]:
        """The batch's records in parts. A part is overwritten when this thread maps again."""
        least = self.options.min_identity
        for whole, reads in self._blocks(batch, packed, head):
            for span, known in self.forced.known(whole, reads) if self.forced else [(reads, NOTHING_KNOWN)]:
                block = whole._replace(known=known)
                if self.options.prove is not None:
                    from aligner.mapping.driver.exhaustive import with_proofs

                    unproven = joined(records_of(block, span), batch.paired)
                    block = block._replace(known=with_proofs(block, unproven, self.options.prove))
                for part in records_of(block, span):
                    yield above_identity(self.index.reference.packed, packed, part, least) if least else part

    def all_records(self, batch: ReadBatch, head: Array = NOTHING) -> Records:
        return joined(self.records(batch, pack_reads(batch), head), batch.paired)


def records_of(block: Block, reads: range) -> Iterator[Records]:
    (rows, cigars, used), done = block.reporting.sheet, reads.start
    while done < reads.stop:
        done = map_reads(block, done, reads.stop)
        yield Records(rows[: used[0]], cigars[: used[1]])


def joined(parts: Iterable[Records], paired: bool) -> Records:
    """In arrays of their own."""
    rows, cigars = [np.zeros(0, RECORD)], [np.zeros(0, np.uint32)]
    for part in parts:
        part_rows = part.rows.copy()
        part_rows["cigar_start"] += sum(map(len, cigars))
        part_rows["mate"] += sum(map(len, rows)) * paired
        rows.append(part_rows)
        cigars.append(part.cigars.copy())
    return Records(np.concatenate(rows, dtype=RECORD), np.concatenate(cigars))
