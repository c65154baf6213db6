"""The price of a read's cheapest cover is that of its naive twin."""

import numpy as np
import pytest

from aligner.finding.anchored.cheapest import LOOKUP_PRICE, NO_COVER, price_covers
from aligner.finding.anchored.state import new_cover
from aligner.finding.collecting.verifying import Search
from aligner.io.reads import batch_of
from aligner.search.pieces import PIECE
from aligner.search.queries import pack_queries
from index import Index
from index.anchors.seed import AnchoredSeed
from tests.aligner.finding.cases import letters, random_cases
from tests.naive.finding import cheapest_cover

pytestmark = pytest.mark.kernels


@random_cases(80)
def test_it_agrees_with_the_naive_price(random):
    span, length, errors = random.choice([13, 21]), random.randint(30, 160), random.randint(1, 10)
    index, edit = Index.from_sequences({"c": letters(random, 200)}, threads=1), random.random() < 0.5
    queries = pack_queries(batch_of([letters(random, length)]), False)
    search = Search(index.reference.packed, queries, errors - 1, edit, np.empty(0, np.uint8), False)
    cover = new_cover(
        index.library(AnchoredSeed("1" * span), random.choice([1, 4])), search, np.zeros(1, int)
    )
    starts = sorted(random.sample(range(length - span + 1), random.randint(1, (length - span) // 4)))
    listed = [(start, start + span, random.choice([0, 1, 3, 40, 900, 50_000])) for start in starts]
    pieces = np.zeros(len(listed), PIECE)
    pieces["start"], pieces["end"], pieces["count"] = zip(*listed, strict=True)
    least = cheapest_cover(listed, length, cover.least_region, LOOKUP_PRICE * (7 if edit else 3), errors)
    if least is None:
        assert price_covers(cover, 0, pieces, errors, NO_COVER) >= NO_COVER
    else:
        assert [price_covers(cover, 0, pieces, errors, most) for most in (NO_COVER, least + 1)] == [least] * 2
        assert price_covers(cover, 0, pieces, errors, least) >= least
