"""The Python API, with the plans that the cost model really chooses."""

from random import Random

import numpy as np
import pytest

from aligner import Finder, libraries_for_find
from aligner.finding import searcher
from aligner.finding.collecting import store
from aligner.finding.planning import strategies
from index import Index, Reference
from index.kernels.reference import REGION_SHIFT
from seeddesign import SureseedError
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
from tests.naive.finding import concordant, reverse_complement

pytestmark = pytest.mark.kernels
TEXT = letters(Random(1), 400)


def finder_of(text, distance, **options):
    return Finder(
        Index.from_sequences(text if isinstance(text, dict) else {"c": text}, threads=1), distance, **options
    )


def places(hits):
    return [(hit.start, hit.strand, hit.cigar) for hit in hits]


@random_cases(25)
def test_mixed_lengths(random):
    distance, metric = random.randint(0, 5), random.choice(["hamming", "edit"])
    contigs = hard_contigs(random, 70)
    lengths = [*random.choices(range(16, 70), k=5), 1, distance + 1, 129]
    reads = [*hard_reads(random, contigs, lengths, 1, metric == "edit"), "", "N" * 30]
    finder = finder_of(contigs, distance, metric=metric)
    finder._searcher.planner.expected_reads = random.choice([0, 1e9])
    expected = sites_expected(finder.options, contigs, reads)
    assert sites_found(finder, contigs, reads) == expected
    for read, sites, counts in zip(reads, expected, finder.count(reads).tolist(), strict=True):
        wanted = [sum(site.distance == d for site in sites) for d in range(distance + 1)]
        assert counts == (wanted if len(read) > distance else [-1] * (distance + 1))


@random_cases(25)
def test_best_and_max_hits_cut_the_same_list(random):
    contigs, metric = hard_contigs(random, 14), random.choice(["hamming", "edit"])
    (read,) = hard_reads(random, contigs, [14], 1)
    everything = list(finder_of(contigs, 4, metric=metric).find(read))
    assert [hit.is_primary for hit in everything] == [rank == 0 for rank in range(len(everything))]
    best = [hit for hit in everything if hit.distance == everything[0].distance]
    for wanted, only_best in (everything, False), (best, True):
        for most in None, 2:
            hits = list(finder_of(contigs, 4, metric=metric, best=only_best, max_hits=most).find(read))
            assert places(hits) == places(wanted[:most])
            note = "hits_cut" if len(hits) < len(wanted) else None
            assert all((hit.hits, hit.note) == (len(wanted), note) for hit in hits)


@random_cases(60)
def test_pairs_are_all_the_concordant_ones(random):
    distance, metric = random.randint(0, 3), random.choice(["hamming", "edit"])
    contigs = hard_contigs(random, 24)
    text, reads = "".join(contigs.values()), []
    for _ in range(6):
        fragment = text[random.randrange(len(text) - 24) :][: random.randint(16, 70)]
        mates = [fragment[: random.randint(9, 24)], reverse_complement(fragment)[: random.randint(9, 24)]]
        reads += [
            mutated(random, mate, random.randint(0, distance), metric == "edit")
            for mate in random.sample(mates, 2)
        ]
    least = random.choice([1, 25, 40])
    most = random.choice([40, 55, 1_000_000])
    finder = finder_of(contigs, distance, metric=metric, min_insert=least, max_insert=most)
    singles = list(finder.find(reads))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "BLOCK", random.choice([5, 1000]))
        hits = list(finder.find(reads * 2, paired=True))
        counts = finder.count(reads, paired=True)
    for pair in range(len(reads)):
        mates = [[hit for hit in singles if hit.read == (2 * pair + mate) % len(reads)] for mate in (0, 1)]
        expected = concordant(*mates, least, most)
        found = [mates for mates in zip(hits[::2], hits[1::2], strict=True) if mates[0].read == 2 * pair]
        described = [
            sorted([(hit.contig, *places([hit])) for hit in mates] for mates in pairs)
            for pairs in (found, expected)
        ]
        assert described[0] == described[1]
        totals = [first.distance + second.distance for first, second in found]
        assert totals == sorted(totals)
        assert counts[pair % len(counts)].tolist() == [totals.count(d) for d in range(2 * distance + 1)]
        assert all(hit.is_proper_pair and hit.hits == len(found) for mates in found for hit in mates)


