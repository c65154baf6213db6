"""The closing lines of `map` and `mem`."""

import logging
from typing import TYPE_CHECKING

from seeddesign import SureseedError

if TYPE_CHECKING:
    from aligner import MapSummary, SampleResult


def log_summary(summary: "MapSummary", seconds: float) -> None:
    def share(count: int) -> str:
        return f"{100 * count / max(summary.reads, 1):.2f}%"

    log = logging.getLogger("sureseed").info
    confident = f"{share(summary.mapq30)} at MAPQ 30 or more"
    log(f"{summary.reads:,} reads in {seconds:.1f} s: {share(summary.mapped)} mapped, {confident}")
    if inserts := summary.insert_size:
        basis = f"median {inserts['median']}" if inserts["median"] else "too few pairs for an estimate"
        limits = f"{inserts['min']} to {inserts['max']}"
        log(f"{share(summary.properly_paired)} in proper pairs, with inserts of {limits} ({basis})")
    for line in summary.method_lines():
        log(line)
    spread = {"none": summary.no_radius} | {str(radius): summary.radius.get(radius, 0) for radius in range(5)}
    spread["5+"] = summary.reads - sum(spread.values())
    log("lossless radius (XL): " + ", ".join(f"{radius}: {share(count)}" for radius, count in spread.items()))
    log(f"proven best (XP 0): {100 * summary.proven_best / max(summary.mapped, 1):.2f}% of the mapped reads")
    if summary.conversion_rate is not None:
        log(f"{summary.conversion_rate:.2%} of the cytosines outside CpG are converted")
    if summary.duplicates is not None:
        log(f"{share(summary.duplicates)} marked as duplicates")
    if summary.too_short or summary.too_long:
        log(f"outside the guarantee (XW): {summary.too_short:,} too short, {summary.too_long:,} too long")
    if summary.too_long:
        advice = "reads were too long to be mapped; use a mapper such as minimap2 for them"
        logging.getLogger("sureseed").warning(f"{share(summary.too_long)} of the {advice}")


def log_samples(results: "dict[str, SampleResult]", seconds: float) -> None:
    failed = [name for name, result in results.items() if result.error]
    skipped = sum(result.skipped for result in results.values())
    done = f"samples mapped in {seconds:.1f} s: {len(results) - len(failed) - skipped}"
    logging.getLogger("sureseed").info(f"{done}; finished earlier: {skipped}" if skipped else done)
    if failed:
        raise SureseedError(f"{len(failed)} of {len(results)} samples failed: {', '.join(failed)}")
