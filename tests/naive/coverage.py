"""Depth and identity, base by base, from the text of SAM records."""

import re


def operations(cigar):
    return [letter for count, letter in re.findall(r"(\d+)(\D)", cigar) for _ in range(int(count))]


def depths(lengths, lines):
    """For each contig, its records and the depth at each base."""
    counted = {name: [0, [0] * length] for name, length in lengths.items()}
    for line in lines:
        _, flag, contig, start, _, cigar, *_ = line.split("\t")
        if not int(flag) & 0x704:
            counted[contig][0] += 1
            on_reference = [letter for letter in operations(cigar) if letter in "MD=X"]
            for position, letter in enumerate(on_reference, int(start) - 1):
                counted[contig][1][position] += letter != "D"
    return counted


def percent_identity(read, contig, start, cigar, free=""):
    """The read lies along the contig. `free` is a base of the contig and the letter that may stand for it."""
    bases, letters, columns = iter(contig[start:]), iter(read), []
    for operation in operations(cigar.replace("H", "S")):
        pair = (next(bases) if operation in "MD" else "-") + (next(letters) if operation in "MIS" else "-")
        if operation != "S":
            columns.append(pair in ("AA", "CC", "GG", "TT", free))
    return 100 * sum(columns) / len(columns)
