"""Positions past 2 ** 32, on small inputs: by widening a small reference's, and by moving it far out."""

from operator import attrgetter
from random import Random

import pytest

from aligner import Finder, MapOptions, Mapper, ReadFiles, Scoring, find_hits, unique_oligos
from aligner.finding import searcher
from aligner.finding.options import FindOptions
from aligner.finding.planning import strategies
from aligner.finding.planning.chooser import Chooser
from aligner.finding.planning.costs import CostModel
from aligner.io.output.alignments import alignments_of
from aligner.io.reads import batch_of
from aligner.mapping.driver.engine import Engine
from aligner.mapping.driver.plan import Plan
from aligner.pipeline.settings import Output
from index import Index
from index.anchors.seed import AnchoredSeed
from seeddesign import Seed, SureseedError
from tests.aligner.finding.cases import (
    force,
    hard_contigs,
    hard_reads,
    letters,
    mutated,
    random_cases,
    sites_expected,
    sites_found,
)
from tests.aligner.mapping.genomes import near_copies, read_from, repetitive_genome
from tests.aligner.mapping.test_guarantee import check_radius
from tests.index.far import OFFSETS, FarIndex
from tests.index.helpers import positions_of
from tests.naive.finding import concordant, reverse_complement

pytestmark = pytest.mark.kernels
ANCHORS, SPACED = (AnchoredSeed("1" * 13), 2), (Seed("1" * 9), 2)


def use_library(patch, library, distance, edit):
    """A scan of the far reference would take hours, and so would pricing one."""

    def plan_for(length, _):
        if library is ANCHORS:
            return next(iter(strategies.anchors(*library, length, distance)))
        plans = strategies.given_library_plans(library, length, distance, edit)
        return next(plan for plan in plans if plan.strategy != "neighbours")

    force(patch, plan_for)
    patch.setattr(CostModel, "read_seconds", lambda *_, **__: 1e-6)
    patch.setattr(Chooser, "fit", lambda *_: True)


@random_cases(10)
def test_find_far_out_equals_brute_force(random):
    library, metric = random.choice([ANCHORS, SPACED]), random.choice(["hamming", "edit"])
    hard = hard_contigs(random, 60)
    contigs, distance = {"filler": letters(random, 900)} | hard, random.randint(1, 3)
    reads = hard_reads(random, hard, [60] * 4, distance, metric == "edit", "ACGT")
    reads = [read.upper().replace("N", "A").replace("R", "A") for read in reads]
    with pytest.MonkeyPatch.context() as patch:
        use_library(patch, library, distance, metric == "edit")
        finder = Finder(FarIndex(contigs, random.choice(OFFSETS)), distance, metric=metric)
        assert sites_found(finder, contigs, reads) == sites_expected(finder.options, contigs, reads)


def test_a_lone_unknown_letter_far_out_is_a_mismatch(monkeypatch):
    text = letters(Random(1), 1200)
    use_library(monkeypatch, ANCHORS, 1, False)
    finder = Finder(FarIndex({"c": f"{text[:1100]}N{text[1101:]}"}, OFFSETS[-1]), 1)
    starts = range(1083, 1101)
    assert [hit.start for hit in finder.find([text[start:][:18] for start in starts])] == list(starts)


@pytest.mark.parametrize("most", [200, 30_000, 65_535])  # the last leaves room for one pair in a word
def test_pairs_far_out_are_all_the_concordant_ones(monkeypatch, most):
    random = Random(most)
    unit = letters(random, 150)
    contigs = {name: "".join(mutated(random, unit, 2) for _ in range(5)) for name in "ab"}
    reads = [mate for at in range(5) for mate in (unit[at:][:40], reverse_complement(unit)[at:][:40])]
    use_library(monkeypatch, SPACED, 1, False)
    finder = Finder(FarIndex(contigs, OFFSETS[2]), 1, max_insert=most)
    singles, hits = list(finder.find(reads)), list(finder.find(reads, paired=True))
    for first in range(0, len(reads), 2):
        expected = concordant(
            *([hit for hit in singles if hit.read == first + mate] for mate in (0, 1)), 1, most
        )
        found = [mates for mates in zip(hits[::2], hits[1::2], strict=True) if mates[0].read == first]
        found, expected = (
            sorted((one.contig, one.start, other.start) for one, other in pairs)
            for pairs in (found, expected)
        )
        assert found == expected != []


