import json
import os
import random
import shutil
from pathlib import Path

import pysam
import pytest

from aligner import MapOptions, Output, ReadFiles, Workers, libraries_for_map, map_files, map_samples
from aligner.samples import running
from index import open_index
from seeddesign import Seed
from tests.aligner.mapping.genomes import bases
from tests.aligner.samples.sheets import PAIRS, records_in, write_sheet


@pytest.fixture
def sheet(samples, tmp_path):
    return write_sheet(samples, tmp_path, [("a", "L1"), ("b", "L1"), ("a", "L2"), ("c", "L1")])


def test_a_sample_is_its_lanes_mapped_one_by_one(samples, sheet, tmp_path, monkeypatch):
    reference, opened, open_index = samples / "viruses.fa", [], running.open_for_run
    monkeypatch.setattr(running, "open_for_run", lambda *given: opened.append(given) or open_index(*given))
    results = map_samples(reference, sheet, Output(tmp_path / "new" / "out"))
    assert (list(results), len(opened), results["a"].summary.reads) == (["a", "b", "c"], 1, 4 * PAIRS)
    expected = []
    for lane in "L1", "L2":
        reads = ReadFiles(tmp_path / f"a_{lane}_1.fq", tmp_path / f"a_{lane}_2.fq")
        map_files(reference, reads, Output(tmp_path / "lane.bam", read_group=f"@RG\tID:a.{lane}"))
        expected += records_in(tmp_path / "lane.bam")
    assert records_in(tmp_path / "new" / "out" / "a.bam") == expected
    with pysam.AlignmentFile(results["a"].path) as file:
        assert [(group["ID"], group["SM"]) for group in file.header["RG"]] == [("a.L1", "a"), ("a.L2", "a")]


def test_a_rerun_maps_only_what_is_missing_or_out_of_date(samples, sheet, tmp_path):
    def mapped(**settings):
        results = map_samples(samples / "viruses.fa", sheet, Output(folder), **settings)
        summaries.append([result.summary for result in results.values()])
        return "".join(name for name, result in results.items() if not result.skipped)

    folder, summaries = tmp_path / "out", []
    assert [mapped(workers=Workers(shard=(2, 2))), mapped(), mapped(workers=Workers(1))] == ["b", "ac", ""]
    assert summaries[1] == summaries[2]
    os.utime(tmp_path / "a_L2_2.fq", (0, 0))
    (folder / "c.bam").write_bytes(b"")
    assert mapped() == "ac"
    (folder / "a.bam").unlink()
    (folder / "b.sureseed.json").write_text("[")
    assert [mapped(), mapped(options=MapOptions(secondary=1))] == ["ab", "abc"]
    assert [mapped(chunk_bytes=999), mapped(), mapped(interleaved=True)] == ["abc", "", ""]


def mapped_anew(folder, sheet, **output):
    (folder / "sheet.csv").write_text(f"sample,reads\n{sheet}\n")
    results = map_samples(folder / "ref.fa", folder / "sheet.csv", Output(folder / "out", **output))
    return "".join(name for name, result in results.items() if not result.skipped)


@pytest.fixture
def lookalikes(tmp_path):
    """The files t/r.fa and n/r.fa differ only in their content."""
    letters = bases(random.Random(1), 400)
    texts = {
        "ref.fa": f">c\n{letters}\n",
        "t/r.fa": f">t\n{letters[:99]}\n",
        "n/r.fa": f">n\n{letters[-99:]}\n",
    }
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        os.utime(tmp_path / name, (0, 0))
    return tmp_path


def test_a_receipt_tells_swapped_files_apart_and_survives_a_move(lookalikes, tmp_path_factory):
    assert mapped_anew(lookalikes, "T,n/r.fa\nN,t/r.fa") == "TN"
    assert mapped_anew(lookalikes, "T,t/r.fa\nN,n/r.fa") == "TN"
    assert records_in(lookalikes / "out" / "T.bam")[0].startswith("t\t")
    moved = shutil.copytree(lookalikes, tmp_path_factory.mktemp("moved"), dirs_exist_ok=True)
    assert mapped_anew(moved, "T,t/r.fa\nN,n/r.fa") == ""


def test_a_receipt_covers_the_library_that_is_used(lookalikes):
    assert mapped_anew(lookalikes, "T,t/r.fa", sort=True) == "T"
    index = open_index(lookalikes / "ref.fa")
    [(seed, stride)] = libraries_for_map(index)
    index.save(seed, stride + 1)
    assert mapped_anew(lookalikes, "T,t/r.fa", sort=True) == "T"
    index.save(Seed("11011"))
    assert mapped_anew(lookalikes, "T,t/r.fa", sort=True) == ""
    assert mapped_anew(lookalikes, "T,t/r.fa") == "T"
    assert sorted(os.listdir(lookalikes / "out")) == ["T.bam", "T.sureseed.json"]


def test_a_receipt_of_release_1_1_is_replaced_as_its_sample_is_mapped_again(lookalikes):
    (out := lookalikes / "out").mkdir()
    stored = shutil.copy(Path(__file__).with_name("receipt_1.1.0.json"), out / "T.sureseed.json")
    size, time = json.loads(stored.read_text())["files"]["T.bam"]
    (out / "T.bam").write_bytes(bytes(size))
    os.utime(out / "T.bam", ns=(time, time))
    assert mapped_anew(lookalikes, "T,t/r.fa") == "T"
    assert mapped_anew(lookalikes, "T,t/r.fa") == ""
    [result] = map_samples(lookalikes / "ref.fa", lookalikes / "sheet.csv", Output(out)).values()
    assert (result.summary.mapped, result.summary.histograms["mapq"]) == (1, {60: 1})


def test_a_failed_sample_leaves_the_others_whole(sureseed, samples, sheet, tmp_path):
    with open(tmp_path / "a_L2_1.fq", "a") as file:
        file.write("@cut\nACGT\n")
    reports = ["--summary", "s.json", "--html", "s.html", "--multiqc", "s_mqc.json"]
    words = ["map", samples / "viruses.fa", "--samples", sheet, "-o", "out", "--markdup", *reports]
    lines = sureseed(*words, cwd=tmp_path, exit_code=1).stderr.splitlines()
    assert f"a (1 of 3) failed: {tmp_path}/a_L2_1.fq, record {PAIRS + 1}" in "".join(lines)
    assert lines[-1] == "sureseed: error: 1 of 3 samples failed: a"
    endings = ".bam", ".bam.bai", ".sureseed.json"
    assert sorted(os.listdir(tmp_path / "out")) == [name + ending for name in "bc" for ending in endings]
    assert len(records_in(tmp_path / "out" / "c.bam")) >= 2 * PAIRS
    summary = json.loads((tmp_path / "s.json").read_text())
    assert (list(summary["samples"]), list(summary["failed"])) == (["b", "c"], ["a"])
    assert list(json.loads((tmp_path / "s_mqc.json").read_text())["data"]) == ["b", "c"]
    assert "a_L2_1.fq, record" in (tmp_path / "s.html").read_text()
