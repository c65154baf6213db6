"""Kernels: Python functions that numba compiles once, and that later runs load without importing numba.

`docs/architecture.md` gives the rules for writing one.
"""

from seeddesign.native.arguments import Array, Several  # noqa: F401
from seeddesign.native.kernels import inlined, kernel  # noqa: F401
from seeddesign.native.loader import has_compiled, preparing_kernels  # noqa: F401
from seeddesign.native.primitives import *  # noqa: F403
from seeddesign.native.store import INSTALLATION, cache_folder  # noqa: F401
from seeddesign.native.targets import targets_named  # noqa: F401
