"""A plan: how to collect every candidate of the reads of one class."""

from typing import NamedTuple

from aligner.search.probes import neighbour_count
from aligner.search.scanning import Stretches
from index.storage.manifest import LibraryKey
from seeddesign.seed import Seed


class ReadClass(NamedTuple):
    """Reads that share a plan."""

    length: int  # they have at least so many bases
    degenerate: int = 0  # letters that match several bases; a library must take each for a mismatch
    anchorless: bool = False  # they have too few anchors for the plan of the others


class Lookups(NamedTuple):
    """What to ask one library."""

    seed: Seed
    stride: int
    shifts: tuple[int, ...]  # none for an anchored library: there, each read has its own
    radii: tuple[int, ...] = ()  # the mismatches allowed under the seed at each shift, if any are

    @property
    def library(self) -> LibraryKey:
        return self.seed, self.stride

    @property
    def per_strand(self) -> int:

        return sum(neighbour_count(self.seed.weight, radius) for radius in self.radii) or len(self.shifts)


class Plan(NamedTuple):
    strategy: str  # seed, family, neighbours, pieces, anchors, scan or pam
    length: int  # it uses only this many bases of each strand
    lookups: tuple[Lookups, ...] = ()
    stretches: Stretches | None = None
    lossy: bool = False
    widths: tuple[int, ...] = ()  # of the pieces that are compared beside each PAM

    @property
    def libraries(self) -> set[LibraryKey]:
        return {lookups.library for lookups in self.lookups}
