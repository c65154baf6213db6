"""Alignment by the textbook, and placements by trying every position."""

import re
from types import SimpleNamespace

import numpy as np

LOST = -(10**9)
TRANSITIONS = "AG", "GA", "CT", "TC"


def sided(scoring, insertion_open=None, insertion_extend=None, three_prime_clip=None, transition=None):
    """With penalties of their own for insertions, the 3' end and transitions; one that has them is kept."""
    given = {
        "insertion_open": insertion_open,
        "insertion_extend": insertion_extend,
        "three_prime_clip": three_prime_clip,
        "transition": transition,
    }
    if isinstance(scoring, SimpleNamespace):
        return scoring
    usual = dict(
        zip(given, (scoring.gap_open, scoring.gap_extend, scoring.clip, scoring.mismatch), strict=True)
    )
    return SimpleNamespace(
        **scoring._asdict(),
        **{name: usual[name] if value is None else value for name, value in given.items()},
    )


def end_penalties(scoring, strand):
    """For clipping the left end and the right one."""
    return (scoring.clip, sided(scoring).three_prime_clip)[::strand]


def reverse_complement(letters):
    return letters[::-1].translate(str.maketrans("ACGT", "TGCA"))


def letter_score(one, other, scoring, free=""):
    """`free` is a letter of the read and one of the reference that match too, such as "TC"."""
    if one not in "ACGT" or other not in "ACGT":
        return -1
    if one == other or one + other == free:
        return scoring.match
    return (
        -getattr(scoring, "transition", scoring.mismatch) if one + other in TRANSITIONS else -scoring.mismatch
    )


def best_score(read, contig, scoring, diagonals, strand=1):
    """Gotoh's recurrences with clip penalties, over the cells whose column less row is in `diagonals`."""
    best, deletion, insertion = {}, {}, {}
    scoring, (left_clip, right_clip) = sided(scoring), end_penalties(scoring, strand)
    finished = LOST
    for row in range(len(read) + 1):
        for column in range(max(row + diagonals.start, 0), min(row + diagonals.stop, len(contig) + 1)):
            here, left, above = (row, column), (row, column - 1), (row - 1, column)
            deletion[here] = max(best.get(left, LOST) - scoring.gap_open, deletion.get(left, LOST))
            deletion[here] -= scoring.gap_extend
            insertion[here] = max(best.get(above, LOST) - scoring.insertion_open, insertion.get(above, LOST))
            insertion[here] -= scoring.insertion_extend
            options = [deletion[here], insertion[here]]
            if row and column:
                options.append(
                    best[row - 1, column - 1] + letter_score(read[row - 1], contig[column - 1], scoring)
                )
            if row < len(read):
                options.append(-left_clip if row else 0)
            best[here] = max(options)
            if row:
                finished = max(finished, best[here] - (right_clip if row < len(read) else 0))
    return finished


def operations(cigar):
    return [(int(size), letter) for size, letter in re.findall(r"(\d+)(\D)", cigar)]


def score_of(read, contig, start, cigar, scoring, free=""):
    """The score of an alignment as written, and how many ends it clips."""
    score = clips = row = 0
    column, scoring = start, sided(scoring)
    for size, letter in operations(cigar):
        if letter == "M":
            pairs = zip(read[row : row + size], contig[column : column + size], strict=True)
            score += sum(letter_score(one, other, scoring, free) for one, other in pairs)
        elif letter == "D":
            score -= scoring.gap_open + size * scoring.gap_extend
        elif letter == "I":
            score -= scoring.insertion_open + size * scoring.insertion_extend
        clips += letter in "SH"
        row += size * (letter != "D")
        column += size * (letter in "MD")
    assert row == len(read) and 0 <= start <= column <= len(contig)
    return score, clips


def clip_cost(cigar, scoring, strand=1):
    ends = operations(cigar)[0], operations(cigar)[-1]
    return sum(
        cost for cost, (_, letter) in zip(end_penalties(scoring, strand), ends, strict=True) if letter in "SH"
    )


def placements_within(read, contigs, radius):
    """(distance, contig, strand, start) of each."""
    found = []
    for name, contig in contigs.items():
        if len(contig) < len(read):
            continue
        windows = np.lib.stride_tricks.sliding_window_view(
            np.frombuffer(contig.encode(), np.uint8), len(read)
        )
        for strand, letters in ((1, read), (-1, reverse_complement(read))):
            codes = np.frombuffer(re.sub("[^ACGT]", "?", letters).encode(), np.uint8)
            distances = (windows != codes).sum(axis=1)
            found += [
                (int(distances[at]), name, strand, int(at)) for at in np.flatnonzero(distances <= radius)
            ]
    return sorted(found)


def ungapped_score(read, window, scoring, strand=1, free=""):
    """The best stretch's score, less its clip penalties."""
    left_clip, right_clip = end_penalties(scoring, strand)
    sums = np.cumsum(
        [0] + [letter_score(one, other, scoring, free) for one, other in zip(read, window, strict=True)]
    )
    starts, ends = np.triu_indices(len(sums), 1)
    return int((sums[ends] - sums[starts] - left_clip * (starts > 0) - right_clip * (ends < len(read))).max())


def best_anywhere(read, contigs, scoring, unknown_in_reference=-1, frees=("", "")):
    """The best score of any alignment on either strand, clip penalties included; a row at a time.

    `frees` are the pairs of letters that match on the forward strand and on the reverse one.
    """
    finished, scoring = LOST, sided(scoring)
    for contig in contigs.values():
        letters = np.array(list(contig))
        known, columns = np.isin(letters, list("ACGT")), scoring.gap_extend * np.arange(len(contig) + 1)
        for sign, strand, free in zip((1, -1), (read, reverse_complement(read)), frees, strict=True):
            left_clip, right_clip = end_penalties(scoring, sign)
            scores = {
                base: sum((letters == other) * letter_score(base, other, scoring, free) for other in "ACGT")
                for base in "ACGT"
            }
            scores = {base: np.where(known, each, unknown_in_reference) for base, each in scores.items()}
            best, insertion = np.zeros(len(contig) + 1, int), np.full(len(contig) + 1, LOST)
            for row, base in enumerate(strand, 1):
                insertion = np.maximum(best - scoring.insertion_open, insertion) - scoring.insertion_extend
                best = np.maximum(insertion, np.r_[LOST, best[:-1] + scores.get(base, -1)])
                deletion = np.maximum.accumulate(best + columns)[:-1] - columns[1:] - scoring.gap_open
                best[1:] = np.maximum(best[1:], deletion)
                finished = max(finished, best.max() - (right_clip if row < len(read) else 0))
                best = np.maximum(best, -left_clip)
    return int(finished)
