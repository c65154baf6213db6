import json
from collections import Counter
from types import SimpleNamespace

import pysam
import pytest

from aligner.mapping.driver.plan import choose_library, plan_mapping
from index import library_bytes, reference_bytes
from seeddesign import Seed, SureseedError


@pytest.fixture(scope="module")
def files(samples):
    return [samples / name for name in ("viruses.fa", "reads_1.fq.gz", "reads_2.fq.gz")]


def body(text):
    return [line for line in text.splitlines() if not line.startswith("@PG")]


def test_the_sample_gives_a_sorted_file_and_a_true_summary(sureseed, files, tmp_path):
    output, summary_path = tmp_path / "out.bam", tmp_path / "summary.json"
    result = sureseed(
        "map", *files, "-o", output, "--sort", "-R", r"@RG\tID:a\tSM:bee", "--summary", summary_path
    )
    records = [record for record in pysam.AlignmentFile(output) if not record.is_supplementary]
    summary = json.loads(summary_path.read_text())
    assert summary["reads"] == len(records) == 20_000
    assert summary["mapped"] == sum(record.is_mapped for record in records) > 19_000
    assert summary["properly_paired"] == sum(record.is_proper_pair for record in records) > 18_000
    assert summary["radius"] == Counter(
        str(record.get_tag("XL")) for record in records if record.has_tag("XL")
    )
    assert 100 < summary["insert_size"]["median"] < 150
    assert pysam.AlignmentFile(output).has_index() and "20,000 reads" in result.stderr
    proper = next(record for record in records if record.is_proper_pair)
    assert {tag for tag, _ in proper.tags} >= {"NM", "MD", "AS", "XS", "MC", "MQ", "RG"}


def test_threads_chunks_and_a_saved_index_change_no_record(sureseed, files, tmp_path):
    plain = sureseed("map", *files, "-t", 1)
    sureseed("index", files[0], "-o", tmp_path / "index")
    other = sureseed("map", *files, "-t", 3, "--chunk-bytes", 5000, "--index", tmp_path / "index")
    assert body(plain.stdout) == body(other.stdout)
    assert "in memory" in plain.stderr and "in memory" not in other.stderr


def test_a_forced_radius_is_on_every_record(sureseed, files, tmp_path):
    sureseed("map", *files, "-k", 5, "-o", tmp_path / "out.sam", "--summary", tmp_path / "summary.json")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["no_radius"] == 0 and min(map(int, summary["radius"])) == 5


def test_a_radius_past_the_limit_is_refused_in_one_line(sureseed, files):
    (line,) = sureseed("map", *files, "-k", 99, exit_code=1).stderr.splitlines()
    assert "at most 30" in line


@pytest.mark.parametrize("options", [("-A", 0), ("-k", -1), ("--min-insert", 9, "--max-insert", 5)])
def test_bad_usage(sureseed, files, options):
    assert "Error" in sureseed("map", *files, *options, exit_code=2).stderr


@pytest.mark.parametrize(
    ("size", "cap", "stride"),
    [(10**7, 10**9, 1), (7 * 10**7, 8 * 10**8, 2), (31 * 10**8, 10**12, 4), (31 * 10**8, 135 * 10**7, 64)],
)
def test_plans_are_the_densest_that_fit(size, cap, stride):
    plan = plan_mapping(size, cap)
    assert plan.stride == stride
    assert reference_bytes(size) + library_bytes(size, *plan) <= cap


def test_an_impossible_cap_is_refused():
    with pytest.raises(SureseedError, match="--max-size"):
        plan_mapping(10**9, 10**8)


def test_the_densest_saved_library_serves():
    saved = (plan_mapping(10**8, 10**8), (Seed("1" * 19), 1), plan_mapping(10**8, 3 * 10**8))
    index = SimpleNamespace(reference=SimpleNamespace(size=10**8), saved=saved, folder=None)
    assert choose_library(index) == saved[2]
