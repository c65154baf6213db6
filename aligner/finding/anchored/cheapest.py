"""The cheapest cover of a read, by dynamic programming over the pieces that have been looked up.

It takes one error to escape an exact piece, and two to escape a region. Those of a cover share no base, and
together take more errors than a hit has. Prices are in candidates. A cell of the table is
`total << OFFER_BITS | last offer`, for some end and some errors; its column is the errors plus one.
"""

import numpy as np

from aligner.finding.anchored.neighbours import add_neighbours
from aligner.finding.anchored.pieces import add_list
from aligner.finding.anchored.state import PRICE_LANES, WIDEST_REGION, Cover, used_length
from aligner.structures import Row
from index.kernels.reference import any_bit_between
from seeddesign.native import Array, inlined, kernel, load_vector, minimum, splat, store_vector

OFFER_BITS = 20
OFFER_MASK = (1 << OFFER_BITS) - 1
DEAREST_REGION = 1 << 34
NO_COVER = 1 << 41  # dearer than any
LOOKUP_PRICE = 10


@inlined
def is_known(cover: Cover, read: int, start: int, end: int) -> bool:
    packed = cover.queries.reads
    return not any_bit_between(packed.unknown, packed.starts[2 * read] + start, packed.starts[2 * read] + end)


@inlined
def add_offer(
    cover: Cover, count: int, pieces: tuple[int, int], start: int, end: int, errors: int, price: int
) -> int:
    offer = cover.offers[count]
    (offer.left, offer.right), offer.start, offer.end, offer.errors = pieces, start, end, errors
    offer.price, offer.earlier = price, cover.last_offers[end]
    cover.last_offers[end] = count
    return count + 1


@inlined
def list_offers(cover: Cover, read: int, pieces: Array, budget: int) -> None:
    """Each piece, and each shortest region around it and a later one that costs less than the budget."""
    length, count = used_length(cover.queries, read), 0
    all_known, least = is_known(cover, read, 0, length), cover.least_region
    variants_price = LOOKUP_PRICE * (7 if cover.edit else 3)  # of a base; they are looked up level by level
    cover.last_offers[: length + 1] = -1
    for first, left in enumerate(pieces):
        if left.count >= budget:
            continue
        count = add_offer(cover, count, (first, first), left.start, left.end, 1, left.count)
        cheapest, second = budget, first  # a wider region must cost less
        for right in pieces[first:]:
            shared, width = left.end - right.start, max(right.end - left.start, least)
            if right.level != left.level or right.start < left.start or shared <= 0 or width > WIDEST_REGION:
                break
            # The pieces are rare where the read differs, so each base's variants may have as many copies.
            copies = left.count + right.count
            price = copies + shared * (variants_price * (left.level + 1) + copies)
            if min(price, DEAREST_REGION) < cheapest:
                cheapest = min(price, DEAREST_REGION)
                for start in range(max(right.end - width, 0), min(left.start, length - width) + 1):
                    if all_known or is_known(cover, read, start, start + width):
                        count = add_offer(cover, count, (first, second), start, start + width, 2, cheapest)
            second += 1


@kernel
def price_covers(cover: Cover, read: int, pieces: Array, wanted: int, budget: int) -> int:
    """Gives the least price if that is below the budget, and else no less than the budget."""
    list_offers(cover, read, pieces, budget)
    prices, length = cover.prices, used_length(cover.queries, read)
    for column in range(2, wanted + 2, PRICE_LANES):
        cheapest = splat(np.int64(NO_COVER << OFFER_BITS), PRICE_LANES)
        for end in range(length + 1):
            index = np.int64(cover.last_offers[end])
            while index >= 0:
                offer = cover.offers[index]
                before = load_vector(prices[offer.start], column - offer.errors, PRICE_LANES) & ~OFFER_MASK
                cheapest = minimum(cheapest, before + (offer.price << OFFER_BITS | index))
                index = offer.earlier
            store_vector(prices[end], column, cheapest)
    return prices[length, wanted + 1] >> OFFER_BITS


@inlined
def last_offer(cover: Cover, end: int, errors: int) -> Row:
    return cover.offers[cover.prices[end, errors + 1] & OFFER_MASK]


@inlined
def widen(cover: Cover, read: int, region: Row, first: int, end: int) -> None:
    """Over known letters from `first` to `end`, which gives room for its variants' longer windows."""
    for _ in range((WIDEST_REGION - (region.end - region.start)) >> 1):
        region.start -= region.start > first and is_known(cover, read, region.start - 1, region.start)
        region.end += region.end < end and is_known(cover, read, region.end, region.end + 1)


@kernel
def add_cheapest(cover: Cover, read: int, pieces: Array, errors: int) -> int:
    """The lists of the cover that was priced last. Gives their length together."""
    total, end = 0, used_length(cover.queries, read)
    while errors > 0:
        offer = last_offer(cover, end, errors)
        left, right, errors = pieces[offer.left], pieces[offer.right], errors - offer.errors
        total += add_list(cover, read, left, 0)
        if offer.right != offer.left:
            total += add_list(cover, read, right, 0)
        if offer.errors == 2:
            widen(cover, read, offer, last_offer(cover, offer.start, errors).end if errors > 0 else 0, end)
            total += add_neighbours(cover, read, offer, right.start, left.end)
        end = offer.start
    return total
