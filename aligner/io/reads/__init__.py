"""Reads in: files become chunks, and chunks become batches that kernels can trust."""

from aligner.io.reads.chunks import Chunk
from aligner.io.reads.memory import batch_of
from aligner.io.reads.source import CHUNK_BYTES, ReadSource, open_reads

__all__ = ["CHUNK_BYTES", "Chunk", "ReadSource", "batch_of", "open_reads"]
