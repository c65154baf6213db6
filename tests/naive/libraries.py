"""Packed references and libraries, letter by letter, written from the format in docs/index-format.md."""

from itertools import groupby

WORD = 2**64


def cleaned(letters):
    return letters.upper().replace("U", "T").replace("-", "N")


def unpacked(packed):
    """The letters that the planes and the runs spell, and the positions marked as unknown."""
    planes, unknown = packed.planes.tolist(), packed.unknown.tolist()
    letters, marked = [], []
    for position in range(64 * len(unknown)):
        block, bit = divmod(position, 64)
        letters.append("ACTG"[2 * (planes[2 * block] >> bit & 1) + (planes[2 * block + 1] >> bit & 1)])
        if unknown[block] >> bit & 1:
            marked.append(position)
    return "".join(letters), marked


def unknown_runs(letters):
    runs, start = [], 0
    for letter, group in groupby(cleaned(letters)):
        end = start + len(list(group))
        if letter not in "ACGT":
            runs.append((start, end, letter))
        start = end
    return runs


def hashed(pattern, window):
    """The signature of a window, or None if an unknown letter lies under a match position."""
    state = 0
    for first in range(0, len(pattern), 64):
        high = low = 0
        for bit, (symbol, letter) in enumerate(
            zip(pattern[first : first + 64], window[first:], strict=False)
        ):
            if symbol != "0" and letter not in "ACGT":
                return None
            if symbol == "@":
                high += (letter in "CT") << bit
            if symbol == "1":
                high += (letter in "TG") << bit
                low += (letter in "CG") << bit
        for bits, factor in ((high, 0x2D358DCCAA6C78A5), (low, 0x4B33A62ED433D4A3)):
            state = (state ^ state >> 32 ^ bits) * factor % WORD
    return state


def library(letters, pattern, stride, bucket_count, width=4):
    """The directory and the entries."""
    letters = cleaned(letters)
    buckets = [[] for _ in range(bucket_count)]
    for position in range(0, len(letters) - len(pattern) + 1, stride):
        signature = hashed(pattern, letters[position : position + len(pattern)])
        if signature is not None:
            buckets[(signature >> 32) * bucket_count >> 32].append((signature >> 24 & 255, position))
    directory, entries = [0], bytearray()
    for bucket in map(sorted, buckets):
        directory.append(directory[-1] + len(bucket))
        entries += bytes(fingerprint for fingerprint, _ in bucket)
        entries += b"".join(position.to_bytes(width, "little") for _, position in bucket)
    return directory, bytes(entries) + bytes(32)


def equal_windows(letters, pattern, stride, window):
    """Where the letters equal the window's under every match position."""
    letters, window = cleaned(letters), cleaned(window)
    offsets = [offset for offset, symbol in enumerate(pattern) if symbol == "1"]
    return [
        position
        for position in range(0, len(letters) - len(pattern) + 1, stride)
        if all(letters[position + offset] == window[offset] in "ACGT" for offset in offsets)
    ]
