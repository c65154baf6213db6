"""The error for a saved index that building again would mend."""

from pathlib import Path

from seeddesign.errors import SureseedError


class UnusableIndexError(SureseedError):
    """The index is damaged, or was built from another reference."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.fault = f"{path}: the index {cause}"

    def __str__(self) -> str:
        return f"{self.fault}; run `sureseed index` again"
