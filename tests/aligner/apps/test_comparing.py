import csv
import json
from collections import Counter
from html.parser import HTMLParser
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import compare_seeds, comparison_text
from aligner.apps.comparing import sample, trial
from aligner.apps.comparing.seed_sets import SeedSet, radius_of
from seeddesign import SureseedError, parse_seeds
from seeddesign.lossless import max_mismatches
from tests.aligner.apps.genomes import near_copy, random_bases, repetitive_contigs, write_fasta
from tests.naive import comparing as naive

PATTERNS = st.one_of(
    st.from_regex(r"\A[1@]1[01@]{2,12}(0{55})?[1@]\Z"),
    st.from_regex(r"\A1[01]{2,12}1\Z"),
    st.from_regex(r"\A11[01]{3}0{58,64}[01]{3}11\Z"),
)
FAMILIES = st.lists(PATTERNS, min_size=1, max_size=3, unique=True)


def files_of(folder, contigs, reads):
    named = {f"r{number}": read for number, read in enumerate(reads)}
    return write_fasta(folder / "ref.fa", contigs), write_fasta(folder / "reads.fa", named)


def rows_of(path):
    with path.open() as lines:
        return list(csv.reader(lines, delimiter="\t"))[1:]


def check_against_naive(folder, contigs, reads, family, mismatches, threads=1):
    tables = {"per_read": folder / "reads.tsv", "positions": folder / "positions.tsv"}
    files = files_of(folder, contigs, reads)
    comparison = compare_seeds(
        *files, [family], mismatches=mismatches, read_length=20, threads=threads, **tables
    )
    (result,) = comparison.sets
    found = [naive.candidates(contigs, read, family) for read in reads]
    assert sorted(row[1:] for row in rows_of(tables["positions"])) == sorted(
        [f"r{number}", *map(str, place), str(distance)]
        for number, places in enumerate(found)
        for place, distance in places.items()
    )
    best = [min(places.values(), default=".") for places in found]
    reaching = [list(places.values()).count(least) for places, least in zip(found, best, strict=True)]
    hits = [sum(d <= mismatches < len(read) for d in found[n].values()) for n, read in enumerate(reads)]
    columns = zip(map(len, reads), map(len, found), best, reaching, hits, strict=True)
    assert [row[2:] for row in rows_of(tables["per_read"])] == [list(map(str, row)) for row in columns]
    assert (result.candidates, result.best_positions) == (sum(map(len, found)), sum(reaching))
    by_best = Counter({group.mismatches: group.reads for group in result.by_best})
    assert by_best + Counter({".": result.reads_without_candidate}) == Counter(best)
    assert result.missed_hits == sum(naive.hit_count(contigs, read, mismatches) for read in reads) - sum(hits)
    return result


