"""distance: its speed on 5 Mb, and real strains beside dnadiff and andi."""

from benchmarks.bench import by_name
from benchmarks.suites.distance.long_pairs import long_pairs
from benchmarks.suites.distance.strains import strains

PARTS = by_name(long_pairs, strains)
