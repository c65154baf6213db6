"""Lossy seeds: how many alignments a family finds, and families that find the most."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
