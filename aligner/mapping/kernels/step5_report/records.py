"""All the records of a read or a pair, in order."""

from typing import NamedTuple

from aligner.io.records import ALTERNATIVE, PROPER_PAIR, TOO_LONG, TOO_SHORT, UNMARKED
from aligner.mapping.kernels.proof import write_tags
from aligner.mapping.kernels.search import Search
from aligner.mapping.kernels.state import Read
from aligner.mapping.kernels.step4_choose.closing import chain_the_rest
from aligner.mapping.kernels.step5_report.alts import is_better, report_better_alt, search_alts
from aligner.mapping.kernels.step5_report.origins import bring_home
from aligner.mapping.kernels.step5_report.parts import report_parts
from aligner.mapping.kernels.step5_report.primary import clipped_score, promote_part
from aligner.mapping.kernels.step5_report.rows import (
    judge_by_loss,
    list_rivals,
    report_listed,
    report_primary,
)
from aligner.mapping.kernels.step5_report.sheet import CIGARS, ROWS, Sheet
from aligner.mapping.kernels.tuning import LEAST_LEFTOVER, MOST_PARTS
from aligner.structures import Row
from seeddesign.native import inlined, kernel


class Reporting(NamedTuple):
    sheet: Sheet
    part: Read  # for mapping a stretch of a read again
    alt: Read  # and all of it on the ALT contigs
    shortest: int  # of the reads that are long enough to hold an anchor
    longest: int  # of the reads that are mapped
    secondary: int
    alternatives: int
    alt_alternatives: int
    rival_thousandths: int  # of the best score, that a listed rival reaches
    five_prime_primary: bool
    own_part_mapq: bool


@inlined
def most_listed(reporting: Reporting) -> int:
    return max(reporting.secondary, reporting.alternatives, reporting.alt_alternatives)


@inlined
def has_room(reporting: Reporting) -> bool:
    """For a pair, each of whose records may be cut at an origin."""
    sheet, rows = reporting.sheet, 4 * (3 + MOST_PARTS) + 2 * most_listed(reporting)
    cigars = 8 * rows + 6 * len(reporting.part.paths)
    return sheet.used[ROWS] + rows <= len(sheet.rows) and sheet.used[CIGARS] + cigars <= len(sheet.cigars)


@inlined
def bases_before_adapter(read: Read, mate: Read, proper: bool) -> int:
    """A read that runs past its mate's first base has left the fragment."""
    if not proper:
        return read.query.length
    own, other = read.candidates[read.choice.chosen], mate.candidates[mate.choice.chosen]
    beyond = own.start - other.five_prime if own.reverse else other.five_prime - own.end
    other_is_whole = other.read_end == mate.query.length if other.reverse else other.read_start == 0
    if own.reverse == other.reverse or not other_is_whole or abs(beyond) >= LEAST_LEFTOVER:
        return read.query.length
    return read.query.length - own.read_start if own.reverse else own.read_end + 0


@inlined
def state_guarantee(search: Search, reporting: Reporting, read: Read, row: Row) -> None:
    """On the primary record."""
    aligner, query = search.aligner, read.query
    if not query.on_alt:  # the tags speak of the other contigs
        if read.choice.chosen >= 0:
            chain_the_rest(aligner, read)
        write_tags(aligner.premises, query, read.evidence, read.verdict, row)
    has_no_radius = (
        read.seeding.disjoint == 0
        and max(read.evidence.totals.listed_radius, read.evidence.totals.seeded_radius) < 0
    )
    if query.length > reporting.longest:
        row.mark = TOO_LONG
    elif query.length <= search.standards.forced_radius or (
        has_no_radius and query.length < reporting.shortest
    ):
        row.mark = TOO_SHORT


@inlined
def list_all_rivals(search: Search, reporting: Reporting, best: Read, read: Read) -> tuple[int, int]:
    """How many `best` has on the contigs that the read was mapped to, and on the ALT ones."""
    aligner, standards, share = search.aligner, search.standards, reporting.rival_thousandths
    on_alt = list_rivals(aligner, standards, best, reporting.alt, share) if len(aligner.layout.is_alt) else 0
    return list_rivals(aligner, standards, best, read, share), on_alt


