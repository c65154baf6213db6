"""A spaced seed, and a family of them."""

from dataclasses import dataclass

from seeddesign.errors import SureseedError


@dataclass(frozen=True, order=True)
class Seed:
    """A pattern of match positions (`1`) and jokers (`0`) that starts and ends with a match."""

    pattern: str

    def __post_init__(self) -> None:
        if set(self.pattern) - {"0", "1"} or not (self.pattern[:1] == self.pattern[-1:] == "1"):
            raise SureseedError(f"seed {self.pattern!r} must be made of 1 and 0, and start and end with 1")

    def __str__(self) -> str:
        return self.pattern

    @property
    def span(self) -> int:
        return len(self.pattern)

    @property
    def weight(self) -> int:
        return self.pattern.count("1")

    @property
    def offsets(self) -> tuple[int, ...]:
        """The match positions, from 0."""
        return tuple(offset for offset, symbol in enumerate(self.pattern) if symbol == "1")

    @property
    def mask(self) -> int:
        """Bit i is set where offset i is a match position."""
        return int(self.pattern[::-1], 2)

    def mirrored(self) -> "Seed":
        return Seed(self.pattern[::-1])


Family = tuple[Seed, ...]
