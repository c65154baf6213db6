"""The strategies. Each offers plans that miss no placement of `length` bases with so many `errors`."""

import contextlib
import functools
from collections.abc import Iterable, Iterator, Sequence
from math import gcd

from aligner.finding.anchored.state import least_region
from aligner.finding.pams import piece_widths
from aligner.finding.planning.plans import Lookups, Plan
from aligner.search.probes import MAX_NEIGHBOUR_SPAN
from aligner.search.scanning import MAX_WIDTH, ROWS_A_STEP, Stretches
from index.anchors.seed import AnchoredSeed
from index.storage.manifest import LibraryKey
from seeddesign.errors import SureseedError
from seeddesign.lossless import catalogue, is_lossless, ladder, periodic_seeds
from seeddesign.lossless.blocks.catalogue import MOST_MISMATCHES
from seeddesign.lossless.periodic import certify, heaviest_window
from seeddesign.seed import Seed

HEAVY = 20  # a seed of this weight meets hardly a chance candidate in any genome
MOST_LOOKUPS = 200_000  # for one strand
FAMILY_SIZES = (2, 3, 4)
NEIGHBOUR_BLOCKS = ("1", "10", "110", "1110")
LONGEST_PIECE = 48  # longer ones gain little, and would not serve shorter reads
LONGEST_CHECKED = 128  # proving that any family is lossless for longer reads may take seconds


def scans(length: int, distance: int, edit: bool, bisulfite: bool = False) -> Iterator[Plan]:
    if edit:
        piece = length // (distance + 1)
        offsets = tuple(range(0, piece * (distance + 1), piece))
        yield Plan("scan", length, stretches=Stretches(offsets, min(piece, 2 * ROWS_A_STEP << bisulfite), 0))
        return
    for width in range(ROWS_A_STEP, min(length + ROWS_A_STEP, MAX_WIDTH + 1), ROWS_A_STEP):
        yield Plan("scan", length, stretches=Stretches((0,), width, distance))


def beside_pams(length: int, distance: int, edit: bool) -> Plan:
    return Plan("pam", length, widths=piece_widths(length, distance, edit))


def single_seeds(length: int, errors: int, stride: int) -> Iterator[Plan]:
    for seed, shifts, _ in periodic_seeds(length, errors, stride):
        yield Plan("seed", length, (Lookups(seed, stride, shifts),))


