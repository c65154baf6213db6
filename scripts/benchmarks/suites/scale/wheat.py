"""index and map on a synthetic genome like wheat's, of 14500 Mb."""

from benchmarks.accuracy import ORIGIN_TOLERANCE
from benchmarks.bench import Bench
from benchmarks.processes import run_apart
from benchmarks.scaling import index_and_map, require_room
from benchmarks.workloads import MATE_LENGTH, Workload, read_files

MEGABASES, PEAK_BYTES = 14_500, 20e9
CAP = "14G"  # the default where the memory is 20 GB


def wheat(bench: Bench) -> None:
    folder = bench.work / "wheat"
    pairs = Workload("wheat", folder / "wheat.fa", read_files(folder, "wheat", paired=True), MATE_LENGTH)
    require_room(bench, PEAK_BYTES, 30e9, folder)
    if not pairs.reads[-1].exists():
        folder.mkdir(exist_ok=True)
        run_apart("simulators.wheat", MEGABASES, pairs.genome, *pairs.reads)
    accuracy = index_and_map(bench, pairs, ORIGIN_TOLERANCE, CAP, PEAK_BYTES).accuracy
    confident = accuracy.reads * accuracy.mapq30_percent / 100
    bench.target("wheat: wrong of 10,000 at MAPQ >= 30", 1e4 * accuracy.mapq30_wrong / confident, at_most=1)
