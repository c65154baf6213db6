"""The forms in which a text file may arrive, each of which must read as the clean file does."""

import bz2
import codecs
import contextlib
import gzip
import lzma
import os
import struct
import sys
import threading
import zlib

from hypothesis import strategies as st

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd


def pieces(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def bgzf_block(data):
    body = zlib.compress(data, wbits=-15)
    header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
    return header + body + struct.pack("<II", zlib.crc32(data), len(data))


def bgzf(data):
    return b"".join(map(bgzf_block, [*pieces(data, 1000), b""]))


def joined(compress):
    return lambda data: b"".join(map(compress, [b"", *pieces(data, len(data) // 3 + 1)]))


def crlf(data):
    return data.replace(b"\n", b"\r\n")


COMPRESSORS = {
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
}
EDITOR_FORMS = {
    "crlf": crlf,
    "cr": lambda data: data.replace(b"\n", b"\r"),
    "no final newline": lambda data: data[:-1],
    "blank lines around": lambda data: b"\n" + data + b"\n \n\n",
    "trailing spaces": lambda data: data.replace(b"\n", b" \t\n"),
    "byte-order mark": lambda data: codecs.BOM_UTF8 + data,
    "utf-16": lambda data: crlf(data).decode().encode("utf-16"),
    "utf-16 big-endian": lambda data: codecs.BOM_UTF16_BE + data.decode().encode("utf-16-be"),
    "utf-16 unmarked": lambda data: data.decode().encode("utf-16-le"),
}
FORMS = {
    **EDITOR_FORMS,
    **COMPRESSORS,
    **{f"{name} members": joined(compress) for name, compress in COMPRESSORS.items()},
    "bgzf": bgzf,
    "gzip of utf-16": lambda data: gzip.compress(data.decode().encode("utf-16")),
}


def fastq(reads):
    return "".join(f"@{name}\n{letters}\n+\n{qualities}\n" for name, letters, qualities in reads).encode()


def wrapped(text, width):
    return "\n".join(pieces(text, width))


def fasta(records, width=60):
    return "".join(f">{name}\n{wrapped(letters, width)}\n" for name, letters, *_ in records).encode()


@contextlib.contextmanager
def piped(path, data, step=7):
    """A named pipe whose first bytes come a few at a time."""

    def write():
        with contextlib.suppress(BrokenPipeError), open(path, "wb") as pipe:
            for piece in [*pieces(data[:700], step), data[700:]]:
                pipe.write(piece)
                pipe.flush()

    os.mkfifo(path)
    threading.Thread(target=write, daemon=True).start()
    yield path
    os.unlink(path)


TELLING_BYTES = st.sampled_from([bytes([byte]) for byte in b"\n\n\r\t @+>;.\0\x7f\xff/1A`{["])


@st.composite
def damaged(draw, data, spared=0):
    """The data after a few cuts, changes, insertions and repeats, none in its first `spared` bytes."""
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(min(spared, len(data)), len(data)))
        end = start + draw(st.sampled_from([0, 1, 1, 1, 2, 9, 70, len(data)]))
        new = draw(st.just(b"") | TELLING_BYTES | st.binary(max_size=2) | st.just(data[start:end] * 2))
        data = data[:start] + new + data[end:]
    return data
