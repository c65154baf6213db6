"""Aligns a read at a known anchor by banded dynamic programming, for its CIGAR or for its other end.

Cell (row, column) of the table has taken `row` bases of the read's strand, and the reference up to position
nominal + row + column - reach. An edit costs EDIT, and the cost's lower bits break ties. A row's second
half has the cost of aligning each of its cells' bases.
"""

import numpy as np

from aligner.finding.collecting.hits import candidate_in, distance_in
from aligner.finding.collecting.verifying import Search, mismatch_count
from aligner.finding.edits.windows import anchor_contig, anchored_left, contig_window, prefetch_band
from aligner.io.records import DELETION, INSERTION, MATCH, UNMAPPED, Records
from aligner.search.candidates import start_of, strand_of
from aligner.search.mismatches import contig_holding
from aligner.search.queries import bases_in_set, letter_set
from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    lanes_down,
    lanes_from_bits,
    lanes_up,
    load_vector,
    minimum,
    saturating_add,
    select,
    splat,
    store_vector,
)

AHEAD = 16  # hits between a prefetch and its use
COLUMNS = 32  # more than the widest band
EDIT = 64
NEVER = (1 << 15) - 1  # sums stop there


def new_table(search: Search) -> Array:
    longest = int(search.queries.reads.lengths.max(initial=0))
    return np.empty((longest + 1, 2 * COLUMNS), np.int16)


def with_gaps(search: Search, records: Records, hits: Array) -> Records:
    """Give each record its true start and CIGAR. `hits` has the hit of each mapped row, or -1 to skip it."""
    room = np.empty(len(hits) * (2 * search.max_distance + 1), np.uint32)
    aligned = Records(records.rows, np.concatenate([records.cigars, room]))
    used = align_records(search, new_table(search), hits, aligned, len(records.cigars))
    return Records(aligned.rows, aligned.cigars[:used])


def outer_ends(search: Search, strands: Array, nominals: Array, distances: Array) -> Array:
    """Where the best alignment starts if its strand is forward, and where it ends if not."""
    ends, cigar = nominals.copy(), np.empty(2 * search.max_distance + 1, np.uint32)
    move_to_outer_ends(search, new_table(search), strands, distances, cigar, ends)
    return ends


@inlined
def gapless_distance(search: Search, strand: int, nominal: int) -> int:
    inside = contig_holding(search.reference, nominal, search.queries.reads.lengths[strand >> 1]) >= 0
    return mismatch_count(search, strand, nominal) if inside else NEVER


@inlined
def with_deletions(costs: Vector, gap: int, reach: int) -> Vector:
    """No best alignment deletes more than `reach` bases. The shifts of a step do not wait for each other."""
    one, two = lanes_up(costs, 1, NEVER), lanes_up(costs, 2, NEVER)
    three, four = lanes_up(costs, 3, NEVER), lanes_up(costs, 4, NEVER)
    near = minimum(saturating_add(one, gap), saturating_add(two, 2 * gap))
    far = minimum(saturating_add(three, 3 * gap), saturating_add(four, 4 * gap))
    costs = minimum(costs, minimum(near, far))
    if reach > 4:
        costs = minimum(costs, saturating_add(lanes_up(costs, 4, NEVER), 4 * gap))
        costs = minimum(costs, saturating_add(lanes_up(costs, 8, NEVER), 8 * gap))
    return costs


@kernel
def fill(search: Search, table: Array, strand: int, nominal: int, reach: int, longest: bool) -> int:
    """The last row's best column. Ties go to the alignment that is `longest`, or else has fewest gaps."""
    length, left = search.queries.reads.lengths[strand >> 1], anchored_left(search, strand)
    contig = anchor_contig(search, strand, nominal)
    first, end = search.reference.contig_starts[contig], search.reference.contig_starts[contig + 1]
    anchor = nominal if left else nominal + length
    no_insertion_at = -NEVER if anchor == (first if left else end) else anchor
    gap, width = EDIT if longest else EDIT + 1, 2 * reach + 1
    for column in range(COLUMNS):
        inside = column == reach if left else column < width and first <= nominal + column - reach <= end
        table[0, column] = (column if longest and not left else 0) if inside else NEVER
    costs, high, low, known = load_vector(table[0], 0, COLUMNS), 0, 0, 0
    for row in range(1, length + 1):
        origin, shift = nominal + row - reach, row - 1 & 31
        if shift == 0:
            high, low, known = contig_window(search.reference, contig, origin - 1)
        matches = (bases_in_set(letter_set(search.queries, strand, row - 1), high, low) & known) >> shift
        aligned = select(lanes_from_bits(matches, COLUMNS), 0, splat(np.int16(EDIT), COLUMNS))
        barred = 1 << no_insertion_at - origin if 0 <= no_insertion_at - origin < width else 0
        inserted = select(lanes_from_bits(barred, COLUMNS), NEVER, splat(np.int16(gap), COLUMNS))
        costs = minimum(saturating_add(costs, aligned), saturating_add(lanes_down(costs, 1, NEVER), inserted))
        if row < length:
            costs = with_deletions(costs, gap, reach)
        usable = (1 << max(min(width, end - origin + 1), 0)) - 1
        costs = select(lanes_from_bits(usable, COLUMNS), costs, NEVER)
        store_vector(table[row], 0, costs)
        store_vector(table[row], COLUMNS, aligned)
    best = reach
    for column in range(width if left else 0):
        if table[length, column] < table[length, best] + (longest and column > best):
            best = column
    return best


