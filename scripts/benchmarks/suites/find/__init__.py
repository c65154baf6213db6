"""find: every hit, beside bowtie, RazerS 3, Columba and sassy, and the time of each stage."""

from benchmarks.bench import by_name
from benchmarks.suites.find.edits import bulges, edits
from benchmarks.suites.find.mismatches import counts, million
from benchmarks.suites.find.rabema import rabema
from benchmarks.suites.find.short import guides, one_query, short_reads
from benchmarks.suites.find.stages import stages

PARTS = by_name(counts, million, guides, short_reads, one_query, rabema, edits, bulges, stages)
