"""Which characters a sequence may hold, in references and reads alike."""

from seeddesign.native import Array, Vector, inlined, lane_bits, load_vector, trailing_zeros

LANES = 64
NO_CALLS = b".-*?"  # read as N, so that they keep their place
AMINO_ACIDS_ONLY = b"EFILPQefilpq"  # a third of a protein, and no nucleotide code
PROTEIN_SAMPLE = 1000


@inlined
def leading_lanes(flags: Vector) -> int:
    """How many lanes are set before the first clear one."""
    return trailing_zeros(~lane_bits(flags))


@inlined
def leading_letters(text: Array, start: int) -> int:
    """How many of the LANES bytes from `start` come before the first that is no letter."""
    return leading_lanes((load_vector(text, start, LANES) | 0x20) - 0x61 < 26)


def looks_like_protein(letters: bytes | bytearray) -> bool:
    sample = letters[:PROTEIN_SAMPLE]
    telling = len(sample) - len(sample.translate(None, AMINO_ACIDS_ONLY))
    return telling > max(2, len(sample) // 10)


def shown(text: bytes, limit: int = 60) -> str:
    """Text from a file, quoted and made safe for one line of a message."""
    return repr(text[:limit].decode(errors="replace") + ("..." if len(text) > limit else ""))


def shown_byte(byte: int) -> str:
    return repr(chr(byte)) if byte < 0x80 else f"byte 0x{byte:02x}"
