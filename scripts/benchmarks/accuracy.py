"""Where a SAM file puts its reads, against their simulated origin or another mapper's choice."""

import gzip
import math
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

UNMAPPED, REVERSE, SECOND_MATE, NOT_PRIMARY = 0x4, 0x10, 0x80, 0x900
CONFIDENT_MAPQ = 30
ORIGIN_TOLERANCE = 20
AGREEMENT_TOLERANCE = 50
TABLE_TOLERANCE = 200  # places that were lifted from another genome are rough
CLIP = re.compile(r"\d+(?=[SH])")


class Placement(NamedTuple):
    name: str
    mate: int
    contig: str | None  # None if unmapped
    start: int  # where the read would start if it were not clipped
    mapq: int
    position: int

    @property
    def confident(self) -> bool:
        return self.mapq >= CONFIDENT_MAPQ

    def is_near(self, contig: str | None, start: int, tolerance: int) -> bool:
        return self.contig == contig and abs(self.start - start) <= tolerance


class Accuracy(NamedTuple):
    reads: int
    right_percent: float
    mapq30_percent: float
    mapq30_wrong: int


class Errors(NamedTuple):
    reads: int
    wrong: int
    expected: float  # the number of wrong reads that their MAPQs predict

    @property
    def measured_mapq(self) -> float:
        """No wrong read counts as half of one."""
        return 10 * math.log10(self.reads / max(self.wrong, 0.5))

    @property
    def predicted_mapq(self) -> float:
        return 10 * math.log10(self.reads / self.expected)


Judge = Callable[[Path], Accuracy]


def primary_records(sam: Path) -> Iterator[list[str]]:
    """The first six fields, and the rest of the line."""
    with sam.open() as lines:
        for line in lines:
            if line[0] != "@" and not int((record := line.split("\t", 6))[1]) & NOT_PRIMARY:
                yield record


def primary_placements(sam: Path) -> Iterator[Placement]:
    for name, flag_text, contig, position, mapq, cigar, _ in primary_records(sam):
        flag = int(flag_text)
        clip, mapped = CLIP.match(cigar), not flag & UNMAPPED
        yield Placement(
            name.partition(" ")[0],
            bool(flag & SECOND_MATE),
            contig.partition(" ")[0] if mapped else None,
            int(position) - (int(clip[0]) if clip else 0),
            int(mapq) if mapped else 0,
            int(position),
        )


def origin_of(name: str) -> list[str]:
    """The contig and the starts of both mates, which dwgsim puts before seven more fields of a name."""
    fields = name.rsplit("_", 9)
    if len(fields) < 10:
        raise ValueError(f"{name} is not the name of a dwgsim read")
    return fields[:3]


def is_right(placement: Placement, tolerance: int = ORIGIN_TOLERANCE) -> bool:
    origin = origin_of(placement.name)
    return placement.is_near(origin[0], int(origin[1 + placement.mate]), tolerance)


def tally(verdicts: Iterable[tuple[Placement, bool]], given: int | None = None) -> Accuracy:
    """Each placement comes with whether it is right. Of the reads `given`, some may have none."""
    reads = right = confident = confident_wrong = 0
    for placement, at_origin in verdicts:
        reads += 1
        right += at_origin
        if placement.confident:
            confident += 1
            confident_wrong += not at_origin
    reads = given or reads
    return Accuracy(reads, 100 * right / reads, 100 * confident / reads, confident_wrong)


def accuracy_of(sam: Path, tolerance: int = ORIGIN_TOLERANCE) -> Accuracy:
    return tally((each, is_right(each, tolerance)) for each in primary_placements(sam))


def first_placements(sam: Path) -> Iterable[Placement]:
    """LAST writes no record for an unmapped read, and flags each part of a split one as primary."""
    firsts: dict[tuple[str, int], Placement] = {}
    for placement in primary_placements(sam):
        firsts.setdefault((placement.name, placement.mate), placement)
    return firsts.values()


def judge_by_names(reads: int, tolerance: int) -> Judge:
    return lambda sam: tally(((each, is_right(each, tolerance)) for each in first_placements(sam)), reads)


def judge_by_table(table: Path) -> Judge:
    """Its columns are read, mate, contig and position. Only its reads count."""
    with gzip.open(table, "rt") as lines:
        places = {
            (name, int(mate) - 1): (contig, int(at)) for name, mate, contig, at in map(str.split, lines)
        }

    def verdicts(sam: Path) -> Iterator[tuple[Placement, bool]]:
        for each in first_placements(sam):
            if place := places.get((each.name, each.mate)):
                yield each, each.contig == place[0] and abs(each.position - place[1]) <= TABLE_TOLERANCE

    return lambda sam: tally(verdicts(sam), len(places))


def errors_by_mapq(
    placements: Iterable[Placement], bands: Sequence[int], tolerance: int
) -> dict[int, Errors]:
    """By the least MAPQ of each band."""
    totals = dict.fromkeys(bands, Errors(0, 0, 0.0))
    for each in placements:
        band = bands[bisect_right(bands, each.mapq) - 1]
        reads, wrong, expected = totals[band]
        totals[band] = Errors(
            reads + 1, wrong + (not is_right(each, tolerance)), expected + 10 ** (-each.mapq / 10)
        )
    return totals


def proven_percent(sam: Path) -> float:
    """The share of the mapped reads with XP:i:0."""
    proven = ["\tXP:i:0" in record[6] for record in primary_records(sam) if not int(record[1]) & UNMAPPED]
    return 100 * sum(proven) / len(proven)


def agreement_percent(sam: Path, standard: Path, least_mapq: int = CONFIDENT_MAPQ) -> float:
    """The share of the reads that `standard` places confidently which `sam` puts at the same spot."""
    wanted = {
        (each.name, each.mate): each for each in primary_placements(standard) if each.mapq >= least_mapq
    }
    agreed = 0
    for placement in primary_placements(sam):
        if other := wanted.get((placement.name, placement.mate)):
            agreed += placement.is_near(other.contig, other.start, AGREEMENT_TOLERANCE)
    return 100 * agreed / len(wanted)
