"""map from file to file: sorting and marking beside samtools, each format, and ten times the reads."""

from benchmarks.bench import by_name, for_each
from benchmarks.suites.whole_job.compressed import unsorted
from benchmarks.suites.whole_job.formats import formats
from benchmarks.suites.whole_job.marked import PAIRS, race, sizes
from benchmarks.suites.whole_job.tenfold import growth

PARTS = for_each(race, PAIRS) | by_name(sizes, unsorted, formats, growth)
