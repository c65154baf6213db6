"""What `find` is asked for, with the defaults and their validation."""

from typing import Any, NamedTuple

from aligner.search.library_kinds import conversions_of
from seeddesign.errors import SureseedError

METRICS = ("hamming", "edit")
MAX_DISTANCE = {"hamming": 31, "edit": 15}
PAM_LETTERS = "ACGTURYSWKMBDHVN"
LONGEST_INSERT = 1_000_000


class FindOptions(NamedTuple):
    """What counts as a hit, and which hits to list."""

    max_distance: int  # K; for a pair, of each mate
    metric: str = "hamming"  # or "edit"
    best: bool = False  # only the hits at a read's lowest distance
    max_hits: int | None = None  # list at most so many of a read, nearest first; all are still counted
    pam: str | None = None  # IUPAC letters that must lie next to the query, and match exactly
    pam_side: int = 3  # the query's 3' side, as for Cas9, or 5, as for Cas12a
    iupac: bool = False  # a degenerate letter of a query matches its bases
    min_insert: int = 1
    max_insert: int = 1000
    seeds: Any = None  # what `parse_seeds` takes; by default the cheapest strategy is chosen
    allow_lossy: bool = False  # use `seeds` even where they may miss a hit
    max_size: int | None = None  # bytes for the reference and its libraries; by default, follows the memory
    bisulfite: str | None = None  # the kind of library: "auto", "directional", "pbat" or "non-directional"
    circular: tuple[str, ...] | None = None  # names of contigs; by default as a GenBank or EMBL file says

    def check(self) -> None:
        """Refuse values that mean nothing, that pass a limit, or that do not go together."""
        if self.metric not in METRICS:
            raise SureseedError(f"the metric must be hamming or edit, not {self.metric!r}")
        if not 0 <= self.max_distance <= MAX_DISTANCE[self.metric]:
            raise SureseedError(
                f"the {self.metric} distance must be from 0 to {MAX_DISTANCE[self.metric]}, "
                f"not {self.max_distance}; for more distant reads, use `sureseed map`"
            )
        if self.max_hits is not None and self.max_hits < 1:
            raise SureseedError(f"the most hits to list must be at least 1, not {self.max_hits}")
        if self.pam is not None and (not self.pam or set(self.pam.upper()) - set(PAM_LETTERS)):
            raise SureseedError(f"the PAM {self.pam!r} must be made of the IUPAC letters {PAM_LETTERS}")
        if self.pam_side not in (3, 5):
            raise SureseedError(f"the PAM's side must be 3 or 5, not {self.pam_side!r}")
        if not 1 <= self.min_insert <= self.max_insert <= LONGEST_INSERT:
            raise SureseedError(
                f"the insert range must lie within 1 to {LONGEST_INSERT:,}, least first, "
                f"not {self.min_insert} to {self.max_insert}; for mates further apart, find each by itself"
            )
        if self.seeds is not None and self.metric == "edit":
            raise SureseedError("spaced seeds do not survive indels: leave out --seeds with --metric edit")
        if conversions_of(self.bisulfite) and self.seeds is not None:
            raise SureseedError("converted reads need seeds of their own: leave out --seeds with --bisulfite")
        if isinstance(self.circular, str):
            raise SureseedError(f"expected a list of contigs' names, not the text {self.circular!r}")
        if self.allow_lossy and self.seeds is None:
            raise SureseedError("--allow-lossy needs --seeds: the seeds that find chooses are lossless")
