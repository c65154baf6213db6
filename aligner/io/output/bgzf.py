"""BGZF: gzip in blocks of at most 64 KiB that each state their size. Blocks from any thread can be joined."""

import struct
import zlib
from itertools import repeat

BLOCK_BYTES = 0xFF00  # leaves room for the frame, even if the data does not shrink
BLOCK_HEADER = bytes.fromhex("1f8b08040000000000ff060042430200")  # the block's size follows
END_OF_FILE = BLOCK_HEADER + bytes.fromhex("1b0003000000000000000000")
STORED, FAST = 0, 1  # the levels that are not libdeflate's
ISAL_LEVEL = 2  # as fast as its first, and a little smaller


def body_of(block: memoryview, level: int) -> bytes:
    import deflate

    body = zlib.compress(block, 0, wbits=-15) if level == STORED else deflate.deflate_compress(block, level)
    return bytes(body) + struct.pack("<II", deflate.crc32(block), len(block))


def blocks_of(data: bytes | memoryview, level: int) -> list[bytes]:
    from isal import igzip_lib

    view = memoryview(data)
    blocks = [view[start : start + BLOCK_BYTES] for start in range(0, len(view), BLOCK_BYTES)]
    # No byte code runs between the calls, each of which leaves the cache cold.
    if level == FAST:
        bodies = list(map(igzip_lib.compress, blocks, repeat(ISAL_LEVEL), repeat(igzip_lib.COMP_GZIP_NO_HDR)))
    else:
        bodies = list(map(body_of, blocks, repeat(level)))
    return [
        BLOCK_HEADER + (len(BLOCK_HEADER) + 1 + len(body)).to_bytes(2, "little") + body for body in bodies
    ]


def compress(data: bytes | memoryview, level: int = FAST) -> bytes:
    return b"".join(blocks_of(data, level))
