"""What the next tools make of mem and map: calls, contacts, depth, duplicates and methylation."""

from benchmarks.bench import by_name, for_each
from benchmarks.suites.downstream.duplicates import duplicates
from benchmarks.suites.downstream.mem import alt, circle, decoys, hic, structural
from benchmarks.suites.downstream.methylation import methylation
from benchmarks.suites.downstream.variants import STARTS, compare_calls
from benchmarks.suites.downstream.workflows import workflows

PARTS = {
    **by_name(hic, structural, alt, decoys, circle, duplicates, methylation, workflows),
    **for_each(compare_calls, STARTS),
}
