"""Anchored libraries, letter by letter, written from the format in docs/index-format.md."""

import re
from collections import Counter

from tests.naive.libraries import cleaned, hashed

CODES = {"A": 0, "C": 1, "T": 2, "G": 3}
NEVER_CROWDED = 2**40


def other_strand(letters):
    return letters[::-1].translate(str.maketrans("ACGT", "TGCA"))


def signature(window, bisulfite):
    """With 1 if it is that of the other strand."""
    flipped = window[len(window) // 2] in ("CT" if bisulfite else "TG")
    return hashed("1@"[bisulfite] * len(window), other_strand(window) if flipped else window), int(flipped)


def code_at(window, offset, bisulfite):
    if not bisulfite:
        return CODES[window[offset]]
    before, own, after = (window[offset + step] in "CT" for step in (-3, 0, 3))
    return 2 * own + (before != after)


def rank(codes):
    word = sum(code * 4**place for place, code in enumerate(codes))
    turned = sum((code ^ 2) * 4**place for place, code in enumerate(codes[::-1]))
    return (min(word, turned) ^ 0x6B) * 157 % 256


def is_anchor(window, stride, bisulfite):
    if stride == 1:
        return True
    choice, centre = min(stride, 4), len(window) // 2
    codes = [code_at(window, offset, bisulfite) for offset in range(centre - choice - 1, centre + choice + 2)]
    ranks = [rank(codes[start : start + 4]) for start in range(2 * choice)]
    kept = (signature(window, bisulfite)[0] >> 12) % 4096 * stride < 4096 * choice
    return kept and min(ranks) in (ranks[0], ranks[-1])


def whole_windows(letters, centres, span):
    windows = {
        centre: letters[centre - span // 2 : centre + span // 2 + 1]
        for centre in centres
        if centre >= span // 2
    }
    return {
        centre: window
        for centre, window in windows.items()
        if len(window) == span and set(window) <= set("ACGT")
    }


def anchors(letters, span, stride, bisulfite):
    windows = whole_windows(cleaned(letters), range(len(letters)), span)
    return [centre for centre, window in windows.items() if is_anchor(window, stride, bisulfite)]


def library(letters, spans, stride, bisulfite, room, width=4):
    """The directory, the entries and the levels. All levels but the first have `room` entries together."""
    directory, entries, levels = [], bytearray(), []
    centres = anchors(letters, spans[0], stride, bisulfite)
    for number, span in enumerate(spans):
        windows = whole_windows(cleaned(letters), centres, span)
        room -= len(windows) if number else 0
        buckets, list_of = [[] for _ in range(len(windows) // 4 + 1)], {}
        for centre, window in windows.items():
            value, flipped = signature(window, bisulfite)
            list_of[centre] = bucket, fingerprint = (value >> 32) * len(buckets) >> 32, value >> 24 & 254
            buckets[bucket].append((fingerprint + flipped, centre))
        lengths, crowded = Counter(list_of.values()), 12 if span != spans[-1] else NEVER_CROWDED
        while sum(length for length in lengths.values() if length > crowded) > 2 * room // (
            len(spans) - number
        ):
            crowded *= 2
        centres = [centre for centre in windows if lengths[list_of[centre]] > crowded]
        levels.append((span, crowded, len(buckets), len(directory), len(entries)))
        directory.append(0)
        for bucket in map(sorted, buckets):
            directory.append(directory[-1] + len(bucket))
            entries += bytes(fingerprint for fingerprint, _ in bucket)
            entries += b"".join(centre.to_bytes(width, "little") for _, centre in bucket)
        entries += bytes(32)
    return directory, bytes(entries), levels


def copies(letters, window, bisulfite):
    """The centre of each exact copy, with 1 if it is on the other strand."""

    def seen(text):
        return text.translate(str.maketrans("GT", "AC")) if bisulfite else text

    letters, span = seen(cleaned(letters)), len(window)
    return {
        (copy.start() + span // 2, reverse)
        for reverse, strand in enumerate([seen(window), seen(other_strand(window))])
        for copy in re.finditer(f"(?={strand})", letters)
    }
