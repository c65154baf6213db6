"""`sureseed index`."""

import logging
from typing import TYPE_CHECKING

import click

from aligner.cli.options import threads_option
from aligner.cli.sizes import ByteSize
from aligner.cli.wording import counted
from seeddesign import Seed, SureseedError

if TYPE_CHECKING:
    from index import Index

Libraries = list[tuple[Seed, int]]
EXAMPLES = """\b
Examples:
  sureseed index ref.fa               # for map, and for find with longer reads
  sureseed index ref.fa --bisulfite   # the same for converted reads
  sureseed index ref.fa --preset diverged
  sureseed index ref.fa -r 36 -k 2    # for find with short reads or a large K
  sureseed index -p bwa/ref ref.fa    # in place of bwa index; -a, -b and -6 are accepted
  sureseed index ref.fa --max-size 8G --dry-run"""

log = logging.getLogger("sureseed")


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 10**6 else f"{size:,} bytes"


def description(index: "Index", libraries: Libraries, read_length: int) -> list[str]:
    from index import index_cost, library_bytes, library_radius

    size, contigs = index.reference.size, len(index.reference.names)
    lines = [f"reference: {size:,} bases in {counted(contigs, 'contig')}"]
    for seed, stride in libraries:
        radius = library_radius(seed, stride, read_length)
        weight = f"weight {seed.bits / 2:g}" if seed.weight else "transition positions only"
        lines.append(
            f"library: {weight}, span {seed.span}, stride {stride}, "
            f"radius {radius if radius >= 0 else 'none'} at {read_length} bases, "
            f"{megabytes(library_bytes(size, seed, stride))}, seed {seed}"
        )
    cost = index_cost(index.reference, libraries)
    lines.append(f"size: at most {megabytes(cost.size)}, {cost.size / size:.2f} bytes a base")
    lines.append(
        f"memory: about {megabytes(cost.build_memory)} to build, {megabytes(cost.use_memory)} to use"
    )
    return lines


def given_libraries(seeds: str, stride: int, read_length: int, max_distance: int | None) -> Libraries:
    from seeddesign import parse_seeds
    from seeddesign.lossless import find_witness

    family = parse_seeds(seeds)
    witness = None if max_distance is None else find_witness(family, read_length, max_distance, stride)
    if witness is not None:
        raise SureseedError(
            f"the seeds are not lossless for {read_length} bases and {max_distance} mismatches: they miss "
            f"mismatches at {list(witness)} (from 0); leave out -k to save them anyway"
        )
    return [(seed, stride) for seed in dict.fromkeys(family)]


def planned_libraries(
    index: "Index",
    read_length: int,
    max_distance: int | None,
    metric: str,
    max_size: int | None,
    bisulfite: bool,
    preset: str | None,
) -> Libraries:
    import aligner
    from index import index_cost, reference_bytes

    size, bare = index.reference.size, index_cost(index.reference, []).size
    if max_size is not None and max_size <= bare:
        raise SureseedError(f"the packed reference alone takes {megabytes(bare)}; raise --max-size")
    # The plans count bases and libraries only, but the cap is on all files.
    besides = bare - reference_bytes(size)
    cap = None if max_size is None else max_size - besides
    if max_distance is not None:
        return aligner.libraries_for_find(index, read_length, max_distance, cap, metric, bisulfite=bisulfite)
    try:
        return aligner.libraries_for_map(index, read_length, cap, bisulfite=bisulfite, preset=preset)
    except SureseedError as error:
        raise SureseedError(f"{error} (add {besides:,} to both, for names and runs of N)") from error


