"""CRAM and sorted SAM, with their indexes: samtools makes them of the plain BAM that it is sent."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from aligner.io.output.files.cram import plan_cram
from aligner.io.output.files.destination import Destination, widened
from aligner.io.output.settings import FilePath, Output, format_of, is_gzip_name
from aligner.io.samtools import start_samtools
from index.kernels.reference import Reference
from seeddesign.errors import SureseedError

BLOCK_BYTES = 1 << 22
MOST_THREADS = 16


@contextlib.contextmanager
def scratch_folder(within: FilePath | None) -> Iterator[Path]:
    """A shell removes it when our end of a pipe closes, so it goes even if this process is killed."""
    folder = os.path.abspath(tempfile.mkdtemp(".partial", ".sureseed.", within))
    script = 'read line; rm -rf "$0" || { sleep 1; rm -rf "$0"; }'  # samtools may still be adding a file
    with subprocess.Popen(
        ["/bin/sh", "-c", script, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={"PATH": os.defpath + os.pathsep + os.environ.get("PATH", os.defpath)},
        start_new_session=True,
    ):
        yield Path(folder)


class Conversion:
    """Takes plain BAM through `write`, and fills the destination in `finish`."""

    def __init__(
        self,
        stack: contextlib.ExitStack,
        output: Output,
        reference: Reference,
        reference_path: FilePath | None,
        destination: Destination,
        index: Destination | None,
        threads: int,
    ) -> None:
        """What needs cleaning up goes on the stack."""
        self.destination = destination
        self.scratch = stack.enter_context(
            scratch_folder(destination.draft.parent if destination.draft else output.temp_dir)
        )
        self.index = index
        self.index_name = f"index{os.path.splitext(index.name if index else '')[1]}"
        self.messages = stack.enter_context(tempfile.TemporaryFile(dir=self.scratch))  # noqa: SIM115
        self.contig_fields = None  # for the @SQ lines
        if format_of(output) == "cram":
            form, self.contig_fields = plan_cram(reference, reference_path, output.sort, self.scratch)
        else:
            form = "sam.gz" if is_gzip_name(output.path) else "sam"
        if output.compression_level is not None and form != "sam":
            form += f",level={output.compression_level}"
        command = ["view", "--no-PG", "-h", "-O", form, "-@", str(min(threads, MOST_THREADS) * (threads > 1))]
        command += ["--write-index", "-o", f"records##idx##{self.index_name}"] if index else ["-o", "records"]
        self.process = start_samtools(
            stack, [*command, "-"], stdin=subprocess.PIPE, stderr=self.messages, cwd=self.scratch
        )
        assert self.process.stdin
        self.pipe = Destination(destination.name, widened(self.process.stdin))

    def write(self, data: bytes | memoryview) -> None:
        try:
            self.pipe.write(data)
        except BrokenPipeError:
            raise self.failure() from None

    def failure(self) -> SureseedError:
        code = self.process.wait()
        self.messages.seek(0)
        lines = self.messages.read().decode(errors="replace").strip().splitlines()
        cause = "; ".join(lines[-2:]) or f"samtools ended with code {code}; is there memory and disk space?"
        return SureseedError(f"{self.destination.name}: cannot write: {cause}")

    def finish(self) -> None:
        self.pipe.file.close()
        if self.process.wait():
            raise self.failure()
        deliver(self.scratch / "records", self.destination)
        if self.index:
            deliver(self.scratch / self.index_name, self.index)


def deliver(path: Path, destination: Destination) -> None:
    if destination.draft:
        shutil.move(path, destination.draft)
        return
    with open(path, "rb") as file:
        while block := file.read(BLOCK_BYTES):
            destination.write(block)
