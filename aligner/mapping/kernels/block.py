"""Takes the surveyed reads of a block through the search, and writes their records."""

from typing import NamedTuple

from aligner.gapped.scores import mismatch_loss
from aligner.io.batch import ReadBatch
from aligner.io.output.text import prefetch_field
from aligner.mapping.kernels.damage import set_damage
from aligner.mapping.kernels.search import Search, resolve
from aligner.mapping.kernels.state import NO_LOSS, Read, start_search
from aligner.mapping.kernels.step1_seed.hits import append_hit, note_hit, open_hit_set, prefetch_hit
from aligner.mapping.kernels.step1_seed.pieces import take_surveyed_pieces
from aligner.mapping.kernels.step1_seed.survey import GROUP, NO_KEY, Survey
from aligner.mapping.kernels.step3_align.candidates import chain_and_admit, examine_hits
from aligner.mapping.kernels.step3_align.gaps import rule_out_below
from aligner.mapping.kernels.step5_report.alts import belongs_on_alt
from aligner.mapping.kernels.step5_report.records import Reporting, has_room, most_listed, report
from aligner.mapping.kernels.step5_report.sheet import ROWS
from aligner.mapping.kernels.tuning import ALT_LEAD_MISMATCHES, FIRST_PIECES, RIVAL_MISMATCHES
from aligner.mapping.presets.radii import wanted_radius
from aligner.search.conversion import turned
from aligner.search.packing import low_bits
from seeddesign.native import Array, folded_product, inlined, kernel, load_word, prefetch


class Known(NamedTuple):
    """What searches made beforehand have found. The arrays of one that was not made are empty."""

    starts: Array  # int64; read r has the keys from starts[r] to starts[r + 1]
    keys: Array  # int64, of the best placements within the forced radius
    bounds: Array  # int64, a read: no alignment loses less
    best_keys: Array  # int64, a read: where one loses just that, or NO_KEY if the search finds one unaided


class Block(NamedTuple):
    search: Search
    reporting: Reporting
    batch: ReadBatch
    survey: Survey
    known: Known
    read: Read
    mate: Read
    first: int  # the batch's read that the survey starts with
    damage: Array  # int64: of a first mate or a single read, and of a second mate
    conversions: int  # of a first mate or a single read


@inlined
def salt_of(batch: ReadBatch, number: int, bases: int) -> int:
    entry, salt = batch.reads[number], 0
    for done in range(0, entry.name_length, 8):
        letters = load_word(batch.text, entry.name_start + done) & low_bits(8 * (entry.name_length - done))
        salt = folded_product(salt ^ letters, 0x2545F4914F6CDD1D)
    return (salt ^ bases) & low_bits(62)


@kernel
def take_placements(block: Block, read: Read) -> None:
    known = block.known
    if block.search.standards.forced_radius < read.query.length <= block.reporting.longest:
        open_hit_set(read)
        for index in range(known.starts[read.query.number], known.starts[read.query.number + 1]):
            note_hit(read, known.keys[index])
        read.evidence.totals.listed_radius = block.search.standards.forced_radius


@kernel
def take_proof(block: Block, read: Read) -> None:
    aligner, number = block.search.aligner, read.query.number
    bound, key = block.known.bounds[number], block.known.best_keys[number]
    read.evidence.totals.exhaustive_bound = bound
    if key != NO_KEY:
        open_hit_set(read)
        index = note_hit(read, key)
        examine_hits(aligner, read)
        if not read.chains[index].admitted:
            chain_and_admit(aligner, read, index, bound + 1)
        for index in range(read.aligning.candidates):
            candidate = read.candidates[index]
            if 2 * candidate.low_diagonal + candidate.reverse == key and not candidate.cigar_count:
                rule_out_below(aligner, read, candidate, bound + 1)


