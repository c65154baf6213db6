"""Moves records from the junctions back to their circles, with one for each side of an origin."""

import numpy as np

from aligner.finding.circles.junctions import Junctions
from aligner.io.records import (
    ABSENT,
    DELETION,
    INSERTION,
    MATCH,
    SECONDARY,
    SOFT_CLIP,
    SUPPLEMENTARY,
    Records,
)

Element = tuple[int, int, int, int]  # operation, length, start on the unrolled circle, start in the read


def elements_by_turn(cigar: list[int], position: int, size: int) -> list[list[Element]]:
    """A gap at an origin is on neither side, since a record cannot end in one."""
    turns: dict[int, list[Element]] = {}
    done = 0
    for element in cigar:
        operation, left = element & 15, element >> 4
        while left:
            length = left if operation == INSERTION else min(left, size - position % size)
            turns.setdefault(position // size, []).append((operation, length, position, done))
            position += length * (operation != INSERTION)
            done, left = done + length * (operation != DELETION), left - length
    sides = [side for side in turns.values() if any(element[0] == MATCH for element in side)]
    for number, side in enumerate(sides):
        while side[0][0] == DELETION or (side[0][0] == INSERTION and number > 0):
            del side[0]
        while side[-1][0] == DELETION or (side[-1][0] == INSERTION and number < len(sides) - 1):
            del side[-1]
    return sides


def sides_of(cigar: list[int], position: int, size: int) -> list[tuple[int, list[int]]]:
    """The start and the CIGAR of each, the longest first. `position` counts from the origin."""
    bases = sum(element >> 4 for element in cigar if element & 15 != DELETION)
    sides = []
    for side in elements_by_turn(cigar, position, size):
        before, end = side[0][3], side[-1][3] + side[-1][1]
        parts = [(SOFT_CLIP, before), *(element[:2] for element in side), (SOFT_CLIP, bases - end)]
        sides.append(
            (before - end, side[0][2] % size, [length << 4 | kind for kind, length in parts if length])
        )
    return [side[1:] for side in sorted(sides)]


def brought_home(junctions: Junctions, records: Records) -> Records:
    rows, starts = records.rows, junctions.packed.contig_starts
    away = np.flatnonzero(rows["contig"] >= junctions.first)
    if len(away) == 0:
        return records
    contigs, firsts, counts = (rows[name][away] for name in ("contig", "cigar_start", "cigar_count"))
    offsets = rows["position"][away] - starts[contigs] - junctions.flank
    columns = (each.tolist() for each in (firsts, counts, offsets, junctions.sizes[contigs]))
    cut = [
        sides_of(records.cigars[first : first + count].tolist(), offset, size)
        for first, count, offset, size in zip(*columns, strict=True)
    ]
    copies = np.ones(len(rows), np.int64)
    copies[away] = list(map(len, cut))
    places, rows = np.cumsum(copies) - copies, np.repeat(rows, copies)
    rows["mate"] = np.where(rows["mate"] == ABSENT, ABSENT, places[rows["mate"]])

    moved = np.flatnonzero(rows["contig"] >= junctions.first)
    positions, cigars = zip(*(side for sides in cut for side in sides), strict=True)
    rows["contig"][moved] = junctions.homes[rows["contig"][moved]]
    rows["position"][moved] = starts[rows["contig"][moved]] + positions
    rows["cigar_count"][moved] = sizes = np.array(list(map(len, cigars)))
    rows["cigar_start"][moved] = len(records.cigars) + np.cumsum(sizes) - sizes
    others = np.setdiff1d(moved, places[away])
    others = others[rows["flag"][others] & SECONDARY == 0]
    rows["flag"][others] |= SUPPLEMENTARY
    added = np.array([element for cigar in cigars for element in cigar], np.uint32)
    return Records(rows, np.concatenate([records.cigars, added]))
