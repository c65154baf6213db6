"""Lossless seeds: those that detect every read with at most so many mismatches."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
