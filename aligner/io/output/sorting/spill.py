"""The file that takes what does not fit in the sort's memory."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator

from aligner.io.output.settings import FilePath
from seeddesign.errors import SureseedError

# So much is likely to stay in the page cache, where compressing it would cost more than it saves.
PLAIN_BYTES, PLAIN_SHARE = 1 << 32, 0.1  # the second is of the folder's free space


class Spill:
    """It has no name, so it goes even if the process is killed. Any thread may read it."""

    def __init__(self, stack: contextlib.ExitStack, folder: FilePath | None) -> None:
        self.folder, self.size = folder or tempfile.gettempdir(), 0
        with self.blamed():
            self.file = stack.enter_context(tempfile.TemporaryFile(buffering=0, dir=self.folder))  # noqa: SIM115
            self.plain_bytes = min(PLAIN_BYTES, PLAIN_SHARE * shutil.disk_usage(self.folder).free)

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