@kernel
def report_alternatives(search: Search, reporting: Reporting, best: Read, read: Read) -> None:
    """XA has all the close rivals, or none. As in bwa, it goes on the best record, even on an ALT contig."""
    own, on_alt = list_all_rivals(search, reporting, best, read)
    if own + on_alt <= (reporting.alt_alternatives if on_alt else reporting.alternatives):
        report_listed(search.aligner, reporting.sheet, read, own, own, ALTERNATIVE)
        report_listed(search.aligner, reporting.sheet, reporting.alt, on_alt, on_alt, ALTERNATIVE)


@kernel
def report_secondaries(search: Search, reporting: Reporting, read: Read) -> None:
    own, on_alt = list_all_rivals(search, reporting, read, read)
    room = max(reporting.secondary - own, 0)
    report_listed(search.aligner, reporting.sheet, read, own, min(own, reporting.secondary), UNMARKED)
    report_listed(search.aligner, reporting.sheet, reporting.alt, on_alt, min(on_alt, room), UNMARKED)


@kernel
def report_read(search: Search, reporting: Reporting, read: Read, mate: Read, proper: bool) -> bool:
    """Says whether the primary record is still the chosen alignment."""
    aligner, sheet, first = search.aligner, reporting.sheet, reporting.sheet.used[ROWS]
    report_primary(aligner, sheet, read, proper)
    if read.choice.chosen < 0:
        state_guarantee(search, reporting, read, sheet.rows[first])
        return True
    chosen, moved = read.candidates[read.choice.chosen], False
    if len(aligner.layout.is_alt):
        search_alts(search, read, reporting.alt, most_listed(reporting) > 0)
    has_better_alt = len(aligner.layout.is_alt) > 0 and is_better(reporting.alt, read)
    writes_xa = most_listed(reporting) > 0 and not reporting.secondary
    if writes_xa and not has_better_alt:
        report_alternatives(search, reporting, read, read)
    if max(chosen.read_start, read.query.length - chosen.read_end) >= LEAST_LEFTOVER:
        parts = sheet.used[ROWS]
        report_parts(search, sheet, read, reporting.part, bases_before_adapter(read, mate, proper))
        moved = promote_part(sheet, first, parts, aligner.scoring, reporting.five_prime_primary)
        if moved:
            score = clipped_score(sheet, sheet.rows[first], aligner.scoring)
            judge_by_loss(read.verdict, read.query.length * aligner.scoring.match - score)
        for index in range(first + 1, first if reporting.own_part_mapq else sheet.used[ROWS]):
            sheet.rows[index].mapq = min(sheet.rows[index].mapq, sheet.rows[first].mapq)
    state_guarantee(search, reporting, read, sheet.rows[first])
    if has_better_alt:
        report_better_alt(aligner, sheet, reporting.alt)
        if writes_xa:
            chosen.reported = False
            report_alternatives(search, reporting, reporting.alt, read)
    if reporting.secondary and not moved:
        report_secondaries(search, reporting, read)
    for index in range(first, sheet.used[ROWS] if len(aligner.layout.twins) else first):
        if sheet.rows[index].contig >= aligner.layout.contigs:
            bring_home(aligner, sheet, sheet.rows[index])
    return not moved


@inlined
def report(search: Search, reporting: Reporting, read: Read, mate: Read, paired: bool, proper: bool) -> None:
    sheet, first_row = reporting.sheet, reporting.sheet.used[ROWS]
    as_chosen = report_read(search, reporting, read, mate, proper)
    if paired:
        mate_row = sheet.used[ROWS]
        as_chosen &= report_read(search, reporting, mate, read, proper)
        for index in range(first_row, sheet.used[ROWS]):
            row = sheet.rows[index]
            row.mate, row.flag = (
                mate_row if index < mate_row else first_row,
                row.flag & ~(0 if as_chosen else PROPER_PAIR),
            )
