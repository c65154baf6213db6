"""The kinds of bisulfite library, apart from the kernels so that options can be checked without them."""

import logging
from typing import TYPE_CHECKING

from seeddesign import SureseedError

if TYPE_CHECKING:
    from aligner.io.batch import ReadBatch

C_TO_T, G_TO_A = 1, 2
AUTOMATIC, USUAL_KIND = "auto", "directional"
# The conversions of a first mate or a single read, as it was sequenced.
LIBRARY_KINDS = {
    USUAL_KIND: C_TO_T,
    "pbat": G_TO_A,
    "non-directional": C_TO_T | G_TO_A,
    AUTOMATIC: C_TO_T | G_TO_A,  # where there is no file whose first reads could tell
}
SHORTEST_TELLING, FEWEST_TELLING = 30, 20  # bases, and reads
# How many times as common the other of C and G must be: to stand out from ordinary DNA, and in a read that is
# known to be converted, even if it is much methylated.
PLAIN_SKEW, TELLING_SKEW = 5, 2
LEAST_SHARE = 0.1  # of the reads, for a conversion to count; low complexity and poly-G make a few look so

log = logging.getLogger("sureseed")


def conversions_of(kind: str | None) -> int:
    if kind is not None and kind not in LIBRARY_KINDS:
        raise SureseedError(f"a bisulfite library is {', '.join(LIBRARY_KINDS)} or None, not {kind!r}")
    return LIBRARY_KINDS[kind] if kind else 0


def conversions_shown(batch: "ReadBatch", skew: int) -> list[int]:
    """For each read that lacks C or G, its first mate's conversion. Empty unless most reads do."""
    shown, telling = [], 0
    for number, (start, length) in enumerate(batch.reads[["sequence_start", "length"]].tolist()):
        if length < SHORTEST_TELLING:
            continue
        letters, telling = batch.text[start : start + length].tobytes().upper(), telling + 1
        c, g = letters.count(b"C"), letters.count(b"G")
        if skew * min(c, g) < max(c, g) and length < 12 * max(c, g) < 6 * length:
            is_second = batch.paired and number % 2 == 1
            shown.append(C_TO_T if (c < g) != is_second else G_TO_A)
    return shown if telling >= FEWEST_TELLING and 2 * len(shown) > telling else []


def look_converted(batch: "ReadBatch") -> bool:
    return bool(conversions_shown(batch, PLAIN_SKEW))


def settled_kind(kind: str | None, first_reads: "ReadBatch") -> str | None:
    """The kind that was named, with a warning if the reads disagree; or else the one that they show."""
    if kind is None:
        return None
    shown = conversions_shown(first_reads, TELLING_SKEW)
    common = sum(each for each in set(shown) if shown.count(each) >= LEAST_SHARE * len(shown))
    seen = next((name for name, conversions in LIBRARY_KINDS.items() if conversions == common), None)
    if kind == AUTOMATIC:
        basis = "as the first reads show" if seen else "as the first reads show no kind"
        log.info("the bisulfite library is taken as %s, %s", seen or USUAL_KIND, basis)
        return seen or USUAL_KIND
    if common & ~LIBRARY_KINDS[kind]:
        log.warning(
            "the first reads are of a %s library, not a %s one: reads will be lost and methylation wrong; "
            "leave out --bisulfite-library",
            seen,
            kind,
        )
    return kind
