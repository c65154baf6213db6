import gzip

import pysam
import pytest

from aligner.io.reads import open_reads
from seeddesign.errors import SureseedError
from tests.inputs.forms import bgzf, piped
from tests.inputs.helpers import field, listed, random_reads, read_all, unaligned

pytestmark = pytest.mark.kernels
READS = [*random_reads(9), ("none", "ACGT", None), ("empty", "", None)]
PAIRS = [read for pair in zip(random_reads(9), random_reads(9, seed=1), strict=True) for read in pair]
KINDS = ["sam", "bam", "cram"]


@pytest.mark.parametrize("kind", KINDS)
def test_reads_keep_their_group_barcode_and_umi(tmp_path, kind):
    tags = [("BC", "AC-GT"), ("RX", "TTA"), ("MI", 7), ("NM", 3), ("RG", "lane")]
    path = unaligned(tmp_path / f"reads.{kind}", READS, tags=tags)
    with piped(tmp_path / "pipe", path.read_bytes()) as pipe, open_reads(pipe) as reads:
        batch = reads.peek(99)
        assert (reads.paired, reads.read_groups) == (False, ("@RG\tID:lane\tSM:bee",))
    assert listed(batch) == READS
    kept = {field(batch, read["tags_start"], read["tags_length"]) for read in batch.reads}
    assert kept == {"\tBC:Z:AC-GT\tRX:Z:TTA\tMI:Z:7\tRG:Z:lane"}


@pytest.mark.parametrize("kind", KINDS)
def test_pairs_are_known_by_their_flags(tmp_path, kind):
    path = unaligned(tmp_path / f"reads.{kind}", PAIRS, paired=True)
    with open_reads(path, chunk_bytes=100) as reads:
        assert reads.paired and listed(reads.peek(99)) == PAIRS
    with pytest.raises(SureseedError, match="holds both mates"):
        open_reads(path, unaligned(tmp_path / "mates.bam", READS))
    with pytest.raises(SureseedError, match=r"record 3 \('r2'\): its mate does not follow.*collate"):
        read_all(unaligned(path, PAIRS[:3] + PAIRS[4:], paired=True))
    assert read_all(unaligned(path, [])) == []


def test_each_mate_may_have_its_own_file(tmp_path):
    paths = [unaligned(tmp_path / f"{side}.bam", PAIRS[side::2], flags=(73, 137)[side]) for side in (0, 1)]
    assert read_all(paths[0]) == PAIRS[::2]
    assert read_all(*paths) == PAIRS


def test_aligned_reads_return_to_the_sequencers_form(saved):
    lines = [
        "@SQ SN:c LN:99",
        "r 147 c 9 60 3M = 1 0 ARC #5I RG:Z:undeclared",
        "r 355 c 5 0 3M = 9 0 * *",
        "r 99 c 1 60 3M = 9 0 GGA #5I",
    ]
    with open_reads(saved("\n".join([*lines, ""]).replace(" ", "\t").encode())) as reads:
        batch = reads.peek(9)
    assert listed(batch) == [("r", "GGA", "#5I"), ("r", "GYT", "I5#")]
    assert not batch.reads["tags_length"].any()


def test_aligned_cram_is_refused_before_its_reference_is_sought(tmp_path):
    header = {"SQ": [{"SN": "c", "LN": 9}]}
    options = {"header": header, "format_options": ["no_ref=1"]}
    pysam.AlignmentFile(tmp_path / "aligned.cram", "wc", **options).close()
    with pytest.raises(SureseedError, match="samtools fastq"):
        read_all(tmp_path / "aligned.cram")


@pytest.mark.parametrize("kind", ["bam", "cram"])
def test_every_truncation_is_refused(tmp_path, saved, capfd, kind):
    data = unaligned(tmp_path / f"reads.{kind}", PAIRS, paired=True).read_bytes()
    cuts = [data[:-cut] for cut in (1, 8, 28, 38, *range(40, len(data) - 9, 41))]
    if kind == "bam":
        cuts.append(bgzf(gzip.decompress(data)[:-5]))
    for cut in cuts:
        with pytest.raises(SureseedError, match=r"input.*(truncated|damaged)"):
            read_all(saved(cut))
    assert not capfd.readouterr().err
