"""Mapping reads, finding every hit, and the applications built on them."""

import lazy_loader

# The exports are listed in __init__.pyi and imported on first use, which keeps start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
# It needs an extra, without which `from aligner import *` must still work.
__all__ = [name for name in __all__ if name != "SpacedWords"]
