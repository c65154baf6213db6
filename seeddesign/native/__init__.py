"""Kernels: Python functions that numba compiles once, and that later runs load without importing numba.

`docs/architecture.md` gives the rules for writing one.
"""

from seeddesign.native.arguments import Array  # noqa: F401
from seeddesign.native.kernels import inlined, kernel  # noqa: F401
from seeddesign.native.primitives import *  # noqa: F403
