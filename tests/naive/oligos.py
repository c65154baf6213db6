"""Unique windows, by comparing every window with every other."""

import numpy as np

COMPLEMENT = str.maketrans("ACGT", "TGCA")


def windows_of(contigs, length):
    return [
        (name, start, letters[start : start + length].upper().replace("U", "T"))
        for name, letters in contigs.items()
        for start in range(len(letters) - length + 1)
    ]


def unique_windows(contigs, length, mismatches, background=None):
    """The contig, start and letters of each."""
    own = windows_of(contigs, length)
    forward = [text for _, _, text in own + windows_of(background or {}, length)]
    both = forward + [text.translate(COMPLEMENT)[::-1] for text in forward]
    table = np.frombuffer("".join(both).encode(), np.uint8).reshape(-1, length)

    def placements(text):
        return ((table != np.frombuffer(text.encode(), np.uint8)).sum(axis=1) <= mismatches).sum()

    return [window for window in own if set(window[2]) <= set("ACGT") and placements(window[2]) == 1]
