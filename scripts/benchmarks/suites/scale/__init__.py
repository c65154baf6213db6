"""index, find and map on synthetic genomes of 70 Mb to 14.5 Gb."""

from functools import partial

from benchmarks.bench import by_name
from benchmarks.scaling import measure_scale
from benchmarks.suites.scale.contigs import contigs
from benchmarks.suites.scale.wheat import wheat
from benchmarks.suites.scale.wide import wide

PARTS = {"70": partial(measure_scale, megabases=70)}
ON_REQUEST = {
    "700": partial(measure_scale, megabases=700),
    "3100": partial(measure_scale, megabases=3100),
    "harder3100": partial(measure_scale, megabases=3100, harder=True),
    "6000": wide,
    **by_name(wheat, contigs),
}
