"""What names an anchored library, and how large it is."""

from dataclasses import dataclass

from index.anchors.windows import WIDEST_CHOICE
from index.kernels.library import MOST_BUCKETS, SCAN_LANES, position_width
from seeddesign.seed import Seed

# Part of the file format. Two windows of 75 fill a read of 150 bases, and two of 49 one of 100.
LONGER_SPANS = (31, 49, 75)
LONGER_CONVERTED_SPANS = (49, 75, 125)
ENTRIES_PER_BUCKET = 4  # each passes for another window once in 128 look-ups
TIES = 1.1  # equal minima make more anchors than one in `stride`
LARGE_REFERENCE = 1 << 30
# The entries of the longer windows, for one of the shortest; a build that needs more leaves lists longer.
LONGER_SHARE, LONGER_SHARE_IF_LARGE = 1.0, 0.45


@dataclass(frozen=True, order=True)
class AnchoredSeed(Seed):
    """A contiguous seed of odd span. With a stride of s, about one window in s is an anchor, and is kept."""

    @property
    def bisulfite(self) -> bool:
        """Whether it is all transition positions, which conversion cannot spoil on either strand."""
        return "@" in self.pattern

    @property
    def spans(self) -> tuple[int, ...]:
        """Of the windows around an anchor, by level."""
        longer = LONGER_CONVERTED_SPANS if self.bisulfite else LONGER_SPANS
        return self.span, *(span for span in longer if span > self.span)


def usual_length(seed: AnchoredSeed, stride: int) -> int:
    """So many known bases hold an anchor as a rule."""
    return seed.span + 2 * stride - 2


def sure_length(seed: AnchoredSeed, stride: int) -> int | None:
    """So many known bases always hold an anchor. None for a stride that promises nothing."""
    return usual_length(seed, stride) if stride <= WIDEST_CHOICE else None


def expected_anchors(reference_size: int, stride: int) -> int:
    return reference_size if stride == 1 else int(TIES * reference_size / stride)


def longer_entries(reference_size: int, stride: int) -> int:
    """The most entries that all levels but the first may have together."""
    share = LONGER_SHARE_IF_LARGE if reference_size > LARGE_REFERENCE else LONGER_SHARE
    share = len(LONGER_SPANS) if stride == 1 else share  # a panel of alleles is all repeats
    return int(share * expected_anchors(reference_size, stride))


def level_buckets(entries: int) -> int:
    return min(entries // ENTRIES_PER_BUCKET + 1, MOST_BUCKETS)


def level_bytes(entries: int, width: int) -> int:
    return (1 + width) * entries + SCAN_LANES + 4 * (entries // ENTRIES_PER_BUCKET + 2)


def anchored_bytes(reference_size: int, seed: AnchoredSeed, stride: int) -> int:
    entries = expected_anchors(reference_size, stride) + longer_entries(reference_size, stride)
    width = position_width(reference_size)
    return level_bytes(entries, width) + len(seed.spans) * (level_bytes(0, width) + 64)