def test_the_example_of_the_perfseeb_paper():
    """Seed 101011 finds position 8, counted from 1, where seed 1111 finds nothing."""
    text, read = "CTTGTCGTTGGAGATCGGAAGAGCA", "TAGGTGCTCG"
    (hit,) = finder_of(text, 3, seeds="101011", allow_lossy=True).find(read)
    assert (hit.start + 1, hit.strand, hit.distance, hit.note) == (8, 1, 3, "lossy_seeds")
    (missed,) = finder_of(text, 3, seeds="1111", allow_lossy=True).find(read)
    assert (missed.is_mapped, missed.note) == (False, "lossy_seeds")


def test_a_lossy_seed_is_refused_with_a_witness_that_it_misses():
    with pytest.raises(SureseedError, match="not lossless for 20 bases and 2 mismatches") as refusal:
        finder_of(TEXT, 2, seeds="110101011001011").find(TEXT[:20])
    read = list(TEXT[:20])
    for place in map(int, str(refusal.value).split(" at ")[1].split(" (")[0].split(",")):
        read[place] = reverse_complement(read[place])
    read = "".join(read)
    assert places(finder_of(TEXT, 2).find(read)) == [(0, 1, "20M")]
    assert not any(
        hit.is_mapped for hit in finder_of(TEXT, 2, seeds="110101011001011", allow_lossy=True).find(read)
    )


@random_cases(10)
def test_given_seeds_keep_the_guarantee_for_reads_too_short_for_them(random):
    contigs = hard_contigs(random, 40)
    reads = hard_reads(random, contigs, [25, 25, 25, 40, 12], 2)
    finder = finder_of(contigs, 2, seeds="1110100111010011101")
    assert sites_found(finder, contigs, reads) == sites_expected(finder.options, contigs, reads)


def test_a_palindrome_has_a_placement_on_each_strand():
    half = TEXT[100:112]
    read = half + reverse_complement(half)
    for metric in "hamming", "edit":
        hits = finder_of(TEXT[:50] + read + TEXT[50:90], 1, metric=metric).find(read)
        assert sorted(places(hits)) == [(50, -1, "24M"), (50, 1, "24M")]


@pytest.mark.parametrize("strand", [1, -1])
@pytest.mark.parametrize(
    ("read", "start", "cigar"),
    [
        ("GATTCGCATGAAAACTGGCTCATG", 3, "10M2D14M"),  # a gap in a run lies leftmost, in one piece
        ("GATTCGCATGAAAAAAACTGGCTCATG", 3, "10M1I16M"),
        ("CATTCGCATGAAAAAACTGGCTCATC", 3, "26M"),  # mismatches at the ends are not turned into gaps
        ("TTACCGATTCGCATGAAAAAACT", 0, "2I21M"),  # it hangs over the contig's start
        ("GCATGAAAAAACTGGCTCATGGTCAA", 8, "24M2I"),
    ],
)
def test_cigars(read, start, cigar, strand):
    finder = finder_of(
        {"a": TEXT[:40], "b": "ACCGATTCGCATGAAAAAACTGGCTCATGGTC", "c": "AA" + TEXT[50:90]}, 2, metric="edit"
    )
    assert places(finder.find(read if strand == 1 else reverse_complement(read))) == [(start, strand, cigar)]


@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_a_read_of_ten_thousand_bases(metric):
    text = letters(Random(2), 12_000)
    read = text[1000:6000] + "NN" + text[6002:10_999] + "N"
    finder = finder_of(text, 3, metric=metric)
    hits = finder.find([text[:100], read, "N" + read[1:]])
    assert [(hit.read, hit.start, hit.distance) for hit in hits] == [(0, 0, 0), (1, 1000, 3)]


@pytest.mark.parametrize("strategy", ["scan", "library"])
@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_more_hits_than_any_buffer_holds(monkeypatch, strategy, metric):
    """Every stage must stop and resume, and the hits must be merged from a file."""
    edit, copies = metric == "edit", 70_000
    plans = (
        strategies.scans(12, 1, edit) if strategy == "scan" else strategies.new_library_plans(12, 1, 1, edit)
    )
    force(monkeypatch, lambda *_, plan=list(plans)[-1]: plan)
    monkeypatch.setattr(store, "WORDS_IN_MEMORY", 20_000)
    finder = finder_of("ACGGTCATTGCAGGGG" * copies, 1, metric=metric, max_hits=3)
    assert finder.count(["ACGGTCATTGCA", "TGCAATGTCCGT"]).tolist() == [[copies, 0], [0, copies]]
    primary, *others = finder.find("ACGGTCATTGCA")
    assert primary.is_primary and primary.start % 16 == 0 and primary.start > 16 * store.BLOCK
    assert [(hit.start, hit.hits) for hit in others] == [(0, copies), (16, copies)]


