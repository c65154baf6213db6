"""Where a SAM file puts its reads, against their simulated origin or another mapper's choice."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

UNMAPPED, SECOND_MATE, NOT_PRIMARY = 0x4, 0x80, 0x900
CONFIDENT_MAPQ = 30
ORIGIN_TOLERANCE = 20
AGREEMENT_TOLERANCE = 50
# dwgsim names a read contig_start1_start2 and then seven more fields.
ORIGIN = re.compile(r"(.*)_(\d+)_(\d+)(?:_[^_]*){7}")
CLIP = re.compile(r"\d+(?=[SH])")


class Placement(NamedTuple):
    name: str
    mate: int
    contig: str | None  # None if unmapped
    start: int  # where the read would start if it were not clipped
    mapq: int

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


def primary_placements(sam: Path) -> Iterator[Placement]:
    with sam.open() as lines:
        for line in lines:
            if line.startswith("@"):
                continue
            name, flag_text, contig, position, mapq, cigar, _ = line.split("\t", 6)
            flag = int(flag_text)
            if flag & NOT_PRIMARY:
                continue
            clip, mapped = CLIP.match(cigar), not flag & UNMAPPED
            yield Placement(
                name.partition(" ")[0],
                bool(flag & SECOND_MATE),
                contig.partition(" ")[0] if mapped else None,
                int(position) - (int(clip[0]) if clip else 0),
                int(mapq) if mapped else 0,
            )


def is_right(placement: Placement) -> bool:
    origin = ORIGIN.fullmatch(placement.name)
    if not origin:
        raise ValueError(f"{placement.name} is not the name of a dwgsim read")
    return placement.is_near(origin[1], int(origin[2 + placement.mate]), ORIGIN_TOLERANCE)


def accuracy_of(sam: Path) -> Accuracy:
    reads = right = confident = confident_wrong = 0
    for placement in primary_placements(sam):
        at_origin = is_right(placement)
        reads += 1
        right += at_origin
        confident += placement.confident
        confident_wrong += placement.confident and not at_origin
    return Accuracy(reads, 100 * right / reads, 100 * confident / reads, confident_wrong)


def agreement_percent(sam: Path, standard: Path) -> float:
    """The share of the reads that `standard` places confidently which `sam` puts at the same spot."""
    wanted = {(each.name, each.mate): each for each in primary_placements(standard) if each.confident}
    agreed = 0
    for placement in primary_placements(sam):
        if other := wanted.get((placement.name, placement.mate)):
            agreed += placement.is_near(other.contig, other.start, AGREEMENT_TOLERANCE)
    return 100 * agreed / len(wanted)