def families(length: int, errors: int, stride: int) -> Iterator[Plan]:
    """Several seeds share out a block's rotations, so each needs fewer shifts and can be longer.

    The construction is that of Kucherov, Noé and Roytberg (2005).
    """
    blocks = catalogue(errors) if 0 < errors <= MOST_MISMATCHES and stride == 1 else ()
    for size in FAMILY_SIZES:
        options = []
        for block in blocks:
            shifts = -(-block.period // size)
            if size <= block.period <= 2 * length and (room := length - shifts + 1) > 0:
                options.append((room * block.weight / block.period, -shifts, block.pattern))
        if not options:
            continue
        _, fewer, pattern = max(options)
        shifts, repeated = -fewer, pattern * (length // len(pattern) + 3)
        windows = [
            repeated[-turn % len(pattern) :][: length - shifts + 1] for turn in range(0, len(pattern), shifts)
        ]
        if all("1" in window for window in windows):
            lookups = [
                Lookups(Seed(window.strip("0")), 1, tuple(range(window.find("1"), window.find("1") + shifts)))
                for window in windows
            ]
            yield Plan("family", length, tuple(lookups))


def with_neighbours(library: LibraryKey, shifts: Sequence[int], length: int, errors: int) -> Iterator[Plan]:
    """Radii so large that the mismatches cannot exceed them all, even where the most shifts overlap."""
    seed, stride = library
    offsets = seed.offsets
    radii: dict[int, int] = {}
    for residue in range(stride):
        usable = [shift for shift in shifts if shift % stride == residue]
        depths = [0] * length
        for shift in usable:
            for offset in offsets:
                depths[shift + offset] += 1
        share, extra = divmod(sum(sorted(depths, reverse=True)[:errors]) + 1, len(usable))
        radii |= {
            shift: share - (rank >= extra) for rank, shift in enumerate(usable) if share or rank < extra
        }
    lookups = Lookups(seed, stride, tuple(radii), tuple(radii.values()))
    if any(lookups.radii) and seed.span < MAX_NEIGHBOUR_SPAN and lookups.per_strand <= MOST_LOOKUPS:
        yield Plan("neighbours", length, (lookups,))


def side_by_side(library: LibraryKey, length: int, count: int) -> tuple[int, ...]:
    """Shifts of every residue for `count` copies of a seed that do not overlap; none if they do not fit."""
    seed, stride = library
    if count < 1 or length // count < seed.span + stride - 1:
        return ()
    return tuple(copy * (length // count) + residue for copy in range(count) for residue in range(stride))


def neighbours(length: int, errors: int, stride: int) -> Iterator[Plan]:
    for pattern in NEIGHBOUR_BLOCKS:
        period = len(pattern)
        for parts in range(1, errors + 1):
            room = length // parts - stride * period + 1
            if room < 1 or gcd(period, stride) > 1:
                continue
            weight, span, start = heaviest_window(pattern, room)
            if weight <= HEAVY:
                seed = Seed((pattern * (span + 1))[start : start + span])
                shifts = [
                    part * (length // parts) + turn
                    for part in range(parts)
                    for turn in range(stride * period)
                ]
                yield from with_neighbours((seed, stride), shifts, length, errors)


def pieces(library: LibraryKey, length: int, errors: int) -> Iterator[Plan]:
    """One of errors + 1 pieces holds no edit."""
    if shifts := side_by_side(library, length, errors + 1):
        yield Plan("pieces", length, (Lookups(*library, shifts),))


def anchors(seed: AnchoredSeed, stride: int, length: int, errors: int) -> Iterator[Plan]:
    """This one serves only the reads that have a cover, as some of this length may."""
    if max(length // seed.span, 2 * (length // least_region(seed, stride))) > errors:
        yield Plan("anchors", length, (Lookups(seed, stride, ()),))


def blind_to_conversion(plans: Iterable[Plan]) -> list[Plan]:
    """With transition positions for match positions. Those with neighbours have no such form."""
    return [
        plan._replace(
            lookups=tuple(
                each._replace(seed=Seed(each.seed.pattern.replace("1", "@"))) for each in plan.lookups
            )
        )
        for plan in plans
        if plan.strategy != "neighbours"
    ]


@functools.lru_cache(maxsize=256)
def new_library_plans(
    length: int, errors: int, stride: int, edit: bool, bisulfite: bool = False
) -> list[Plan]:
    if bisulfite:
        more = [] if edit else families(length, errors, stride)
        return blind_to_conversion(dict.fromkeys([*new_library_plans(length, errors, stride, edit), *more]))
    if edit:
        weight = min(length // (errors + 1) - stride + 1, LONGEST_PIECE)
        return list(pieces((Seed("1" * weight), stride), length, errors)) if weight > 0 else []
    plans = list(single_seeds(length, errors, stride))
    if not plans or plans[-1].lookups[0].seed.weight < HEAVY:
        plans += [*families(length, errors, stride), *neighbours(length, errors, stride)]
    return plans


@functools.lru_cache(maxsize=256)
def given_library_plans(library: LibraryKey, length: int, errors: int, edit: bool) -> list[Plan]:
    """The ways to use a library that was made for some other purpose."""
    if edit:
        return list(pieces(library, length, errors))
    seed, stride = library
    radius, parts, period = certify(seed, length, stride)
    if radius == errors:
        shifts = [part * (length // parts) + turn for part in range(parts) for turn in range(stride * period)]
        return [Plan("seed", length, (Lookups(seed, stride, tuple(shifts)),))]
    if (rungs := ladder(seed, length, stride)).radius >= errors:
        return [Plan("seed", length, (Lookups(seed, stride, rungs.offsets[: rungs.sizes[errors]]),))]
    copies = side_by_side(library, length, length // (seed.span + stride - 1))
    return list(with_neighbours(library, copies, length, errors)) if copies else []


def at_every_shift(seeds: Iterable[Seed], stride: int, length: int) -> Plan:
    lookups = [
        Lookups(seed, stride, tuple(range(length - seed.span + 1))) for seed in seeds if seed.span <= length
    ]
    return Plan("family" if len(lookups) > 1 else "seed", length, tuple(lookups))


@functools.lru_cache(maxsize=256)
def given_family_plans(libraries: frozenset[LibraryKey], length: int, errors: int) -> list[Plan]:
    """The libraries of one stride together, where that is lossless."""
    plans, length = [], min(length, LONGEST_CHECKED)
    for stride in sorted({stride for _, stride in libraries}):
        family = sorted(
            seed for seed, its_stride in libraries if its_stride == stride and seed.span <= length
        )
        with contextlib.suppress(SureseedError):  # too hard to check
            if family and is_lossless(family, length, errors, stride):
                plans.append(at_every_shift(family, stride, length))
    return plans
