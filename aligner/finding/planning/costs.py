"""The cost model: the CPU seconds that a plan takes on one reference.

Only the ratios of the constants matter, and a wrong one costs time, never a hit.
"""

import math

import numpy as np

from aligner.finding.pams import GUIDES_A_PASS, chance_of, diagonals_of
from aligner.finding.planning.plans import Lookups, Plan
from aligner.finding.planning.strategies import scans
from aligner.finding.planning.trial import trial
from aligner.search.mismatches import prefetch_window
from aligner.search.probes import neighbour_count
from aligner.search.queries import IUPAC
from aligner.search.scanning import ROWS_A_STEP, TILE, Stretches
from index import Index
from index.driver.building import library_of
from index.kernels.library import signature_at
from index.kernels.reference import PackedReference, may_hold_unknown
from index.storage.manifest import LibraryKey
from seeddesign.native import Array, folded_product, inlined, kernel, shift_right
from seeddesign.seed import Seed

LOOKUP = 25e-9
ANCHOR_LOOKUP = 100e-9  # few are made together, each with its choice of an anchor
CANDIDATE = 12e-9
EDIT_CANDIDATE = 20e-9
SCAN_STEP = 3.5e-9  # ROWS_A_STEP rows of one tile
SCAN_TABLE_ROW = 2e-9  # one offset of one tile, shared by the reads of a pass
PAM_LETTER = 3e-12  # one letter of a piece, on one diagonal, for one PAM
PAM_GATHERED = 10e-9  # shared by the guides of a pass
BUILT_WINDOW = 8e-9
BUILD_OVERHEAD = 1e-3

SAMPLES = 1 << 16
SAMPLE_SALT = 0x1E3779B97F4A7C15


@inlined
def sampled_position(sample: int, step: int) -> int:
    return sample * step + (shift_right(folded_product(sample * SAMPLE_SALT, SAMPLE_SALT), 33) * step >> 31)


@kernel
def sample_signatures(reference: PackedReference, mask: Array, windows: int, signatures: Array) -> int:
    """Sign one window of each of as many equal stretches as there is room for, and count those signed."""
    step, count = windows // len(signatures), 0
    for sample in range(len(signatures)):
        prefetch_window(reference, sampled_position(sample + 64, step), 64)
        position = sampled_position(sample, step)
        signatures[count] = signature_at(mask, reference.planes, position)
        count += not may_hold_unknown(reference, position, position + 64 * len(mask))
    return count


class CostModel:
    def __init__(self, index: Index, distance: int, edit: bool, bisulfite: bool, pam: str) -> None:
        self._index, self._reference, self._distance, self._edit = index, index.reference, distance, edit
        self._bisulfite = bisulfite
        self._pams = 2 * index.reference.size * math.prod(len(IUPAC[each]) / 4 for each in pam.upper())
        self._candidate = EDIT_CANDIDATE if edit else CANDIDATE
        self._copies: dict[Seed, float] = {}
        self._trials: dict[Plan, float] = {}

    def build_seconds(self, library: LibraryKey) -> float:
        return BUILD_OVERHEAD + BUILT_WINDOW * self._reference.size / library[1]

    def read_seconds(self, plan: Plan, with_repeats: bool = True) -> float:
        """The time for one read. Leaving out the repeats gives a lower bound at once."""
        if plan.stretches:
            return self._scan_seconds(plan.stretches, plan.length)
        if plan.widths:
            return self._pam_seconds(plan.widths)
        if plan.strategy == "anchors":
            return self._anchored_seconds(plan) if with_repeats else LOOKUP * (self._distance + 1)
        seconds = sum(self._lookup_seconds(lookups, with_repeats) for lookups in plan.lookups)
        if plan.strategy == "neighbours":
            seconds += 2 * CANDIDATE * len(self._reference.packed.run_starts) * plan.length
        return seconds

    def batch_seconds(self, plan: Plan) -> float:
        """The time for a batch, however few of its reads have this plan."""
        if plan.widths:
            return PAM_GATHERED * self._pams
        return SCAN_TABLE_ROW * plan.stretches.width * self._reference.size / TILE if plan.stretches else 0

    def _scan_seconds(self, stretches: Stretches, length: int) -> float:
        size, width = self._reference.size, min(stretches.width, length)
        steps = (1 + -(-width // ROWS_A_STEP)) * size / TILE
        chance = neighbour_count(width, stretches.allowed) / 4**width * size
        if self._bisulfite:
            chance = (
                sum(math.comb(width, errors) for errors in range(stretches.allowed + 1)) / 2**width * size
            )
        # The scan takes longer to hand a candidate over than to pass it by.
        return 2 * len(stretches.offsets) * (SCAN_STEP * steps + (2 * CANDIDATE + self._candidate) * chance)

    def _pam_seconds(self, widths: tuple[int, ...]) -> float:
        letters = sum(width * diagonals_of(piece, self._edit) for piece, width in enumerate(widths))
        chance = sum(chance_of(*piece, self._distance, self._edit) for piece in enumerate(widths))
        compared = PAM_GATHERED / GUIDES_A_PASS + PAM_LETTER * letters
        return self._pams * (compared + (2 * CANDIDATE + self._candidate) * min(chance, 1))

    def _anchored_seconds(self, plan: Plan) -> float:
        """From a trial on reads cut from the reference. Those without a cover are priced as scans."""
        if plan not in self._trials:
            lookups, entries, uncovered = trial(self._index, plan, self._distance, self._edit)
            scan = min(
                map(self.read_seconds, scans(plan.length, self._distance, self._edit, self._bisulfite))
            )
            self._trials[plan] = ANCHOR_LOOKUP * lookups + self._candidate * entries + scan * uncovered
        return self._trials[plan]

    def _lookup_seconds(self, lookups: Lookups, with_repeats: bool) -> float:
        count = lookups.per_strand
        candidates = count * self._reference.size * 0.5**lookups.seed.bits
        if with_repeats:
            # A window's near neighbours are more of its diverged copies; real hits lie on one strand of two.
            reach = sum((1 + radius) ** 2 for radius in lookups.radii) or count
            candidates += reach * self._repeat_copies(lookups.seed)
        return 2 * (LOOKUP * count + self._candidate * candidates / lookups.stride)

    def _repeat_copies(self, seed: Seed) -> float:
        """The windows that share the signature of a random one, beyond chance: from a sample's collisions."""
        if seed not in self._copies:
            windows = max(self._reference.size - seed.span + 1, 0)
            signatures = np.empty(min(SAMPLES, windows), np.int64)
            mask = library_of(seed, 1, signatures, signatures).mask
            count = sample_signatures(self._reference.packed, mask, windows, signatures) if windows else 0
            signatures = np.sort(signatures[:count])
            sizes = np.diff(
                np.flatnonzero(np.concatenate([[True], signatures[1:] != signatures[:-1], [True]]))
            )
            colliding = int((sizes * (sizes - 1)).sum()) / max(count * (count - 1), 1)
            self._copies[seed] = max(colliding - 0.5**seed.bits, 0) * windows
        return self._copies[seed]
