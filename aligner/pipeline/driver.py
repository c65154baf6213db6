"""Runs a job from a file of reads to a file of records."""

import contextlib
import functools
import itertools
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from aligner.io.output.encoder import Encoder, Encoding, Piece
from aligner.io.output.files.sink import Sink
from aligner.io.output.header_lines import read_group_id
from aligner.io.output.settings import FilePath, Output
from aligner.io.reads import CHUNK_BYTES, Chunk, ReadSource, open_reads
from aligner.io.reads.comments import SAMPLE_READS, warn_of_dropped_tags
from aligner.io.turns import run_in_order
from aligner.pipeline.job import Counts, Job, results_of
from aligner.pipeline.progress import ProgressBar
from aligner.pipeline.settings import Lane, ReadFiles, Workers
from seeddesign.errors import SureseedError
from seeddesign.native import has_compiled
from seeddesign.threads import thread_count

if TYPE_CHECKING:
    from aligner.pipeline.connection import Connection

MANY_THREADS = 16
WIDE_CHUNK_BYTES = 3 << 22
SORTED_RECORDS = "sorted records"

Collectors = Mapping[str, Callable[[Any], None]]


def checked_shard(shard: tuple[int, int] | None) -> tuple[int, int]:
    part, parts = shard or (1, 1)
    if not 1 <= part <= parts:
        raise SureseedError(f"there is no shard {part} of {parts}: they count from 1")
    return part, parts


def chunks_of(source: ReadSource, job: Job, part: int, parts: int) -> Iterator[Chunk]:
    """Shards take turns at chunks, so they need no seeking, and share hard stretches of a file evenly."""
    chunks = source.in_blocks(job.block_reads) if job.block_reads else source
    return itertools.islice(chunks, part - 1, None, parts)


def shows_progress(workers: Workers, sink: Sink | None) -> bool:
    """Not where records go to the terminal too, as the bar would overwrite them."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    return workers.progress and on_terminal and not (sink and sink.records.file.isatty())


def chunk_bytes_for(workers: Workers) -> int:
    """Each chunk takes the GIL for a while, whatever its size. Shards must cut alike on any machine."""
    is_wide = (
        workers.shard is None and workers.cluster is None and thread_count(workers.threads) >= MANY_THREADS
    )
    return WIDE_CHUNK_BYTES if is_wide else CHUNK_BYTES


def open_source(reads: ReadFiles, usual_chunk_bytes: int = CHUNK_BYTES) -> ReadSource:
    chunk_bytes = usual_chunk_bytes if reads.chunk_bytes is None else reads.chunk_bytes
    return open_reads(
        reads.path,
        reads.mates,
        interleaved=reads.interleaved,
        phred64=reads.phred64,
        chunk_bytes=chunk_bytes,
        smart_pairing=reads.smart_pairing,
    )


class Run:
    """What the lanes of a run share. `check` is called now and then, and may raise to end the run."""

    def __init__(self, workers: Workers, check: Callable[[], None], collectors: Collectors) -> None:
        self.workers, self.check, self.collectors = workers, check, collectors
        self.threads, self.shard = thread_count(workers.threads), checked_shard(workers.shard)
        self.sink: Sink | None = None
        self.cluster: Connection | None = None
        self.totals: Counts = defaultdict(int)

    def encoding_for(self, lane: Lane, job: Job) -> Encoding | None:
        if not self.sink:
            return None
        group = read_group_id(lane.read_group).encode() if lane.read_group else self.sink.encoding.group
        return self.sink.encoding._replace(group=group, merged=job.merged)

    def work_through(self, lane: Lane, source: ReadSource, job: Job) -> None:
        sink, totals, encoding = self.sink, self.totals, self.encoding_for(lane, job)
        encoder = encoding and Encoder(job.reference, encoding, job.site_style)
        if encoder and job.heading is None and self.threads > 1 and not self.cluster and has_compiled():
            encoder.compile_meanwhile()
        tasks: Iterator[Any] = chunks_of(source, job, *self.shard)
        work: Callable[[Any], Iterator[Any]] = functools.partial(results_of, job, encoder)
        hands, has_bar = self.threads, shows_progress(self.workers, sink)

        def write(result: Piece | Counts) -> None:
            if isinstance(result, Piece):
                assert sink and encoder
                sink.write(result)
                encoder.recycle(result)
            else:
                for key, count in result.items():
                    if key in self.collectors:
                        self.collectors[key](count)
                    else:
                        totals[key] = totals[key] + count

        def tick() -> None:
            self.check()
            if has_bar:
                bar.update(totals.get("reads", 0), *source.progress)

        with contextlib.ExitStack() as stack:
            if self.cluster:
                from aligner.pipeline.remote import RemoteWork, tasks_of

                work = stack.enter_context(RemoteWork(self.cluster, job, encoding))
                tasks, hands = tasks_of(tasks), work.in_flight
            bar = stack.enter_context(contextlib.closing(ProgressBar()))
            run_in_order(tasks, work, write, hands, tick)


def run_job(
    make_job: Callable[[ReadSource], Job],
    reads: ReadFiles | list[Lane],
    output: Output | None,
    workers: Workers,
    reference_path: FilePath | None = None,
    other_inputs: Sequence[FilePath | None] = (),
    check: Callable[[], None] = lambda: None,
    collectors: Collectors | None = None,
) -> Counts:
    """Returns the sum of the batches' counts, and under "reads" how many there were.

    Each lane gets a job of its own. `make_job` may take long, so all that can fail early is tried before it.
    A collector takes the counts under its key in place of the sum; that of SORTED_RECORDS sees the sort's.
    """
    run, lanes = Run(workers, check, collectors or {}), reads if isinstance(reads, list) else [Lane(reads)]
    if output and output.markdup and run.shard[1] > 1:
        raise SureseedError(
            "a shard holds only some of a read's duplicates: mark them after merging the shards"
        )
    with contextlib.ExitStack() as stack:
        inputs = [reference_path, *(path for lane in lanes for path in lane.reads[:2]), *other_inputs]
        sink = run.sink = None if output is None else Sink(stack, output, inputs)
        for lane in lanes:
            with open_source(lane.reads, chunk_bytes_for(workers)) as source:
                if workers.cluster is not None and run.cluster is None:
                    from aligner.pipeline.connection import Connection

                    run.cluster = stack.enter_context(contextlib.closing(Connection(workers.cluster)))
                job = make_job(source)
                if sink and lane is lanes[0]:
                    groups = [each.read_group for each in lanes if each.read_group]
                    sink.inherit([*source.headers, job.header_lines], groups)
                    sink.begin(job.reference, reference_path, job.heading, run.threads)
                    if sink.encoding.layout in ("sam", "bam") and not sink.encoding.copy_comment:
                        warn_of_dropped_tags(source.peek(SAMPLE_READS))
                run.work_through(lane, source, job)
        if sink and (duplicates := sink.finish(run.collectors.get(SORTED_RECORDS))) is not None:
            run.totals["duplicates"] = duplicates
    return run.totals