@inlined
def rival_margin(block: Block, length: int) -> int:
    """Rivals that are to be listed may be further behind than those that MAPQ needs."""
    scoring, reporting = block.search.aligner.scoring, block.reporting
    margin = RIVAL_MISMATCHES * mismatch_loss(scoring)
    if most_listed(reporting):
        margin = max(margin, length * scoring.match * (1000 - reporting.rival_thousandths) // 1000) + 1
    return margin


@inlined
def start_read(block: Block, read: Read, number: int) -> None:
    packed, query = read.packed, read.query
    length = packed.lengths[number]
    start_search(
        read, packed.starts[2 * number], packed.starts[2 * number + 1], length, rival_margin(block, length)
    )
    query.number, query.qualities = number, block.batch.reads[number].quality_start
    query.conversions = turned(block.conversions, number & block.batch.paired)
    query.salt = salt_of(block.batch, number, packed.planes[query.forward >> 5] if length else 0)
    query.seed_start = 0
    query.radius = (
        wanted_radius(block.search.lossless.covers, length) if length <= block.reporting.longest else -1
    )
    set_damage(read, block.damage[number & block.batch.paired])
    query.seed_end = query.fragment_end = block.survey.reads[number - block.first].seed_end


@kernel
def take_survey(block: Block, read: Read, number: int) -> None:
    survey, span = block.survey, block.search.library.levels[0].span
    surveyed = survey.reads[number - block.first]
    start_read(block, read, number)
    take_surveyed_pieces(read, survey.starts, number - block.first, surveyed, span)
    for index in range(surveyed.first_key, surveyed.first_key + surveyed.keys):
        append_hit(read, survey.keys[index])
    if len(block.known.starts):
        take_placements(block, read)
    if len(block.known.bounds):
        take_proof(block, read)


@inlined
def prefetch_hits(block: Block, first: int, end: int) -> None:
    survey, length = block.survey, block.batch.reads[first].length
    last = survey.reads[end - 1 - block.first]
    for index in range(survey.reads[first - block.first].first_key, last.first_key + last.keys):
        prefetch_hit(block.search.aligner.reference, survey.keys[index] >> 1, length)


@inlined
def prefetch_reads(block: Block, first: int, end: int) -> None:
    """A block is too large to stay in the nearer caches after its survey."""
    survey, batch, packed, sheet = block.survey, block.batch, block.read.packed, block.reporting.sheet
    for position in range(packed.starts[2 * first], packed.starts[2 * end - 1], 256):
        prefetch(packed.planes, position >> 5)
        prefetch(packed.unknown, position >> 6)
    for number in range(first, end):
        prefetch(batch.text, batch.reads[number].name_start)
        prefetch_field(batch.text, batch.reads[number].quality_start)
        prefetch(survey.starts, FIRST_PIECES * (number - block.first))
        prefetch(sheet.rows, sheet.used[ROWS] + GROUP + number - first)
        # And what the next call will read.
        prefetch(packed.starts, 2 * (number + GROUP))
        prefetch(packed.lengths, number + GROUP)
        prefetch(batch.reads, number + GROUP)
        prefetch(survey.reads, number + GROUP - block.first)


@inlined
def turn_to_alt(block: Block, read: Read, mate: Read) -> bool:
    """A read with no true place on the other contigs starts again on the ALT ones; says whether it does."""
    if read.aligning.alt_broken == NO_LOSS or read.query.on_alt:
        return False
    if read.choice.chosen >= 0:
        if read.candidates[read.choice.chosen].distance <= block.search.standards.forced_radius:
            return False
        lead = 0 if mate.query.on_alt else ALT_LEAD_MISMATCHES * mismatch_loss(block.search.aligner.scoring)
        if not belongs_on_alt(block.search, read, block.reporting.alt, lead):
            return False
    take_survey(block, read, read.query.number)
    read.query.on_alt = True
    return True


@kernel
def map_reads(block: Block, first: int, end: int) -> int:
    """Fill the sheet; gives the read to go on from, which is short of the end if the sheet is full."""
    paired, read = block.batch.paired, block.read
    mate = block.mate if paired else read
    block.reporting.sheet.used[:] = 0
    for number in range(first, end, 1 + paired):
        if not has_room(block.reporting):
            return number
        if number % GROUP == 0 and number + GROUP < end:
            prefetch_hits(block, number + GROUP, min(number + 2 * GROUP, end))
            prefetch_reads(block, number + GROUP, min(number + 2 * GROUP, end))
        take_survey(block, read, number)
        if paired:
            take_survey(block, mate, number + 1)
        proper = resolve(block.search, read, mate, paired)
        if turn_to_alt(block, read, mate) | turn_to_alt(block, mate, read):
            turn_to_alt(block, read, mate)  # it may follow its mate
            proper = resolve(block.search, read, mate, paired)
        report(block.search, block.reporting, read, mate, paired, proper)
    return end