def test_an_insert_too_long_for_a_huge_reference_is_refused(monkeypatch):
    use_library(monkeypatch, SPACED, 1, False)
    finder = Finder(FarIndex({"c": letters(Random(1), 99)}, OFFSETS[0]), 1, max_insert=65_536)
    with pytest.raises(SureseedError, match="greatest insert can be 65,535"):
        list(finder.find(["ACGT" * 10] * 2, paired=True))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bisulfite": "non-directional"},
        {"metric": "edit", "circular": ("c",)},
        {"seeds": "111111,11011011"},
    ],
    ids=str,
)
@pytest.mark.parametrize("paired", [False, True])
def test_a_batch_in_parts_gives_the_same_hits(tmp_path, monkeypatch, options, paired):
    random = Random(1)
    text = letters(random, 500) * 2
    reads = [
        mate for at in range(0, 900, 60) for mate in (text[at:][:30], reverse_complement(text[at:][:90])[:35])
    ]
    reads = [mutated(random, read, 1) for read in reads]
    (tmp_path / "ref.fa").write_text(f">c\n{text}\n")
    (tmp_path / "reads.fa").write_text("".join(f">{at // 2}\n{read}\n" for at, read in enumerate(reads)))
    if "seeds" in options:  # one library at a time
        monkeypatch.setattr(Chooser, "fit", lambda self, libraries: len(set(libraries)) < 2)

    def found():
        files, table = ReadFiles(tmp_path / "reads.fa", interleaved=paired), tmp_path / "counts.tsv"
        find_hits(tmp_path / "ref.fa", files, FindOptions(1, **options), Output(table), count=True)
        return list(Finder(tmp_path / "ref.fa", 1, **options).find(reads, paired=paired)), table.read_text()

    whole = found()
    monkeypatch.setattr(searcher, "MOST_IN_PART", 4)
    assert found() == whole and len(whole[0]) > len(reads)


@random_cases(6)
def test_wide_positions_change_no_record_of_map(random):
    contigs, records = repetitive_genome(random), []
    reads = [read_from(random, contigs, random.choice([50, 100, 150])) for _ in range(30)]
    for width in 4, 5:
        with positions_of(width):
            mapper = Mapper(Index.from_sequences(contigs, threads=1))
            records.append(list(mapper.map_batch(reads)))
        assert [mapper.index.library(*key).width for key in mapper.index.loaded] == [width]
    assert records[0] == records[1]


@pytest.mark.parametrize("offset", OFFSETS)
def test_map_far_out_keeps_its_guarantee_and_its_records(offset):
    random = Random(offset)
    contigs = {"unique": letters(random, 1100)} | near_copies(random) | repetitive_genome(random)
    fragments = [read_from(random, contigs, 250) for _ in range(25)]
    reads = [mate for each in fragments for mate in (each[:100], reverse_complement(each)[:60])]
    batch, plan = batch_of(reads, paired=True), Plan(AnchoredSeed("1" * 15), 2)
    near, far = (
        alignments_of(index.reference, batch, Engine(index, plan, MapOptions()).all_records(batch))
        for index in (FarIndex(contigs, 1024), FarIndex(contigs, offset))
    )
    primaries = [record for record in far if record.is_primary]
    assert sum(record.flag & 2 > 0 for record in primaries) > 20
    for one, other in zip(near, far, strict=True):  # the draw among equal copies depends on their positions
        fields = ["score", "mapq", *(["contig", "start", "cigar", "radius", "proof"] if one.mapq > 3 else [])]
        assert attrgetter(*fields)(one) == attrgetter(*fields)(other) and one.flag & 2 == other.flag & 2
    for record in primaries[:16]:
        check_radius(record, reads[record.read], contigs, Scoring(), False)


def test_oligos_keeps_its_limit_and_says_so_at_once(tmp_path, monkeypatch):
    from aligner.apps.oligos import selection

    with pytest.raises(SureseedError, match="limit of oligos, 4,294,967,295 bases"):
        unique_oligos(FarIndex({"c": "ACGT"}, OFFSETS[0]), 20, 1)
    (tmp_path / "wheat.fa").write_text(f">c\n{'ACGT' * 50_000}\n")
    monkeypatch.setattr(selection, "NARROW_BASES", 100_000)
    monkeypatch.setattr(selection, "open_index", None)
    with pytest.raises(SureseedError, match=r"wheat\.fa is past the limit of oligos"):
        selection.write_oligos(tmp_path / "wheat.fa", 20, 1, tmp_path / "out.bed")