@kernel
def far_end(search: Search, table: Array, candidate: int, distance: int) -> int:
    """Where the longest of the best alignments at this anchor has its other end."""
    strand, nominal = strand_of(candidate), start_of(candidate)
    length = search.queries.reads.lengths[strand >> 1]
    column = fill(search, table, strand, nominal, distance, True)
    if anchored_left(search, strand):
        return nominal + length + column - distance
    return nominal + table[length, column] % EDIT - distance


@inlined
def is_aligned(table: Array, row: int, column: int) -> bool:
    return table[row, column] == table[row - 1, column] + table[row, COLUMNS + column]


@inlined
def last_operation(table: Array, row: int, column: int, previous: int, may_insert: bool) -> int:
    """Going backwards, a gap once open is kept open, and opens as late as it can: so it lies leftmost."""
    cost = table[row, column]
    inserts = may_insert and cost == table[row - 1, column + 1] + EDIT + 1
    deletes = column > 0 and cost == table[row, column - 1] + EDIT + 1
    if (previous == INSERTION and inserts) or (previous == DELETION and deletes):
        return previous
    if is_aligned(table, row, column):
        return MATCH
    return INSERTION if inserts else DELETION


@kernel
def trace(
    search: Search, table: Array, strand: int, nominal: int, reach: int, cigar: Array
) -> tuple[int, int]:
    """Write the CIGAR of the best alignment at this anchor: its start, and the CIGAR's size."""
    contig = anchor_contig(search, strand, nominal)
    row, column = (
        search.queries.reads.lengths[strand >> 1],
        fill(search, table, strand, nominal, reach, False),
    )
    size, previous = 0, -1
    while row:
        position = nominal + row + column - reach
        may_insert = position != nominal or position == search.reference.contig_starts[contig]
        operation = last_operation(
            table, row, column, previous, may_insert or not anchored_left(search, strand)
        )
        if operation != previous:
            cigar[size] = operation
            size += 1
        taken = 1
        while operation == MATCH and taken < row and is_aligned(table, row - taken, column):
            taken += 1
        cigar[size - 1] += taken << 4
        row -= taken * (operation != DELETION)
        column += (operation == INSERTION) - (operation == DELETION)
        previous = operation
    for place in range(size // 2):
        cigar[place], cigar[size - 1 - place] = cigar[size - 1 - place], cigar[place]
    return nominal + column - reach, size


@inlined
def gap_reach(search: Search, strand: int, nominal: int, distance: int) -> int:
    """How far the best alignment may stray from its diagonal. A distance that is not known is 0."""
    gapless = gapless_distance(search, strand, nominal)
    return 0 if gapless <= max(distance, 1) else min(gapless, distance if distance else search.max_distance)


@kernel
def align_records(search: Search, table: Array, hits: Array, records: Records, used: int) -> int:
    done = 0
    for place in range(len(records.rows)):
        record = records.rows[place]
        if record.flag & UNMAPPED:
            continue
        prefetch_band(search, start_of(hits[min(done + AHEAD, len(hits) - 1)]), 64)
        hit, done = hits[done], done + 1
        strand, nominal = strand_of(candidate_in(hit)), start_of(candidate_in(hit))
        reach = gap_reach(search, strand, nominal, distance_in(hit)) if hit >= 0 else 0
        if reach:
            record.contig, record.cigar_start = anchor_contig(search, strand, nominal), used
            record.position, record.cigar_count = trace(
                search, table, strand, nominal, reach, records.cigars[used:]
            )
            used += record.cigar_count
    return used


@kernel
def move_to_outer_ends(
    search: Search, table: Array, strands: Array, distances: Array, cigar: Array, ends: Array
) -> None:
    for place in range(len(strands)):
        strand, nominal = strands[place], ends[place]
        reach = gap_reach(search, strand, nominal, distances[place])
        if reach == 0:
            ends[place] += search.queries.reads.lengths[strand >> 1] * (strand & 1)
            continue
        ends[place], size = trace(search, table, strand, nominal, reach, cigar)
        for element in range(size if strand & 1 else 0):
            ends[place] += (cigar[element] >> 4) * (cigar[element] & 15 != INSERTION)
