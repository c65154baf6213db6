"""Tiny runs that between them call every kernel, with every type of argument that a command gives it.

Only a call tells a kernel's types, so this is how `sureseed compile` finds its work. A test names any
kernel that no run reaches: add a line that does.
"""

import contextlib
import gzip
import logging
import os
import random
import shlex
import tempfile
from pathlib import Path

import aligner
from aligner.cli.main import cli
from index.driver.parallel import run_tasks
from seeddesign import SureseedError

# Each entry is one command, or several that need one another. `@/` is the folder of `write_inputs`.
# Entries run side by side, so outputs need names of their own. Those that compile longest come first.
RUNS = [
    "map @/ref.fa @/1.fq @/2.fq",
    "seed design -n 20 -k 2 --count 2 -w 7 --method genetic",
    "seed design -n 14 -k 2 --method exhaustive",
    "seed blocks --period 11 -k 2 --method exhaustive",
    "seed blocks --period 23 -k 2 --method heuristic --seconds 0.01",
    "seed check 11011,1111 -n 12 -k 2 --details",
    "seed design -n 20 -k 2 --count 2 --method exhaustive",
    "seed mask -w 5 --span 9 -n 30 -k 2; seed mask -w 16 --span 31 -n 40 -k 1 --seconds 0",
    "seed check 1@@1 -n 5 --max-transitions 1",
    "seed ladder 1101 -n 12",
    "seed optimize -w 5 --count 2 -n 20 -p 0.8 --iterations 50",
    "seed dominant -w 4 --max-span 6 -n 12",
    "seed dominant -w 4 --max-span 9 -n 12 --count 2 --iterations 200",
    "seed sensitivity 11011 -n 20 -p 0.8 --counts --asymptotic",
    "seed sensitivity 11011 -n 20 -p 0.8 --min-coverage 6",
    "seed sensitivity 11011 -n 20 -p 0.8 --method sample --samples 1000",
    "seed coverage 11011 -n 20 -k 2",
    "seed coverage 11011 --alignment 1111011011",
    "seed overlap 11011,101101 --climb",
    "find @/ref.fa @/1.fq @/2.fq -k 2 -o @/pairs.bam --unmapped @/unmapped.fq",
    "find @/ref.fa @/1.fq @/2.fq -k 2 --metric edit -o @/edits.tsv",
    "find @/ref.fa @/1.fq -k 2 --count",
    "find @/ref.fa @/1.fq -k 2 --bisulfite",
    "find @/ref.fa @/1.fq -k 1 --phred64 -o @/hits.cram --sort",
    "find @/ref.fa -q ACGTTGCARGTC -k 3 --iupac --pam NGG",
    "map @/ref.fa @/1.fq @/2.fq -k 2 --markdup --sort -o @/marked.bam --coverage @/marked.tsv",
    "map @/ref.fa @/far.fa --prove 0 --min-identity 90 --coverage @/far.tsv",
    "mem -5SPYM -I 250 --circular first @/ref.fa @/1.fq @/2.fq",
    "map @/ref.fa @/1.fq @/2.fq --preset ancient --alt-contigs second",
    "map @/ref.fa @/1.fq @/2.fq --preset diverged --seeds 1101011@0111,111011011011",
    "find @/ref.fa @/1.fq @/2.fq -k 2 --metric edit --circular first",
    "map @/ref.fa @/1.fq @/2.fq --bisulfite --html @/map.html",
    "map @/ref.fa @/1.fq -p --copy-comment -T 999 -o @/reads.bam; map @/ref.fa @/reads.bam -o @/again.bam",
    "index @/ref.fa -r 100 -k 2 -o @/index; find @/ref.fa @/1.fq -k 2 --index @/index --best",
    "index @/large.fa; find @/large.fa @/1.fq -k 1",
    "find @/large.fa -q ACGTTGCAAGTCCATGGTCA -k 4 --metric edit --pam TTTV",
    "map @/ref.fa.gz @/1.fq -o @/embedded.cram --sort",
    "compare @/ref.fa @/1.fq --seeds lossless:2 --seeds 11011011 --per-read @/reads.tsv --positions @/at.tsv",
    "oligos @/ref.fa -n 24 -k 2",
    "compare @/ref.fa @/1.fq --seeds 11@1011@11",
    "distance @/ref.fa --per record --measure hits",
]


def write_inputs(folder: Path) -> None:
    """Two similar contigs with a run of N, and pairs from them. The qualities are valid as Phred+64 too."""
    generator = random.Random(1)
    first = "".join(generator.choices("ACGT", k=3000))
    second = "".join(
        generator.choice("ACGT") if place % 30 == 0 else base for place, base in enumerate(first)
    )
    (folder / "ref.fa").write_text(f">first\n{first}\n>second\n{second}NNNN{first[:200]}\n")
    (folder / "ref.fa.gz").write_bytes(gzip.compress((folder / "ref.fa").read_bytes()))
    # On a smaller one, `find` would scan.
    (folder / "large.fa").write_text(f">large\n{first}{''.join(generator.choices('ACGT', k=10**6))}\n")
    (folder / "far.fa").write_text(f">far\n{first[:60]}{'T' * 40}\n")
    opposite = first.translate(str.maketrans("ACGT", "TGCA"))
    starts = range(0, 2700, 100)
    forward = [first[start : start + 100] for start in starts] + ["ACGTN" * 20]
    backward = [opposite[start + 150 : start + 250][::-1] for start in starts] + ["ACGTN" * 20]
    for name, reads in (("1.fq", forward), ("2.fq", backward)):
        records = (f"@r{number} RX:Z:AC\n{read}\n+\n{'I' * len(read)}\n" for number, read in enumerate(reads))
        (folder / name).write_text("".join(records))


def use_the_api(reference: Path) -> None:
    """For the kernels that no command calls."""
    read = reference.read_text().split()[1][:40]
    list(aligner.Finder(reference, 1).find([read]))
    aligner.Mapper(reference).map(read)
    with contextlib.suppress(SureseedError):  # scikit-learn is optional
        aligner.SpacedWords("1101").fit([read])


def rehearse(threads: int) -> None:
    def run(commands: str) -> None:
        for command in commands.split(";"):
            words = [word.replace("@/", f"{folder}/") for word in shlex.split(command)]
            cli.main(words, prog_name="sureseed", standalone_mode=False)

    log = logging.getLogger("sureseed")
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        nowhere = stack.enter_context(open(os.devnull, "w"))
        stack.enter_context(contextlib.redirect_stdout(nowhere))
        stack.enter_context(contextlib.redirect_stderr(nowhere))
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.ERROR)
        write_inputs(Path(folder))
        run_tasks(run, RUNS, threads)
        use_the_api(Path(folder, "ref.fa"))