@pytest.mark.kernels
@settings(max_examples=30)
@given(st.integers(0, 10**6), FAMILIES, st.sampled_from([2, 20, 63, 64, 65, 128, 129]), st.integers(0, 5))
def test_counts_equal_the_naive_ones(tmp_path_factory, number, family, length, mismatches):
    random = Random(number)
    unit = random_bases(random, length + 20)
    contigs = repetitive_contigs(random, length // 2 + 10, 1, unit)
    reads = [near_copy(random, unit[at : at + length - at % 2], at) for at in (0, 2, 5)]
    reads.append("".join(contigs.values())[-length:])
    check_against_naive(tmp_path_factory.mktemp("naive"), contigs, reads, family, mismatches)


@pytest.mark.kernels
@pytest.mark.parametrize("length", [65, 1030])
def test_windows_far_from_and_near_to_borders(tmp_path, length):
    """Windows take a quicker path in regions without a contig's end or an unknown letter."""
    random = Random(length)
    genome = random_bases(random, 4095) + "N" + random_bases(random, 5200)
    contigs = {"a": genome[:8192], "b": genome[8192:]}
    starts = [2100, 4096 - length, 4095, 6150, 8193 - length] if length < 1000 else [3070]
    reads = [genome[at : at + length].replace("N", "A") for at in starts]
    reads.append(near_copy(random, reads[0], 6))
    assert check_against_naive(
        tmp_path, contigs, reads[: 1 if length > 1000 else None], ["1101011", "111111"], 2
    ).hits


@pytest.mark.kernels
def test_hash_collisions_are_not_counted(tmp_path, monkeypatch):
    """In a library of one bucket, every look-up collides with one window in 256."""
    monkeypatch.setattr("index.driver.building.bucket_count", lambda *_: 1)
    random = Random(4)
    genome = random_bases(random, 2000)
    reads = [near_copy(random, genome[at : at + 30], 3) for at in range(0, 500, 100)]
    assert (
        0
        < check_against_naive(tmp_path, {"c": genome}, reads, ["11111011111", "1101111111"], 3).candidates
        < 20
    )


@pytest.mark.kernels
def test_a_read_with_more_candidates_than_a_buffer_holds(tmp_path, monkeypatch):
    monkeypatch.setattr(sample, "BATCH_READS", 2)
    monkeypatch.setattr(sample, "READS_A_LENGTH", 0)
    files = files_of(tmp_path, {"a": "A" * 150_000}, ["A" * 12, "T" * 12, "C" * 12, "A" * 11 + "C", "A" * 12])
    (result,) = compare_seeds(*files, "1111011,11111", mismatches=0, threads=2).sets
    assert (result.candidates, result.hits, result.missed_hits) == (4 * 149_989, 3 * 149_989, 0)


@pytest.fixture
def repeats(tmp_path):
    random = Random(5)
    unit = random_bases(random, 40)
    genome = (
        "".join(near_copy(random, unit, 4) for _ in range(15)).replace("N", "A").replace("R", "A") + "AC" * 20
    )
    reads = [near_copy(random, genome[at : at + 40], at % 7) for at in range(0, 600, 40)]
    return {"c": genome}, reads, files_of(tmp_path, {"c": genome}, reads)


def test_cascade_and_verdict(repeats):
    contigs, reads, files = repeats
    names = ["lossless:4", "1" * 41, "lossless:1", "111111111111,1", "lossless:2", "contiguous:2"]
    comparison = compare_seeds(*files, names, mismatches=2)
    sets = {each.name: each for each in comparison.sets}
    assert list(sets) == names
    assert [each.radius for each in comparison.sets] == [4, -1, 1, 39, 2, 2]
    assert [each.missed_hits > 0 for each in comparison.sets] == [False, True, True, False, False, False]
    assert comparison.verdict[0].startswith("lossless:2 is the cheapest")

    assert [step.name for step in comparison.cascade] == ["lossless:1", "lossless:2", "lossless:4", names[3]]
    left, spent, base = reads, 0, sets["lossless:1"].candidates
    for step in comparison.cascade:
        found = [naive.candidates(contigs, read, sets[step.name].seeds) for read in left]
        spent += sum(map(len, found))
        assert (step.reads, step.cost) == (len(left), spent / base)
        left = [read for read in left if not naive.hit_count(contigs, read, step.radius)]
    assert comparison.cascade[1].cost_after_first == comparison.cascade[1].cost < comparison.cascade[2].cost


@pytest.mark.kernels
def test_library_figures(repeats):
    contigs, _, files = repeats
    (result,) = compare_seeds(*files, "11011").sets
    counts = naive.signature_counts(contigs["c"], "11011")
    assert result.library_entries == sum(counts.values())
    assert [bucket.windows for bucket in result.largest_buckets] == sorted(counts.values())[:-6:-1]
    assert all(counts[bucket.bases] == bucket.windows for bucket in result.largest_buckets)


def test_one_library_is_in_memory_at_a_time(repeats, monkeypatch):
    held, count = [], trial.Trial.count
    monkeypatch.setattr(
        trial.Trial, "count", lambda own, *rest: held.append(len(own.index.loaded)) or count(own, *rest)
    )
    compare_seeds(*repeats[2], "shrimp2")
    assert held == [1, 1, 1]


@given(FAMILIES, st.integers(1, 30))
@settings(max_examples=25)
def test_radius_by_automaton_equals_radius_by_search(family, length):
    assert radius_of(SeedSet("", parse_seeds(family)), length) == max_mismatches(family, length)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = Counter(), set(), ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags[tag] += 1
        self.attributes |= dict(attrs).keys()

    def handle_data(self, data):
        self.text += data


def test_command_and_page(sureseed, repeats, tmp_path):
    odd = tmp_path / '<img src=x onerror="alert(1)">&amp;\t[red].txt'
    odd.write_text("##-#-###\n1111*1\n")
    reads = repeats[2][1].read_text()
    arguments = ["--seeds", odd, "--seeds", "lossless:3", "--json", "--html", tmp_path / "out.html"]
    report = json.loads(sureseed("compare", repeats[2][0], "-", *arguments, input=reads).stdout)
    shown = str(odd).replace("\t", "?")
    assert [each["name"] for each in report["sets"]] == [shown, "lossless:3"]
    assert report["sets"][0]["seeds"] == ["11010111", "111101"]
    page = Page(tmp_path / "out.html")
    assert shown in page.text and report["verdict"][0] in page.text
    assert f"{report['sets'][0]['candidates']:,}" in page.text
    assert page.tags["svg"] == 2 + 3
    assert (
        not {"src", "href", "onerror"} & page.attributes and not {"img", "script", "link"} & page.tags.keys()
    )


def test_default_line_up_suits_the_usual_reads(tmp_path):
    random = Random(6)
    genome = random_bases(random, 20_000)
    reads = [genome[:60], genome[5:45], "ACGT", "", genome[:10_001], genome[9:69], genome[:60]]
    files = files_of(tmp_path, {"c": genome}, reads)
    comparison = compare_seeds(*files, max_reads=5)
    assert (comparison.reads, comparison.read_length, comparison.shorter_reads) == (5, 40, 2)
    names = ["lossless:2", "lossless:3", "lossless:4", "contiguous:3", "bfast", "shrimp2-w18"]
    assert [each.name for each in comparison.sets] == names
    designed = comparison.sets[1]
    assert (
        designed.missed_hits == designed.missed_in_shorter_reads == naive.hit_count({"c": genome}, "ACGT", 3)
    )
    assert "only in shorter reads. But it leaves" in comparison.verdict[0]
    assert comparison.sets[3].seeds == ["1" * 10]
    assert all(name in comparison_text(comparison) for name in names)


@pytest.mark.parametrize(("trimmed", "length"), [(2, 50), (3, 30)])
def test_a_hundredth_of_the_reads_do_not_set_the_length(tmp_path, trimmed, length):
    files = files_of(tmp_path, {"c": "ACGT"}, ["A" * 30] * trimmed + ["A" * 50] * (200 - trimmed))
    assert compare_seeds(*files, "11").read_length == length


def test_no_reads(tmp_path):
    files = files_of(tmp_path, {"c": "ACGT"}, [])
    comparison = compare_seeds(*files, "11", html=tmp_path / "out.html")
    assert (comparison.reads, comparison.sets[0].candidates) == (0, 0)
    assert "no reads" in comparison_text(comparison) and "no reads" in Page(tmp_path / "out.html").text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sets": ["lossless:x"]}, "number of mismatches"),
        ({"sets": ["lossless:40"]}, "at least 41 bases"),
        ({"sets": ["0110"]}, "start and end"),
        ({"identity": 2}, "identity"),
        ({"mismatches": 99}, "distance"),
        ({"max_reads": 0}, "at least 1"),
        ({"read_length": 10**6}, "10,000"),
    ],
)
def test_refusals_leave_no_file(repeats, tmp_path, settings, message):
    with pytest.raises(SureseedError, match=message):
        compare_seeds(*repeats[2], html=tmp_path / "out.html", **settings)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["reads.fa", "ref.fa"]


def test_an_input_is_never_overwritten(repeats):
    with pytest.raises(SureseedError, match="also the input"):
        compare_seeds(*repeats[2], per_read=repeats[2][1])


def test_two_mate_files_and_the_reads_that_the_winner_leaves(sureseed, tmp_path):
    genome = random_bases(Random(7), 2000)
    near = {f"r{n}": genome[100 * n : 100 * n + 60] for n in range(10)}
    far = {
        name: "".join("N" if at % 15 == 7 else base for at, base in enumerate(text))
        for name, text in near.items()
    }
    files = [write_fasta(tmp_path / f"{n}.fa", each) for n, each in enumerate([{"g": genome}, near, far])]
    result = json.loads(
        sureseed("compare", *files, "--seeds", "1" * 20, "--seeds", "1" * 11, "-k", 1, "--json").stdout
    )
    assert result["reads"] == 20
    assert f"leaves 10 of the reads (50%) without a candidate; {'1' * 11} leaves 0" in result["verdict"][0]
