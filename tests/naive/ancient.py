"""The scores of the preset for ancient reads, and their damage, a base at a time."""

import itertools
import re

from tests.naive.alignment import operations, reverse_complement

MISMATCH, GAP_OPEN, CLIP = 3, 6, 10


def base_score(read, at, base, damage):
    """For the read as it was sequenced, against a base of the same strand."""
    t_at_start, a_at_start, t_at_end, a_at_end = damage
    first, last = {"TC": (t_at_start, t_at_end), "AG": (a_at_start, a_at_end)}.get(read[at] + base, (0, 0))
    if at < first or at >= len(read) - last:
        return 0
    return 1 if read[at] == base and base in "ACGT" else -MISMATCH


def placement_score(read, window, strand, damage):
    window = window if strand == 1 else reverse_complement(window)
    sums = [0, *itertools.accumulate(base_score(read, at, base, damage) for at, base in enumerate(window))]
    best, best_start = -CLIP * 3, 0
    for end in range(1, len(sums)):
        best = max(best, best_start + sums[end] - CLIP * (end < len(read)))
        best_start = max(best_start, -sums[end] - CLIP)
    return best


def record_score(read, contig, record, damage):
    """Less its clip penalties. AS must be that of the CIGAR."""
    window, steps = contig[record.start : record.end], operations(record.cigar)[:: record.strand]
    window, score, at, column = window if record.strand == 1 else reverse_complement(window), 0, 0, 0
    for size, letter in steps:
        if letter == "M":
            score += sum(base_score(read, at + done, window[column + done], damage) for done in range(size))
        score -= (GAP_OPEN + size) * (letter in "ID")
        at, column = at + size * (letter != "D"), column + size * (letter in "MD")
    assert record.score == max(score, 0)
    return score - CLIP * record.cigar.count("S")


def best_score(read, contig, damage):
    """Of any alignment on either strand, less its clip penalties, by Gotoh's recurrences."""
    lost = finished = -(10**6)
    for letters in contig, reverse_complement(contig):
        best, insertion = [0] * (len(letters) + 1), [lost] * (len(letters) + 1)
        for at in range(len(read)):
            scores = {base: base_score(read, at, base, damage) for base in set(letters)}
            insertion = [max(one - GAP_OPEN, other) - 1 for one, other in zip(best, insertion, strict=True)]
            row, deletion = [insertion[0]], lost
            for column, base in enumerate(letters):
                deletion = max(row[-1] - GAP_OPEN, deletion) - 1
                row.append(max(best[column] + scores[base], insertion[column + 1], deletion))
            finished = max(finished, max(row) - CLIP * (at + 1 < len(read)))
            best = [max(score, -CLIP) for score in row]
    return finished


def is_cover(masks, avoided, mismatches, length):
    spoilers = (
        sum(1 << base for base in bases) | avoided
        for bases in itertools.combinations(range(length), mismatches)
    )
    return all(any(mask & spoiler == 0 for mask in masks) for spoiler in spoilers)


def damage_curves(sam, genome):
    """For records without gaps or clips."""
    pairs = []
    for line in sam.splitlines():
        if line[0] != "@":
            _, flag, _, position, _, cigar, *_, read = line.split("\t")[:10]
            assert re.fullmatch(r"\d+M", cigar)
            pair = genome[int(position) - 1 :][: len(read)], read
            pairs.append([reverse_complement(each) if int(flag) & 16 else each for each in pair])
    curves = {}
    for (name, (old, new)), end in itertools.product({"c_to_t": "CT", "g_to_a": "GA"}.items(), "53"):
        places = [distance if end == "5" else -1 - distance for distance in range(25)]
        seen = [[read[at] for origin, read in pairs if origin[at] == old] for at in places]
        curves[f"{name}_{end}"] = [round(letters.count(new) / len(letters), 4) for letters in seen]
    return curves