@click.command("index", epilog=EXAMPLES)
@click.argument("reference", metavar="REF")
@click.option(
    "-r",
    "--read-length",
    type=click.IntRange(1, 1 << 24),
    default=150,
    help="The read length that -k plans for. For map, one library serves all lengths.",
)
@click.option(
    "-k",
    "--max-distance",
    type=click.IntRange(0),
    metavar="K",
    help="Save the libraries made for `find -k K`, and not that of map.",
)
@click.option("--metric", type=click.Choice(["hamming", "edit"]), default="hamming", help="As in find.")
@click.option("--bisulfite", is_flag=True, help="Index for bisulfite or EM-seq reads.")
@click.option(
    "--preset", type=click.Choice(["diverged", "ancient"]), help="Also save the seeds of that preset of map."
)
@click.option("--seeds", help="Save the libraries of these seeds instead: patterns, a name or a file.")
@click.option("--stride", type=click.IntRange(1), default=1, help="With --seeds, keep every Nth position.")
@click.option("-o", "--output", "folder", metavar="DIR", show_default="REF.sureseed", help="Index folder.")
@click.option("-p", "--prefix", metavar="PREFIX", help="In place of -o: save five files, named as bwa's are.")
@click.option("-a", "algorithm", hidden=True, help="Tunes bwa's build.")
@click.option("-b", "block_size", hidden=True, help="Tunes bwa's build.")
@click.option("-6", "is_64", is_flag=True, hidden=True, help="Without -p, the prefix is REF.64.")
@click.option(
    "--max-size",
    type=ByteSize(),
    show_default="70% of the memory",
    help="Cap on the packed reference and the libraries, such as 1350M or 12G.",
)
@click.option("--dry-run", is_flag=True, help="Print the seeds, radius, size and memory, and save nothing.")
@click.option("--verify", is_flag=True, help="Check the saved index against its checksums and against REF.")
@threads_option
def command(
    reference: str,
    read_length: int,
    max_distance: int | None,
    metric: str,
    bisulfite: bool,
    preset: str | None,
    seeds: str | None,
    stride: int,
    folder: str | None,
    prefix: str | None,
    algorithm: str | None,
    block_size: str | None,
    is_64: bool,
    max_size: int | None,
    dry_run: bool,
    verify: bool,
    threads: int | None,
) -> None:
    """Save an index, so that map and find start at once.

    Libraries are added to those in the folder, which also upgrades an index of an earlier release. An index
    of another version of REF is replaced.
    """
    if stride != 1 and seeds is None:
        raise click.UsageError("--stride goes with --seeds; otherwise --max-size sets the strides")
    if metric == "edit" and (max_distance is None or seeds is not None):
        raise click.UsageError("--metric edit needs -k, and chooses its own seeds")
    if bisulfite and seeds is not None:
        raise click.UsageError("--bisulfite chooses its own seeds")
    if preset and (
        bisulfite
        or seeds is not None
        or max_distance is not None
        or prefix
        or algorithm
        or block_size
        or is_64
    ):
        raise click.UsageError(
            "--preset chooses its own seeds, and goes with none of --bisulfite, --seeds, -k and -p"
        )
    if prefix is None and (algorithm or block_size or is_64):
        prefix = reference + ".64" * is_64
    if prefix is not None and (folder or seeds or max_distance is not None):
        raise click.UsageError(
            "bwa's -p, -a, -b and -6 save map's library alone, and go with none of -o, -k and --seeds"
        )
    from index import index_cost, open_index, verify_index

    if verify:
        index = verify_index(reference, folder or prefix, threads)
        click.echo(f"{index.folder}: intact, and built from {reference}; libraries: {len(index.saved)}")
        return
    given = [] if seeds is None else given_libraries(seeds, stride, read_length, max_distance)
    index = open_index(reference, folder, threads, use_saved=False)
    libraries = given or planned_libraries(
        index, read_length, max_distance, metric, max_size, bisulfite, preset
    )
    if max_size is not None and (size := index_cost(index.reference, libraries).size) > max_size:
        raise SureseedError(
            f"{reference}: the index needs {megabytes(size)}, and --max-size allows {megabytes(max_size)}; "
            "raise it, or give fewer seeds or a larger --stride"
        )
    for line in description(index, libraries, read_length):
        (click.echo if dry_run else log.info)(line)
    if dry_run:
        return
    if prefix is None:
        index.save_all(libraries)
    else:
        index.save_under(prefix, *libraries[0])
    log.info("saved in %s", index.folder)