def test_positions_past_two_to_the_31():
    """The pages of the long contigs are never written, so they take no memory."""
    small, before = Index.from_sequences({"c": TEXT}).reference.packed, 2**31 + 1024
    arrays = {}
    for name, shift in ("planes", 5), ("unknown", 6), ("has_unknown", REGION_SHIFT):
        array = getattr(small, name)
        arrays[name] = np.zeros((before >> shift) + len(array), array.dtype)
        arrays[name][before >> shift :] = array
    packed = small._replace(contig_starts=np.array([0, 2**30, before, before + len(TEXT)]), **arrays)
    finder = Finder(Index(Reference(("a", "b", "c"), packed)), 1, metric="edit", max_size=1)
    hits = list(finder.find([TEXT[10:60], reverse_complement(TEXT[200:225] + TEXT[226:250])], paired=True))
    assert [(hit.contig, hit.start, hit.end) for hit in hits] == [("c", 10, 60), ("c", 200, 250)]


def test_libraries_that_do_not_fit_together_are_taken_in_turn(monkeypatch):
    random = Random(3)
    contigs = {"c": letters(random, 3000), **hard_contigs(random, 25)}
    reads = hard_reads(random, contigs, [25] * 200, 2)
    family = "11111111,1111011110001111,11110000111100001111"
    expected = list(finder_of(contigs, 2).find(reads))
    finder, most_loaded, load = finder_of(contigs, 2, seeds=family, max_size=30_000), [], Index.library
    finder.index.threads = 2
    monkeypatch.setattr(searcher, "SLICE_SECONDS", 0)
    monkeypatch.setattr(
        Index, "library", lambda *key: (load(*key), most_loaded.append(len(finder.index.loaded)))[0]
    )
    assert list(finder.find(reads)) == expected
    assert most_loaded == [1, 1, 1]


@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_a_size_cap_is_met_with_a_stride_and_the_saved_library_is_used(tmp_path, metric):
    random = Random(4)
    contigs = {"c": letters(random, 200_000)}
    reads = hard_reads(random, contigs, [100, 101, 150] * 100, 3, metric == "edit")
    index = Index(Index.from_sequences(contigs).reference, tmp_path / "index", threads=1)
    libraries = libraries_for_find(index, 100, 3, 400_000, metric)
    assert [stride > 3 for _, stride in libraries] == [True]
    index.save_all(libraries)
    index.release()
    assert list(Finder(index, 3, metric=metric).find(reads)) == list(
        finder_of(contigs, 3, metric=metric, max_size=1).find(reads)
    )
    assert list(index.loaded) == libraries
    with pytest.raises(SureseedError, match="raise --max-size"):
        libraries_for_find(index, 100, 3, 50_000, metric)


def test_a_library_is_built_only_when_the_queries_pay_for_it():
    random = Random(5)
    contigs = {"c": letters(random, 1_000_000)}
    finder = finder_of(contigs, 2)
    finder.count(contigs["c"][:50])
    assert not finder.index.loaded
    reads = [contigs["c"][start : start + random.randint(50, 100)] for start in range(0, 900_000, 100)]
    assert np.all(finder.count(reads) == [1, 0, 0])
    assert 1 <= len(finder.index.loaded) <= 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_distance": 32}, "from 0 to 31"),
        ({"max_distance": 16, "metric": "edit"}, "from 0 to 15"),
        ({"metric": "levenshtein"}, "hamming or edit"),
        ({"max_hits": 0}, "at least 1"),
        ({"pam": "NXG"}, "IUPAC"),
        ({"pam_side": "left"}, "3 or 5"),
        ({"min_insert": 500, "max_insert": 400}, "least first"),
        ({"seeds": "111", "metric": "edit"}, "indels"),
        ({"allow_lossy": True}, "needs --seeds"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(SureseedError, match=message):
        Finder("never opened.fa", **{"max_distance": 1, **options})
