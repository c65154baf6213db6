"""Every hit, by trying every place. Contigs are {name: letters}."""

from typing import NamedTuple

BASES = {"A": "A", "C": "C", "G": "G", "T": "T", "U": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT"}
BASES |= {"K": "GT", "M": "AC", "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"}
COMPLEMENT = str.maketrans("ACGTURYSWKMBDHVN", "TGCAAYRSWMKVHDBN")


class Site(NamedTuple):
    """Sorts in the order of find's records."""

    distance: int
    reverse: bool
    contig: int
    anchor: int  # the start; under edit distance, the end at which the alignment is anchored


def reverse_complement(letters):
    return letters.upper().translate(COMPLEMENT)[::-1]


def matches(letter, base, iupac):
    letter, base = letter.upper(), base.upper().replace("U", "T")
    return (iupac or letter in "ACGTU") and base in set(BASES.get(letter, ""))


def before_conversion(query, conversion, iupac):
    """The query as degenerate letters, where the second letter of `conversion` may have been the first."""
    letter_of = {frozenset(bases): letter for letter, bases in BASES.items() if letter != "U"}
    sets = [set(BASES.get(letter, "") if iupac or letter in "ACGTU" else "") for letter in query.upper()]
    sets = [bases | {conversion[0]} if conversion[1] in bases else bases for bases in sets]
    return "".join(letter_of.get(frozenset(bases), "X") for bases in sets)


def mismatches(query, letters, iupac=False):
    return sum(not matches(letter, base, iupac) for letter, base in zip(query, letters, strict=True))


def has_pam(letters, start, pam):
    return (
        0 <= start <= len(letters) - len(pam)
        and mismatches(pam, letters[start : start + len(pam)], True) == 0
    )


def hamming_sites(contigs, query, limit, pam="", pam_side=3, iupac=False):
    sites, length = [], len(query)
    for contig, forward in enumerate(contigs.values()):
        for reverse, letters in enumerate([forward, reverse_complement(forward)]):
            for start in range(len(letters) - length + 1):
                distance = 0
                for offset, letter in enumerate(query):
                    distance += not matches(letter, letters[start + offset], iupac)
                    if distance > limit:
                        break
                if distance <= limit and has_pam(
                    letters, start + length if pam_side == 3 else start - len(pam), pam
                ):
                    sites.append(
                        Site(
                            distance,
                            bool(reverse),
                            contig,
                            len(letters) - start - length if reverse else start,
                        )
                    )
    return sorted(sites)


def best_by_end(query, letters, iupac):
    """For each end, the least distance of an alignment whose last base is aligned, and its first start.

    At the end of the letters, the query's last bases may be insertions instead.
    """
    costs = {letter: [not matches(letter, base, iupac) for base in letters] for letter in set(query)}
    row, hanging = [(0, start) for start in range(len(letters) + 1)], []
    for done, letter in enumerate(query, 1):
        aligned = [
            (cost + differs, start) for (cost, start), differs in zip(row[:-1], costs[letter], strict=True)
        ]
        hanging.append((aligned[-1][0] + len(query) - done, aligned[-1][1]))
        above, row = row, [(done, 0)]
        for diagonal, (cost, start) in zip(aligned, above[1:], strict=True):
            row.append(min(diagonal, (cost + 1, start), (row[-1][0] + 1, row[-1][1])))
    return dict(enumerate([*aligned[:-1], min(hanging)], 1))


def joined_ends(query, letters, limit, pam, iupac):
    """The sites, each as the distance at each of its ends."""
    sites, last_end, last_start = [], None, None
    for end, (distance, start) in best_by_end(query, letters, iupac).items():
        if distance <= limit and has_pam(letters, end, pam):
            if end - 1 != last_end and start != last_start:
                sites.append({})
            sites[-1][end] = distance
            last_end, last_start = end, start
    return sites


def edit_sites(contigs, query, limit, pam="", pam_side=3, iupac=False):
    flipped = bool(pam) and pam_side == 5
    if flipped:
        query, pam = reverse_complement(query), reverse_complement(pam)
    sites = []
    for contig, forward in enumerate(contigs.values()):
        for backward, letters in enumerate([forward, reverse_complement(forward)]):
            for ends in joined_ends(query, letters, limit, pam, iupac):
                options = []
                for end, distance in ends.items():
                    start = end - len(query)
                    gapped = start < 0 or mismatches(query, letters[start:end], iupac) != distance
                    options.append((distance, gapped, len(letters) - end if backward else end))
                distance, _, anchor = min(options)
                sites.append(Site(distance, bool(backward) != flipped, contig, anchor))
    return sorted(sites)


def concordant(firsts, seconds, least, most):
    """The pairs of hits, each with contig, strand, start and end, that face each other at such a distance."""
    pairs = []
    for first in firsts:
        for second in seconds:
            forward, reverse = (first, second) if first.strand == 1 else (second, first)
            facing = first.contig == second.contig and first.strand != second.strand
            if facing and least <= reverse.end - forward.start <= most:
                pairs.append((first, second))
    return pairs


def words_not_in_read(read, letters, start, limit):
    """Of the first 32 words of four bases that any alignment within `limit` diagonals of `start` holds."""
    offsets = range(limit, len(read) - limit - 3, 4)[:32]
    return sum(
        letters[start + offset :][:4] not in read[offset - limit : offset + limit + 4] for offset in offsets
    )


def cheapest_cover(pieces, length, least_region, variant_price, errors):
    """The least price of disjoint stretches that take so many errors to escape, or None.

    A piece is a start, an end and its copies. It takes one error; a region around two that overlap takes two.
    """
    offers = [(start, end, 1, copies) for start, end, copies in pieces]
    for start, end, copies in pieces:
        for other_start, other_end, other_copies in pieces:
            if start <= other_start < end:
                both, width = copies + other_copies, max(other_end - start, least_region)
                price = both + (end - other_start) * (variant_price + both)
                for first in range(length - width + 1):
                    if first <= start and other_end <= first + width:
                        offers.append((first, first + width, 2, price))
    covers = {(0, 0): 0}  # by their end and their errors
    for start, end, more, price in sorted(offers):
        for (reached, so_far), total in list(covers.items()):
            if reached <= start:
                key = end, so_far + more
                covers[key] = min(covers.get(key, total + price), total + price)
    return min((total for (_, so_far), total in covers.items() if so_far >= errors), default=None)
