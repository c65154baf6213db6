"""Which spaced libraries `map` asks, beside the anchored one, and so what `index` saves for it."""

import logging
import math

from aligner.mapping.driver.plan import STRIDES, USUAL_READ_LENGTH, Plan, plan_mapping
from aligner.mapping.options import MapOptions
from index import Index, default_size_cap, library_bytes, reference_bytes
from index.anchors.seed import AnchoredSeed
from index.anchors.windows import WIDEST_CHOICE
from index.storage.manifest import LibraryKey
from seeddesign import SureseedError
from seeddesign.lossless.short_reads import lossless_sets
from seeddesign.lossy.sets.mapping import COUNTS, TRANSITION_SHARES, WEIGHTS, mapping_sets
from seeddesign.seed import Family

MOST_BY_CHANCE = 3  # entries of a list; a lighter seed would find more, at a higher price for each read
Libraries = tuple[LibraryKey, ...]


def room_beside(size: int, plan: Plan, size_cap: int | None) -> int:
    cap = default_size_cap() if size_cap is None else size_cap
    return cap - reference_bytes(size) - library_bytes(size, *plan)


def fits(size: int, libraries: Libraries, room: int) -> bool:
    return sum(library_bytes(size, *key) for key in libraries) <= room


def no_room(room: int) -> SureseedError:
    return SureseedError(
        f"the spaced seeds' libraries do not fit in the {max(room, 0):,} bytes that are left for them; "
        "raise --max-size, or use a machine with more memory"
    )


def saved_libraries(index: Index, family: Family) -> Libraries | None:
    """The densest of each seed, if all are saved."""
    saved = sorted(
        (key for key in index.saved if not isinstance(key[0], AnchoredSeed)), key=lambda key: -key[1]
    )
    strides = dict(saved)
    return tuple((seed, strides[seed]) for seed in family) if strides.keys() >= set(family) else None


def given_libraries(index: Index, plan: Plan, family: Family) -> Libraries:
    """As they are saved, or else as dense as the memory allows."""
    if saved := saved_libraries(index, family):
        return saved
    room = room_beside(index.reference.size, plan, None)
    for stride in STRIDES:
        if fits(index.reference.size, libraries := tuple((seed, stride) for seed in family), room):
            return libraries
    raise no_room(room)


def designed_libraries(size: int, room: int, transition_share: float = TRANSITION_SHARES[0]) -> Libraries:
    """The most seeds that fit, or else one at the least stride that does."""
    share = min(TRANSITION_SHARES, key=lambda each: abs(each - transition_share))
    families = {
        (len(each.seeds), each.seeds[0].bits // 2): each.seeds
        for each in mapping_sets()
        if each.transitions == share
    }
    for count, stride in [(count, 1) for count in reversed(COUNTS)] + [(1, stride) for stride in STRIDES[1:]]:
        weight = min(max(math.ceil(math.log(size / stride / MOST_BY_CHANCE, 4)), WEIGHTS[0]), WEIGHTS[-1])
        if fits(size, libraries := tuple((seed, stride) for seed in families[count, weight]), room):
            return libraries
    raise no_room(room)


def lossless_libraries(size: int, room: int) -> Libraries:
    """The whole family if it fits, or else one seed at the least stride that does; none if none does."""
    return next((each for each in lossless_choices() if fits(size, each, room)), ())


def lossless_choices() -> list[Libraries]:
    whole, *others = lossless_sets()
    sets = [whole, *(each for each in others if not set(each.seeds) <= set(whole.seeds))]
    return [tuple((seed, each.stride) for seed in each.seeds) for each in sets]


def saved_lossless(index: Index) -> Libraries:
    return next((each for each in lossless_choices() if set(each) <= set(index.saved)), ())


def saved_design(index: Index) -> Libraries | None:
    """The densest of the designed families that are saved."""
    saved = filter(None, (saved_libraries(index, each.seeds) for each in mapping_sets()))
    return max(saved, key=lambda libraries: sum(1 / stride for _, stride in libraries), default=None)


def libraries_for_map(
    index: Index,
    read_length: int = USUAL_READ_LENGTH,
    size_cap: int | None = None,
    *,
    bisulfite: bool = False,
    preset: str | None = None,
) -> list[LibraryKey]:
    """The seed and stride of each library that `sureseed index` saves for `map`, under a `preset` or none."""
    options, size = (
        MapOptions.from_preset(preset, bisulfite="directional" if bisulfite else None),
        index.reference.size,
    )
    options.check()
    seed, stride = plan = plan_mapping(size, size_cap, bisulfite)
    if stride > WIDEST_CHOICE and 4 * (seed.span + stride) > read_length:
        logging.getLogger("sureseed").warning(
            "at this size, a read needs about %d bases in a row without a difference to map, or a mate "
            "that maps; a larger --max-size maps more reads",
            seed.span + 2 * stride,
        )
    room = room_beside(size, plan, size_cap)
    spaced = designed_libraries(size, room) if options.diverged else ()
    if options.ancient and not bisulfite and not (spaced := lossless_libraries(size, room)):
        raise no_room(room)
    return [(seed, stride), *spaced]
