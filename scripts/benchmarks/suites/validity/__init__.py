"""map and find: what Picard and samtools make of the output."""

from benchmarks.bench import by_name
from benchmarks.suites.validity.interchange import interchange
from benchmarks.suites.validity.real_sets import real_sets

PARTS = by_name(real_sets, interchange)
