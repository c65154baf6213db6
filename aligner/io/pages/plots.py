"""Saves figures."""

import os
from typing import Any

from index.io.atomic import atomic_output


def save_plot(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write a matplotlib figure whole or not at all, in the format that the name's extension gives."""
    with atomic_output(path) as file:
        figure.savefig(file, format=os.path.splitext(path)[1][1:].lower())
