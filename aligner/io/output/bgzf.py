"""BGZF: gzip in blocks of at most 64 KiB that each state their size. Blocks from any thread can be joined."""

import struct
import zlib
from itertools import repeat

BLOCK_BYTES = 0xFF00  # leaves room for the frame, even if the data does not shrink
BLOCK_HEADER = bytes.fromhex("1f8b08040000000000ff060042430200")  # the block's size follows
END_OF_FILE = BLOCK_HEADER + bytes.fromhex("1b0003000000000000000000")
STORED, FAST, SMALLER = range(3)  # from the third, the levels are libdeflate's
WORTH_SMALLER = 0.965  # of FAST's size, for twice its time
ISAL_LEVEL = 2  # as fast as its first, and a little smaller


def body_of(block: memoryview, level: int) -> bytes:
    import deflate

    if level == STORED:
        body = zlib.compress(block, 0, wbits=-15)
    else:  # on BAM, libdeflate's level 2 is slower than its level 1, and hardly smaller
        body = bytes(deflate.deflate_compress(block, 1 if level == SMALLER else level))
    return body + struct.pack("<II", deflate.crc32(block), len(block))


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


def level_for(data: bytes | memoryview) -> int:
    """FAST misses more where sorted reads overlap deeply. A sample tells."""
    sample = memoryview(data)[:BLOCK_BYTES]
    return SMALLER if len(compress(sample, SMALLER)) < WORTH_SMALLER * len(compress(sample)) else FAST


def compress(data: bytes | memoryview, level: int = FAST) -> bytes:
    return b"".join(blocks_of(data, level))
