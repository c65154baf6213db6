"""One diagonal of a read, a letter at a time."""

from tests.naive.alignment import end_penalties, letter_score

BLOCK, RING = 8, 8


def differs(read, genome, diagonal, at):
    """An unknown letter of the read differs from nothing."""
    return read[at] != "N" and read[at] != genome[diagonal + at]


def blocks_left(read, genome, diagonal, rings):
    """Those that match on no diagonal within so many rings."""
    return sum(
        all(
            any(
                differs(read, genome, diagonal + shift, at)
                for at in range(start, min(start + BLOCK, len(read)))
            )
            for shift in range(-RING * rings, RING * rings + 1)
        )
        for start in range(0, len(read), BLOCK)
    )


def best_stretch(read, genome, diagonal, scoring, strand):
    """Its score, start and end; of equals, the one that ends first and then the shortest."""
    left_clip, right_clip = end_penalties(scoring, strand)
    sums = [0]
    for at, letter in enumerate(read):
        sums.append(sums[-1] + letter_score(letter, genome[diagonal + at], scoring))
    score, end, start = max(
        (sums[end] - sums[start] - left_clip * (start > 0) - right_clip * (end < len(read)), -end, start)
        for end in range(1, len(read) + 1)
        for start in range(end)
    )
    return score, start, -end


def doubt(read, qualities, genome, diagonal, start, end, trusted):
    """By how much the qualities of a stretch's mismatches fall short."""
    return sum(
        max(trusted - (ord(qualities[at]) - 33), 0)
        for at in range(start, end)
        if differs(read, genome, diagonal, at) and genome[diagonal + at] != "N"
    )
