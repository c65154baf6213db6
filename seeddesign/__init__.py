"""The mathematics of spaced seeds."""

import lazy_loader

from seeddesign.version import VERSION

__version__ = VERSION

# The exports are listed in __init__.pyi and imported on first use, which keeps start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
