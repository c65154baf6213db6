"""What a read that has its record on the primary assembly has on the ALT contigs."""

from aligner.io.records import SUPPLEMENTARY
from aligner.mapping.kernels.search import Search, resolve
from aligner.mapping.kernels.state import Aligner, Read
from aligner.mapping.kernels.step5_report.alleles import are_alleles
from aligner.mapping.kernels.step5_report.parts import start_part
from aligner.mapping.kernels.step5_report.rows import aligned_row
from aligner.mapping.kernels.step5_report.sheet import Sheet
from seeddesign.native import inlined, kernel


@kernel
def search_alts(search: Search, read: Read, alt: Read, listing: bool) -> None:
    """Map the whole read again as `alt`, if a hit there may be better; or, when `listing`, a close rival."""
    start_part(read, alt, 0, read.query.length, 0)
    near = (
        read.aligning.alt_broken * search.aligner.premises.piece_loss
        < read.candidates[read.choice.chosen].loss + read.query.margin
    )
    if near and (read.aligning.best_loss or listing) and not read.query.on_alt:
        alt.query.on_alt = True
        resolve(search, alt, alt, False)


@inlined
def is_better(alt: Read, read: Read) -> bool:
    return alt.choice.chosen >= 0 and alt.aligning.best_loss < read.aligning.best_loss


@kernel
def belongs_on_alt(search: Search, read: Read, alt: Read, lead: int) -> bool:
    """Whether it has a hit there that is better by more than `lead`, and is no haplotype of its own place."""
    enough = read.aligning.best_loss - lead
    if read.aligning.alt_broken * search.aligner.premises.piece_loss >= enough:
        return False
    search_alts(search, read, alt, False)
    if alt.choice.chosen < 0 or alt.aligning.best_loss >= enough:
        return False
    return not are_alleles(
        search.aligner.reference,
        alt.candidates[alt.choice.chosen],
        read.candidates[read.choice.chosen],
        read.query.length,
    )


@inlined
def report_better_alt(aligner: Aligner, sheet: Sheet, alt: Read) -> None:
    row = aligned_row(aligner, sheet, alt, alt.candidates[alt.choice.chosen], SUPPLEMENTARY, 0, 0)
    row.mapq, row.rival_score, row.is_better_alt = alt.choice.mapq, alt.choice.rival_score, True
