"""What a user can set about mapping, with the defaults and their limits."""

from typing import Any, NamedTuple

from aligner.gapped.scoring import Scoring
from aligner.search.library_kinds import conversions_of
from seeddesign import SureseedError

LIMITS = {
    "match": (1, 30),
    "mismatch": (1, 1000),
    "transition": (0, 1000),
    "gap_open": (0, 1000),
    "gap_extend": (1, 100),
    "clip": (0, 1000),
    "insertion_open": (0, 1000),
    "insertion_extend": (1, 100),
    "three_prime_clip": (0, 1000),
    "unpaired": (0, 1000),
    "min_radius": (0, 30),
    "secondary": (0, 5000),
    "min_score": (1, 16_000),
    "prove": (0, 16_000),
    "alternatives": (0, 5000),
    "alt_alternatives": (0, 5000),
    "min_insert": (0, 10**9),
    "max_insert": (1, 10**9),
}
PRESETS: dict[str, dict[str, Any]] = {
    # Mates are two loci. A read may run over the ligation into its mate's locus, so its 5' part counts.
    "hic": {"pairing": False, "rescue": False, "five_prime_primary": True, "own_part_mapq": True},
    # Deamination puts mismatches at a fragment's ends, which damage profiles need unclipped.
    "ancient": {"scoring": Scoring(mismatch=3, clip=10), "merged": True, "ancient": True},
    "diverged": {"diverged": True},
}


LEAST_DIVERGENCE, MOST_PERCENT = 0.1, 35.0


class MapOptions(NamedTuple):
    """None leaves a setting to the mapper."""

    scoring: Scoring = Scoring()
    min_radius: int | None = None  # XL is at least this on every longer read, whatever repeats cost
    secondary: int = 0  # the most secondary records a read
    min_score: int | None = None  # by default 30 matches, or two thirds of a read under 45 bases
    min_insert: int | None = None
    max_insert: int | None = None
    bisulfite: str | None = None  # the kind of library: "auto", "directional", "pbat" or "non-directional"
    prove: int | None = None  # spend whatever it takes to prove each record that scores at least this
    circular: tuple[str, ...] | None = None  # names of contigs; by default as a GenBank or EMBL file says
    alt_contigs: tuple[str, ...] | None = None  # by default from REF.alt, or else by GRCh38's names
    alternatives: int = 0  # a read with at most so many close rivals lists them in XA
    insert_size: tuple[float, float] | None = None  # the mean and the standard deviation
    pairing: bool = True  # whether mates are chosen together, and marked proper
    rescue: bool = True  # whether a read is sought beside its mate
    five_prime_primary: bool = False  # of a split read's parts, the one nearest its 5' end is primary
    own_part_mapq: bool = False  # a supplementary record's MAPQ may be above the primary one's
    local_min_score: bool = False  # as in bwa, an alignment's best stretch may reach `min_score` for it
    alt_alternatives: int = 200  # in place of `alternatives`, where a close rival is on an ALT contig
    insertion_open: int | None = None  # these three are by default those of `scoring`
    insertion_extend: int | None = None
    three_prime_clip: int | None = None
    merged: bool = False  # single reads are whole fragments, so duplicates share both ends
    min_identity: float | None = None  # percent of an alignment's columns; a read below it is left unmapped
    rival_share: float = 0.8  # of the best score, that a close rival reaches
    alt_alternatives_alone: bool = False  # `alt_alternatives` holds even where `alternatives` is 0
    transition: int | None = None  # the penalty for A-G and C-T; by default that of any mismatch
    seeds: Any = None  # what `parse_seeds` takes: spaced seeds, for the reads that anchors leave unsettled
    diverged: bool = False  # take designed seeds, and scores from how far away the first reads are
    divergence: float | None = None  # with `diverged`: the percent of bases that differ; else it is learned
    ancient: bool = False  # search each read to bwa aln's radius, and let deamination cost little

    @classmethod
    def from_preset(cls, preset: str | None, **changes: Any) -> "MapOptions":
        """The settings for "hic", "ancient" or "diverged" reads, or the defaults, with some changes."""
        if preset is not None and preset not in PRESETS:
            raise SureseedError(f"there is no preset {preset!r}; there are {', '.join(PRESETS)}")
        return cls(**((PRESETS[preset] if preset else {}) | changes))

    def check(self) -> None:
        """Raise SureseedError for a value past its limits, or for values that do not go together."""
        conversions_of(self.bisulfite)
        values = self._asdict() | self.scoring._asdict()
        if isinstance(self.min_radius, int) and self.min_radius > (most := LIMITS["min_radius"][1]):
            raise SureseedError(
                f"a radius of at most {most} can be forced, not {self.min_radius}; "
                "more distant reads map without one"
            )
        for name, (low, high) in LIMITS.items():
            value = values[name]
            if value is not None and not (isinstance(value, int) and low <= value <= high):
                raise SureseedError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")
        if not 0 <= self.rival_share <= 1:
            raise SureseedError(f"rival_share must be from 0 to 1, not {self.rival_share}")
        if self.divergence is not None and not self.diverged:
            raise SureseedError("a divergence goes with the preset for diverged reads")
        if self.divergence is not None and not LEAST_DIVERGENCE <= self.divergence <= MOST_PERCENT:
            raise SureseedError(
                f"the divergence is a percentage, from {LEAST_DIVERGENCE} to {MOST_PERCENT:g}, "
                f"not {self.divergence}"
            )
        if (self.transition or 0) > self.scoring.mismatch:
            raise SureseedError(
                f"transition must be no more than the mismatch penalty, {self.scoring.mismatch}"
            )
        if self.bisulfite and (self.diverged or self.seeds is not None):
            raise SureseedError("converted reads have seeds of their own: give no others with --bisulfite")
        if self.min_identity is not None and not 0 <= self.min_identity <= 100:
            raise SureseedError(f"the least identity is a percentage, from 0 to 100, not {self.min_identity}")
        if self.min_identity and self.min_identity <= 1:
            raise SureseedError(f"the least identity is a percentage, such as 95, not {self.min_identity}")
        if self.insert_size is not None and not all(0 < value <= 10**9 for value in self.insert_size):
            raise SureseedError(
                f"an insert size's mean and deviation must be positive, not {self.insert_size}"
            )
        for names in self.circular, self.alt_contigs:
            if isinstance(names, str):
                raise SureseedError(f"expected a list of contigs' names, not the text {names!r}")
        if self.max_insert is not None and (self.min_insert or 0) > self.max_insert:
            raise SureseedError(f"the least insert size, {self.min_insert}, is above the greatest")
