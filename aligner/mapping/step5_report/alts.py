"""What a read that has its record on the primary assembly has on the ALT contigs."""

from aligner.io.records import SUPPLEMENTARY
from aligner.mapping.search import Search, resolve
from aligner.mapping.state import Aligner, Read
from aligner.mapping.step5_report.parts import start_part
from aligner.mapping.step5_report.rows import aligned_row
from aligner.mapping.step5_report.sheet import Sheet
from seeddesign.native import inlined, kernel


@kernel
def search_alts(search: Search, read: Read, alt: Read, listing: bool) -> None:
    """Map the whole read again as `alt`, if a hit there may be better; or, when `listing`, a close rival."""
    whole, track = read.track[0], alt.track[0]
    track.candidates, track.chosen = 0, -1
    near = whole.alt_broken * search.aligner.piece_loss < read.candidates[whole.chosen].loss + whole.margin
    if near and (whole.best_loss or listing) and not whole.on_alt:
        start_part(whole, track, 0, whole.length, 0)
        track.on_alt = True
        resolve(search, alt, alt, False)


@inlined
def report_better_alt(aligner: Aligner, sheet: Sheet, read: Read, alt: Read) -> None:
    track = alt.track[0]
    if track.chosen >= 0 and track.best_loss < read.track[0].best_loss:
        row = aligned_row(aligner, sheet, alt, alt.candidates[track.chosen], SUPPLEMENTARY, 0, 0)
        row.mapq, row.rival_score = track.mapq, track.rival_score
