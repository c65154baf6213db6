"""The depths of the search for reads that are too short for their anchors to settle."""

from aligner.gapped.scores import gap_loss, mismatch_loss
from aligner.mapping.kernels.evidence import RING
from aligner.mapping.kernels.state import Aligner, Read
from aligner.mapping.kernels.step1_seed.lossless import Lossless, list_placements
from aligner.mapping.kernels.step1_seed.short_gaps import list_gapped
from aligner.mapping.kernels.step1_seed.spaced import Seeds
from aligner.mapping.kernels.step1_seed.variants import LONGEST
from aligner.mapping.kernels.step3_align.candidates import admit_within, examine_hits
from aligner.mapping.kernels.step3_align.gaps import align_new_hits
from aligner.mapping.kernels.step3_align.ranked import align_hit, is_in_a_band
from aligner.mapping.kernels.tuning import FEWEST_PIECES, PAIR_VARIANT_MISMATCHES, VARIANT_PIECES
from index.anchors.library import AnchoredLibrary
from seeddesign.native import inlined, kernel


@kernel
def search_radius(aligner: Aligner, seeds: Seeds, lossless: Lossless, read: Read) -> None:
    """By lossless seeds, unless the anchors cover it; and then for a short gap, if one could win."""
    radius = read.query.radius
    if radius > max(read.seeding.disjoint - 1, read.evidence.totals.listed_radius):
        list_placements(aligner, lossless, read)
    align_new_hits(aligner, read)
    admit_within(aligner, read, radius)
    if read.aligning.best_loss >= gap_loss(aligner.scoring, 1) and read.seeding.disjoint <= FEWEST_PIECES + 1:
        count = list_gapped(aligner, seeds, lossless.libraries[0], read, read.query.radius)
        examine_hits(aligner, read)
        for place in range(count):
            if not is_in_a_band(read, read.evidence.hits[read.gapped[place]]):
                align_hit(aligner, read, read.gapped[place], RING)


@inlined
def wants_variants(library: AnchoredLibrary, aligner: Aligner, read: Read, mate: Read, proper: bool) -> bool:
    """If it has no place, or a mismatch in each piece could hide one as good."""
    query, roomy = read.query, VARIANT_PIECES * (library.levels[0].span + 2 * library.stride)
    if query.length > min(roomy, LONGEST) or query.is_part or query.radius >= 0 or aligner.is_seeded:
        return False
    if read.choice.chosen < 0:
        return True
    if proper:  # either mate would have shown a better place, had it fewer mismatches
        return min(
            read.aligning.best_loss, mate.aligning.best_loss
        ) >= PAIR_VARIANT_MISMATCHES * mismatch_loss(aligner.scoring)
    return read.aligning.best_loss >= max(read.seeding.disjoint, 1) * mismatch_loss(aligner.scoring)
