"""Runs sassy through its Python package, on one thread."""

import importlib
import re
import time
from pathlib import Path


def sequences(path: str) -> list[bytes]:
    records = Path(path).read_bytes().split(b">")[1:]
    return [record.partition(b"\n")[2].replace(b"\n", b"").upper() for record in records]


def main(genome: str, guides: str, pam: str, edits: str) -> None:
    """Print the CPU seconds of the search alone, and the number of matches."""
    # It takes N for any base, so every guide would match all along a gap.
    texts = [text for contig in sequences(genome) for text in re.split(b"N+", contig) if text]
    patterns = [guide + pam.encode() for guide in sequences(guides)]
    searcher = importlib.import_module("sassy").Searcher("iupac", rc=True)
    start = time.process_time()
    matches = searcher.search_many(patterns, texts, int(edits), 1, "batch_patterns")
    print(time.process_time() - start, len(matches))
