"""The file that takes what does not fit in the sort's memory."""

import contextlib
import os
import tempfile
from collections.abc import Iterator

from aligner.io.output.settings import FilePath
from seeddesign.errors import SureseedError


class Spill:
    """It has no name, so it goes even if the process is killed. Any thread may read it."""

    def __init__(self, stack: contextlib.ExitStack, folder: FilePath | None) -> None:
        self.folder, self.size = folder or tempfile.gettempdir(), 0
        with self.blamed():
            self.file = stack.enter_context(tempfile.TemporaryFile(buffering=0, dir=self.folder))  # noqa: SIM115

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SureseedError(
                f"{self.folder}: cannot keep the sort's temporary file there: {error.strerror}"
            ) from error

    def append(self, data: bytes | memoryview) -> int:
        """Returns where it starts."""
        start, rest = self.size, memoryview(data)
        with self.blamed():
            while rest:
                rest = rest[self.file.write(rest) :]
        self.size += len(data)
        return start

    def read(self, start: int, end: int) -> bytes:
        data = b""
        with self.blamed():
            while len(data) < end - start:  # a call gives at most 2 GB
                more = os.pread(self.file.fileno(), end - start - len(data), start + len(data))
                if not more:
                    raise OSError(0, "it was cut short")
                data += more
        return data
