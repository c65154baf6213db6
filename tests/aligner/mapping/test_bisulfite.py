import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import FindOptions, MapOptions, Mapper, ReadFiles, Scoring, find_hits, map_files
from aligner.io.reads import batch_of
from aligner.mapping.driver.engine import Engine
from aligner.mapping.driver.plan import Plan
from index import Index
from index.anchors.seed import AnchoredSeed
from tests.aligner.mapping.genomes import bases, near_copies, read_from, repetitive_genome
from tests.aligner.mapping.test_guarantee import NUMBERS, mapped
from tests.naive.alignment import best_anywhere, reverse_complement, score_of

pytestmark = pytest.mark.kernels
GENOME = bases(random.Random(6), 5000)
# The letters of the read and the reference that match, on the forward strand and on the reverse one.
RULES = {
    "directional": [("TC", "AG")],
    "pbat": [("AG", "TC")],
    "non-directional": [("TC", "AG"), ("AG", "TC")],
}
PLANS = st.sampled_from(
    [Plan(AnchoredSeed("@" * span), stride) for span, stride in [(21, 1), (31, 2), (35, 4)]]
)


def converted(chance, letters, old="C", new="T"):
    return "".join(new if letter == old and chance.random() < 0.9 else letter for letter in letters)


def distances(read, contigs, rules):
    for frees, contig in itertools.product(rules, contigs.values()):
        for letters, free in zip((read, reverse_complement(read)), frees, strict=True):
            if len(contig) >= len(read):
                own = np.array(list(letters))
                windows = np.lib.stride_tricks.sliding_window_view(np.array(list(contig)), len(read))
                equal = (windows == own) & np.isin(own, list("ACGT"))
                yield from (~(equal | (own == free[0]) & (windows == free[1]))).sum(axis=1)


@settings(max_examples=20)
@given(NUMBERS, st.sampled_from([near_copies, repetitive_genome]), PLANS, st.sampled_from(list(RULES)))
def test_the_guarantees_hold_under_conversion(number, genome, plan, kind):
    chance, scoring = random.Random(number), Scoring()
    contigs = genome(chance)
    reads = [read_from(chance, contigs, chance.choice([70, 150])) for _ in range(4)]
    reads = [converted(chance, read, *chance.choice(RULES[kind])[0][::-1]) for read in reads]
    for record in mapped(contigs, plan, MapOptions(bisulfite=kind), reads):
        read = reads[record.read]
        if not record.is_mapped:
            assert (
                record.radius is None
                or min(distances(read, contigs, RULES[kind]), default=99) > record.radius
            )
        elif record.is_primary:
            letters, contig = read if record.strand == 1 else reverse_complement(read), contigs[record.contig]
            scores = [
                score_of(letters, contig, record.start, record.cigar, scoring, frees[record.strand < 0])
                for frees in RULES[kind]
            ]
            assert record.score == max(scores)[0]
            best = max(
                best_anywhere(read, contigs, scoring, -scoring.mismatch, frees) for frees in RULES[kind]
            )
            assert record.proof is None or best <= record.score - scoring.clip * scores[0][1] + record.proof


def test_conversion_is_free_in_one_direction_only():
    mapper, plain = Mapper(Index.from_sequences({"one": GENOME}), bisulfite="directional"), GENOME[500:650]
    assert mapper.map(plain.replace("C", "T"))[0].score == 150
    at = plain.index("T", 70)
    assert mapper.map(plain[:at] + "C" + plain[at + 1 :])[0].score == 145
    assert mapper.map(plain.replace("G", "A")) == []


@pytest.mark.parametrize(
    ("kind", "turned", "swapped", "strands"),
    [
        ("directional", False, False, [1, 3]),
        ("directional", True, False, [2, 4]),
        ("pbat", False, True, [3, 1]),
        ("non-directional", True, True, [4, 2]),
        ("non-directional", False, False, [1, 3]),
    ],
)
def test_pairs_from_each_strand(kind, turned, swapped, strands):
    fragment = converted(random.Random(1), reverse_complement(GENOME[500:900]) if turned else GENOME[500:900])
    reads = [fragment[:150], reverse_complement(fragment)[:150]][:: -1 if swapped else 1]
    engine = Engine(
        Index.from_sequences({"one": GENOME}), Plan(AnchoredSeed("@" * 21), 1), MapOptions(bisulfite=kind)
    )
    rows = engine.all_records(batch_of(reads, paired=True)).rows
    assert rows[["score", "mapq", "proof", "conversion"]].tolist() == [(150, 60, 0, each) for each in strands]
    assert all(rows["flag"] & 2) and sorted(rows["position"]) == [500, 750]


def test_converted_reads_bring_a_warning_without_the_option(sureseed, tmp_path):
    (tmp_path / "ref.fa").write_text(f">one\n{GENOME}\n")
    for letters, warned in (GENOME, False), (GENOME.replace("C", "T"), True):
        (tmp_path / "reads.fa").write_text(
            "".join(f">{at}\n{letters[at:][:100]}\n" for at in range(0, 4000, 40))
        )
        assert ("--bisulfite" in sureseed("map", tmp_path / "ref.fa", tmp_path / "reads.fa").stderr) == warned
    result = sureseed("map", "--bisulfite", tmp_path / "ref.fa", tmp_path / "reads.fa")
    assert "100.00% mapped" in result.stderr and "look" not in result.stderr


def test_the_summary_has_the_conversion_rate_outside_cpg(tmp_path):
    """Of four reads of one place, one is not converted; CpG is methylated in all."""
    (tmp_path / "ref.fa").write_text(f">one\n{GENOME}\n")
    treated = GENOME.replace("CG", "xG").replace("C", "T").replace("x", "C")
    (tmp_path / "reads.fa").write_text("".join(f">r\n{each[100:250]}\n" for each in [GENOME] + 3 * [treated]))
    files = tmp_path / "ref.fa", ReadFiles(tmp_path / "reads.fa"), None
    assert map_files(*files, MapOptions(bisulfite="directional")).conversion_rate == 0.75
    assert map_files(*files).conversion_rate is None


@pytest.mark.parametrize(("kind", "swapped"), [("directional", 0), ("pbat", 1), ("non-directional", 0.3)])
def test_the_first_reads_show_the_kind_of_library(tmp_path, caplog, kind, swapped):
    chance, pairs = random.Random(2), []
    for start in range(0, 4000, 40):
        fragment = converted(chance, chance.choice([GENOME, reverse_complement(GENOME)])[start:][:300])
        pairs += [fragment[:100], reverse_complement(fragment)[:100]][
            :: -1 if chance.random() < swapped else 1
        ]
    (tmp_path / "ref.fa").write_text(f">one\n{GENOME}\n")
    (tmp_path / "reads.fa").write_text("".join(f">r{at // 2}\n{read}\n" for at, read in enumerate(pairs)))
    files = tmp_path / "ref.fa", ReadFiles(tmp_path / "reads.fa", interleaved=True)
    caplog.set_level("INFO", "sureseed")
    summary = map_files(*files, None, MapOptions(bisulfite="auto"))
    assert summary.properly_paired == 200 and summary.conversion_rate == pytest.approx(0.9, abs=0.02)
    find_hits(*files, FindOptions(0, bisulfite="auto"), None)
    assert caplog.text.count(f"is taken as {kind}, as the first reads show\n") == 2
    for named in RULES:
        caplog.clear()
        map_files(*files, None, MapOptions(bisulfite=named))
        assert (f"of a {kind} library, not" in caplog.text) == (named not in (kind, "non-directional"))
