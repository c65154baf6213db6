"""What a comparison finds. The fields are the keys of its JSON."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Bucket:
    windows: int
    bases: str  # of its first window, with "-" at the seed's jokers


@dataclass(frozen=True)
class BestGroup:
    """The reads whose best candidate has so many mismatches."""

    mismatches: int
    reads: int
    candidates: int
    best_positions: int


@dataclass(frozen=True)
class SetResult:
    name: str
    seeds: list[str]
    radius: int | None  # guaranteed at the read length; -1 if no seed fits, None if too hard to compute
    sensitivity: float
    sensitivity_is_exact: bool  # else it is sampled, as the automaton is too large
    candidates: int
    candidates_per_read: float
    best_positions: int  # candidates that reach their read's best count of mismatches
    all_to_best: float | None
    by_best: list[BestGroup]
    reads_without_candidate: int
    hits: int
    missed_hits: int
    missed_in_shorter_reads: int  # of those, in reads below the read length, for which no radius holds
    library_entries: int
    library_bytes: int
    largest_buckets: list[Bucket]
    build_seconds: float
    search_seconds: float


@dataclass(frozen=True)
class CascadeStep:
    """A set that takes the reads which earlier ones have not settled. Costs are multiples of the first's."""

    name: str
    radius: int
    reads: int
    candidates: int
    cost: float | None  # of all steps up to this one
    cost_after_first: float | None  # of the first set and then this one, with none between
    cost_alone: float | None  # of this set on every read


@dataclass(frozen=True)
class Comparison:
    """Seed sets measured on one reference and one file of reads. `dataclasses.asdict` gives the JSON."""

    reference_file: str
    reads_file: str
    reference_bases: int
    reads: int
    read_length: int  # for designed seeds, radii and sensitivities
    shorter_reads: int  # than that
    mismatches: int  # the most that a hit has
    identity: float  # for sensitivities
    lossless_hits: int
    sets: list[SetResult]
    cascade: list[CascadeStep]
    verdict: list[str]
