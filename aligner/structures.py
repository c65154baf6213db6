"""Structured arrays, which stand in for objects in kernels."""

from typing import Any

import numpy as np

Row = Any  # one element of a structured array; a kernel holds it by reference


def fields(**types: str) -> np.dtype[Any]:
    return np.dtype(list(types.items()), align=True)
