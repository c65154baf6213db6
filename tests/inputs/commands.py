"""Runs any command, in this process, on a small scene whose files can be swapped for other forms."""

import json
import logging
import re
import sys
from unittest import mock

import pysam

from aligner.cli.main import run_command
from tests.inputs.forms import fasta, fastq
from tests.inputs.helpers import random_letters

TEMPLATES = {
    "map": "map reference reads mates -t 2 -o out",
    "find": "find reference reads mates -k 2 -t 2 -o out",
    "compare": "compare reference reads --seeds seeds --seeds 1111111111111 --json",
    "index": "index reference --seeds seeds -o out",
    "oligos": "oligos reference -n 24 -k 1 -o out",
    "distance": "distance reference other -o out",
}
READ_COMMANDS = ["map", "find", "compare"]
SAM_COMMANDS = ["map", "find"]


def reverse_complement(letters):
    return letters[::-1].translate(str.maketrans("ACGT", "TGCA"))


def changed(letters, place, letter=None):
    return letters[:place] + (letter or reverse_complement(letters[place])) + letters[place + 1 :]


def as_read(name, letters):
    return name, letters, ("@+5I#" * len(letters))[: len(letters)]


CONTIGS = [("one", random_letters(900, 1)), ("two", random_letters(700, 2) + random_letters(900, 1)[:60])]
STARTS = [(letters, start) for _, letters in CONTIGS for start in range(0, 500, 83)]
READS = [as_read(f"r{n}", changed(text[at : at + 70], 9 + n)) for n, (text, at) in enumerate(STARTS)]
MATES = [
    as_read(f"r{n}", reverse_complement(text[at + 130 : at + 200])) for n, (text, at) in enumerate(STARTS)
]
PAIRS = [read for pair in zip(READS, MATES, strict=True) for read in pair]
CLEAN = {
    "reference": fasta(CONTIGS),
    "other": fasta([("three", changed(CONTIGS[0][1], 400))]),
    "reads": fastq(READS),
    "mates": fastq(MATES),
    "seeds": b"1110100101001101111\n11110111011\n",
}


def essentials(value):
    if isinstance(value, dict):
        return {key: essentials(part) for key, part in value.items() if not re.search("second|_file", key)}
    return list(map(essentials, value)) if isinstance(value, list) else value


class Scene:
    """The working folder must be an empty one of its own."""

    def __init__(self, folder, capfd, caplog):
        self.folder, self.capfd, self.caplog = folder, capfd, caplog
        caplog.set_level(logging.INFO, "sureseed")

    def call(self, command, *options, **files):
        """Files are given as their bytes, as a path, or as None to leave them out."""
        words = []
        for word in TEMPLATES.get(command, command).split():
            content = files.get(word, CLEAN.get(word, word))
            if isinstance(content, bytes):
                (self.folder / word).write_bytes(content)
                content = word
            words += [] if content is None else [str(content)]
        self.capfd.readouterr()
        self.caplog.clear()
        with mock.patch.object(sys, "argv", ["sureseed", *words, *map(str, options)]):
            code = run_command()
        return code, *self.capfd.readouterr()

    def result(self, command, *options, **files):
        """What the command gives, less what depends on the time or the paths."""
        code, printed, complaint = self.call(command, *options, **files)
        assert (code, complaint) == (0, "")
        out = self.folder / "out"
        if out.is_dir():
            result = {path.name: path.read_bytes() for path in out.iterdir() if path.suffix != ".stamp"}
            for path in out.iterdir():
                path.unlink()
            out.rmdir()
            return result
        if printed.startswith("{"):
            return essentials(json.loads(printed))
        return [line for line in (printed or out.read_text()).splitlines() if not line.startswith("@PG")]

    def records(self, command, reads, *options, mates=None, contigs=CONTIGS):
        """The SAM records, as htslib reads them."""
        self.result(
            command, *options, reference=fasta(contigs), reads=fastq(reads), mates=mates and fastq(mates)
        )
        with pysam.AlignmentFile(self.folder / "out") as file:
            assert list(zip(file.references, file.lengths, strict=True)) == [(n, len(s)) for n, s in contigs]
            return list(file)

    def refusal(self, command, *options, **files):
        """The one line of a run that fails, and that leaves the folder as it was."""
        out = self.folder / "out"
        if command != "index":
            out.write_text("earlier")
        code, printed, complaint = self.call(command, *options, **files)
        assert (code, printed, complaint.count("\n")) == (1, "", 1), complaint
        assert not out.exists() if command == "index" else out.read_text() == "earlier"
        assert not [path for path in self.folder.iterdir() if path.name.startswith(".")]
        return complaint
