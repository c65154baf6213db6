"""The screen counts words as its naive twin does, and keeps every candidate whose band holds a hit."""

from random import Random

import numpy as np
import pytest

from aligner.finding.collecting.verifying import Search
from aligner.finding.edits.screening import screened
from aligner.io.reads import batch_of
from aligner.search.candidates import BIAS, POSITION_BITS
from aligner.search.queries import pack_queries
from index import Index
from tests.aligner.finding.cases import letters, mutated, random_cases
from tests.naive.finding import reverse_complement, words_not_in_read

pytestmark = pytest.mark.kernels


def kept(text, reads, distance, candidates, iupac=False):
    """Candidates are pairs of a strand and a start."""
    reference, queries = (
        Index.from_sequences({"c": text}).reference.packed,
        pack_queries(batch_of(reads), iupac),
    )
    search = Search(reference, queries, distance, True, np.empty(0, np.uint8), False)
    words = np.array([(strand << POSITION_BITS) + start + BIAS for strand, start in candidates])
    pairs = [divmod(word, 1 << POSITION_BITS) for word in screened(search, words).tolist()]
    return [(strand, start - BIAS) for strand, start in pairs]


@random_cases(60)
def test_it_agrees_with_the_naive_count(random):
    distance, text = (
        random.choice([0, 1, 2, 4, 5, 9, 15]),
        letters(random, 500, random.choice(["ACGT", "AAAC"])),
    )
    strands, candidates = [], []
    for read in range(6):
        start, length = random.randrange(20, 150), random.choice([16, 36, 64, 100, 101, 136, 200])
        copy = mutated(
            random, text[start : start + length], random.randint(0, 2 * distance + 1), True, "ACGT"
        )
        strands += [copy, reverse_complement(copy)][:: random.choice([1, -1])]
        candidates += [(2 * read + reverse, start + shift) for reverse in (0, 1) for shift in range(-17, 18)]
    expected = [
        (strand, start)
        for strand, start in candidates
        if words_not_in_read(strands[strand], text, start, distance) <= distance
    ]
    assert kept(text, strands[::2], distance, random.sample(candidates * 2, 2 * len(candidates))) == expected


@pytest.mark.parametrize("distance", [1, 2, 4, 5, 15])
@pytest.mark.parametrize("kind", ["changed", "unknown", "lost", "gained"])
def test_no_spread_of_edits_loses_a_hit(distance, kind):
    """Each edit spoils a word of its own, and gaps of one kind take the rest to the band's edge."""
    random = Random(distance)
    for _ in range(40):
        site = letters(random, random.choice([100, 131, 160]))
        step = random.choice([1, 4, 5])
        first = random.choice([0, len(site) - step * (distance - 1) - 1, random.randrange(25)])
        read = list(site)
        for place in range(first, first + step * distance, step):
            other = reverse_complement(site[place])
            read[place] = {"changed": other, "unknown": "N", "lost": "", "gained": other + site[place]}[kind]
        read, before = "".join(read), random.choice([0, 70])
        drift = len(site) - len(read)  # the alignment visits every diagonal up to this one
        starts = [before + shift for shift in range(min(drift, 0), max(drift, 0) + 1)]
        candidates = [(strand, start) for strand in (0, 3) for start in starts]
        text = letters(random, before) + site + letters(random, random.choice([0, 70]))
        assert kept(text, [read, reverse_complement(read)], distance, candidates) == candidates


def test_degenerate_letters_and_unknown_bases_spoil_no_more_words():
    site = letters(Random(1), 100, "CGT")
    read = "".join("B" if place % 10 == 5 else base for place, base in enumerate(site))
    assert kept(site[:30] + "N" + site[31:], [read], 1, [(0, 0)], iupac=True) == [(0, 0)]
    assert kept(site, [read], 1, [(0, 0)]) == []
