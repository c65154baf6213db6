import gzip
import hashlib
import os

import pysam
import pytest

from index import open_index
from tests.aligner.pipeline.jobs import CONTIG, NamedPlaces, write_reads
from tests.aligner.pipeline.test_driver import records_in, run
from tests.inputs.forms import bgzf, fasta

CLEAN = fasta([("c", CONTIG[:99].lower() + "NRX" + CONTIG[102:])])
FORMS = {
    "bgzf": bgzf(CLEAN),
    "U and dashes": CLEAN.replace(b"T", b"U").replace(b"NRX", b"-.*"),
    "renamed": CLEAN.replace(b">c", b">c(1)"),
    "gzip": gzip.compress(CLEAN.replace(b"T", b"U")),
    "many": CLEAN + fasta([(f"c{number}", "ACGT"[: number % 5]) for number in range(1, 7000) if number % 5]),
}


def unordered(records):
    return sorted(sorted(record.split("\t")) for record in records)


@pytest.mark.parametrize("form", FORMS)
def test_cram_is_read_back_whole_with_the_users_reference(tmp_path, monkeypatch, caplog, form):
    monkeypatch.setenv("REF_PATH", str(tmp_path / "%s"))
    reads, reference, job = write_reads(tmp_path / "reads.fq", 300), tmp_path / "ref.fa", NamedPlaces()
    reference.write_bytes(FORMS[form])
    job.reference = open_index(reference).reference
    run(reads, tmp_path / "a.sam", job=job)
    run(reads, tmp_path / "a.cram", job=job, reference=reference, eqx=True)
    assert set(os.listdir(tmp_path)) == {"reads.fq", "ref.fa", "a.sam", "a.cram"}
    is_embedded = form in ("gzip", "renamed")
    assert "--eqx" in caplog.text and ("embeds its reference" in caplog.text) == is_embedded
    given = {} if form == "gzip" else {"reference_filename": str(reference)}
    assert unordered(records_in(tmp_path / "a.cram", **given)) == unordered(records_in(tmp_path / "a.sam"))
    with pysam.AlignmentFile(tmp_path / "a.cram") as file:
        assert all("M5" in line and ("UR" in line) != is_embedded for line in file.header["SQ"])


def test_sorted_cram_embeds_a_reference_that_samtools_cannot_use(tmp_path, monkeypatch):
    monkeypatch.setenv("REF_PATH", str(tmp_path / "%s"))
    reads, reference = write_reads(tmp_path / "reads.fq", 300), tmp_path / "ref.fa.gz"
    reference.write_bytes(gzip.compress(fasta([("c", CONTIG)])))
    run(reads, tmp_path / "a.sam")
    run(reads, tmp_path / "a.cram", reference=reference, sort=True)
    assert unordered(records_in(tmp_path / "a.cram")) == unordered(records_in(tmp_path / "a.sam"))


def test_cram_names_the_users_reference_and_goes_down_a_pipe(tmp_path, capfdbinary):
    reads, reference = write_reads(tmp_path / "reads.fq", 300), tmp_path / "ref.fa"
    reference.write_text(f">c\n{CONTIG.lower()}\n")
    pysam.faidx(str(reference))
    run(reads, None, format="cram", reference=reference, header="@SQ\\tSN:c\\tM5:0\\tAS:test")
    (tmp_path / "a.cram").write_bytes(capfdbinary.readouterr().out)
    with pysam.AlignmentFile(tmp_path / "a.cram") as file:
        digest = hashlib.md5(CONTIG.encode()).hexdigest()
        assert file.header["SQ"] == [
            {"SN": "c", "LN": 5000, "M5": digest, "UR": str(reference), "AS": "test"}
        ]
        assert len(list(file)) == 400
