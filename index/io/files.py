"""Opens a file, pipe or standard input once, and undoes its compression and text encoding."""

import codecs
import functools
import io
import os
import re
import stat
from typing import Self

from index.io.compression import compression_of, decompress
from index.io.streams import BLOCK_BYTES, Blocks, ReadAhead, Stream, StreamError

FilePath = str | os.PathLike[str]

HEAD_BYTES = 1 << 16  # a file's format is judged by this much of it
DECOMPRESSED_AHEAD = (
    1 << 24
)  # more than a chunk, or one mate's thread would idle while the other's is awaited
# One program may write both mates' pipes in turn. It would stall if either were not drained.
PIPE_AHEAD = 1 << 25
MAX_COMPRESSION_LAYERS = 3
MAX_WHOLE_MIB = 64

# By byte-order mark, or else by the zeros around ASCII text.
WIDE_ENCODINGS = {
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-16-le": rb"([\t-~]\0){4}",
    "utf-16-be": rb"(\0[\t-~]){4}",
}
ARCHIVES = {"zip": rb"PK\x03\x04", "tar": rb"(?s).{257}ustar[\0 ]"}
ALIGNMENT_SIGNATURE = re.compile(rb"BAM\x01|CRAM[\x01-\x04]")


class InputFile:
    """Nothing is read before `stream` is first used, so that several pipes can be opened in any order."""

    def __init__(self, path: FilePath) -> None:
        is_standard_input = path == "-"
        self.name = "standard input" if is_standard_input else os.fspath(path)
        self.size: int | None = None  # as stored; unknown for a pipe
        self._piped = 0
        self._file: io.FileIO | None = None
        source = 0 if is_standard_input else path
        try:
            status = os.stat(source)
            if stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode):
                self._file = io.FileIO(source, closefd=not is_standard_input)
                self.size = status.st_size
        except OSError as error:
            raise self._unreadable(error) from error
        self._layers = [Stream(self._file or ReadAhead(self._pipe_blocks(source), PIPE_AHEAD))]

    @property
    def position(self) -> int:
        """How many of the stored bytes have been read."""
        if self._file is None:
            return self._piped
        try:
            return self._file.tell()
        except (OSError, ValueError):  # closed, perhaps just now by another thread
            return self.size or 0

    @functools.cached_property
    def stream(self) -> Stream:
        """The content: UTF-8 with no byte-order mark and with LF or CRLF line ends, or else BAM or CRAM."""
        stream = self._layers[0]
        while kind := compression_of(stream):
            if len(self._layers) > MAX_COMPRESSION_LAYERS:
                raise StreamError(self.name, f"it is compressed more than {MAX_COMPRESSION_LAYERS} times")
            blocks = decompress(stream, kind, self.name)
            stream = Stream(ReadAhead(blocks, DECOMPRESSED_AHEAD))
            self._layers.append(stream)
        head = stream.peek(512)
        if ALIGNMENT_SIGNATURE.match(head):
            return stream
        for archive, signature in ARCHIVES.items():
            if re.match(signature, head):
                raise StreamError(self.name, f"it is a {archive} archive; unpack it first")
        for encoding, signature in WIDE_ENCODINGS.items():
            if re.match(signature, head):
                stream = Stream(self._recoded(stream, encoding))
                break
        while stream.peek(3) == codecs.BOM_UTF8:
            stream.read(3)
        head = stream.peek(HEAD_BYTES)
        if b"\r" in head[:-1] and b"\n" not in head[:-1]:
            return Stream(block.replace(b"\r", b"\n") for block in stream.blocks())
        return stream

    def read_whole(self, kind: str) -> bytes:
        """For a kind of file that is small, so that reads given in its place cannot fill the memory."""
        content = bytearray()
        for block in self.stream.blocks():
            content += block
            if len(content) > MAX_WHOLE_MIB << 20:
                raise StreamError(self.name, f"it is over {MAX_WHOLE_MIB} MiB, which is too large for {kind}")
        return bytes(content)

    def _pipe_blocks(self, source: FilePath | int) -> Blocks:
        try:
            with io.FileIO(source, closefd=source != 0) as pipe:
                while block := os.read(pipe.fileno(), BLOCK_BYTES):
                    self._piped += len(block)
                    yield block
        except OSError as error:
            raise self._unreadable(error) from error

    def _recoded(self, stream: Stream, encoding: str) -> Blocks:
        try:
            for text in codecs.iterdecode(stream.blocks(), encoding):
                yield text.encode()
        except UnicodeError as error:
            raise StreamError(self.name, f"the {encoding.upper()} text is damaged or truncated") from error

    def _unreadable(self, error: OSError) -> StreamError:
        return StreamError(self.name, f"cannot read: {error.strerror}")

    def close(self) -> None:
        for layer in reversed(self._layers):
            layer.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()
