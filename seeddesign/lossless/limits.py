"""Checks that every lossless function makes of its request."""

from seeddesign.errors import SureseedError

LONGEST_READ = 1_000_000


def require_problem(length: int, mismatches: int, stride: int = 1) -> None:
    if not 0 <= length <= LONGEST_READ:
        raise SureseedError(f"the read length must be from 0 to {LONGEST_READ:,}, not {length}")
    if mismatches < 0:
        raise SureseedError(f"mismatches must be at least 0, not {mismatches}")
    if stride < 1:
        raise SureseedError(f"the stride must be at least 1, not {stride}")


def require_solvable(length: int, mismatches: int, stride: int = 1) -> None:
    """Even the seed `1` needs one more look-up than there are mismatches, at each residue of the stride."""
    require_problem(length, mismatches, stride)
    if length < (needed := stride * (mismatches + 1)):
        at_stride = f" at stride {stride}" if stride > 1 else ""
        raise SureseedError(
            f"no seed is lossless for {length} bases and {mismatches} mismatches{at_stride}: "
            f"a read needs at least {needed} bases"
        )
