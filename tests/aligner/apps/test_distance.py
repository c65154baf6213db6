import io
import random
from unittest import mock

import numpy as np
import pytest
from Bio import Phylo
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import Distances, distances
from aligner.apps.distance import pairs
from aligner.apps.oligos.strands import reverse_strand
from aligner.cli.main import cli
from index import Index
from seeddesign import SureseedError, parse_seeds
from tests.aligner.apps.genomes import COMPLEMENT, near_copy, random_bases, write_fasta
from tests.naive import distances as naive

pytestmark = pytest.mark.kernels
MEASURES = pytest.mark.parametrize("measure", ["coverage", "hits"])
GENOME = random_bases(random.Random(1), 40_000)


def mutated(text, share, random_seed=2):
    chooser, letters = random.Random(random_seed), list(text)
    for place in chooser.sample(range(len(text)), round(share * len(text))):
        letters[place] = chooser.choice("ACGT".replace(letters[place], ""))
    return "".join(letters)


def distance(one, other, measure="coverage", **options):
    return distances({"one": one, "other": other}, measure, threads=1, **options).matrix[0, 1]


@MEASURES
@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.sampled_from([["11011"], ["1101011", "11111", "101101"], ["111" + "0" * 62 + "11"]]),
)
def test_tallies_equal_the_naive_ones(measure, random_seed, patterns):
    chooser = random.Random(random_seed)
    unit = random_bases(chooser, 80)
    queries = [
        near_copy(chooser, unit[: chooser.choice([3, 40, 80, 80])], 6) for _ in range(chooser.randint(1, 2))
    ]
    text = near_copy(chooser, unit, 8) + near_copy(chooser, unit[10:40], 2)
    cut = chooser.randrange(1, len(text))
    targets = [text[:cut], text[cut:]]
    query, target = (
        Index.from_sequences(dict(zip("ab", each, strict=False)), 1) for each in (queries, targets)
    )
    (batch,) = pairs.batches(query.reference, reverse_strand(query.reference))
    with mock.patch.object(pairs, "COPIES", 40):
        found = pairs.found_in(target, parse_seeds(patterns), measure, batch)
    twin = naive.ordered_coverage if measure == "coverage" else naive.shared_words
    assert list(found) == naive.on_better_strand(twin, patterns, queries, targets)


@MEASURES
@pytest.mark.parametrize("share", [0, 0.001, 0.02, 0.1, 0.25])
def test_distance_is_the_share_of_substitutions(measure, share):
    assert distance(GENOME, mutated(GENOME, share), measure) == pytest.approx(share, rel=0.06, abs=1e-9)


@MEASURES
def test_strand_rotation_inversion_and_unknown_bases_matter_little(measure):
    other = mutated(GENOME, 0.05)
    reverse = other.translate(COMPLEMENT)[::-1]
    forms = [reverse, other[20_000:] + other[:20_000], other[:20_000] + reverse[:20_000], other.lower()]
    forms += [other[:9000] + "N" * 5000 + other[14_000:-1], other[:7000]]
    for form in forms:
        assert distance(GENOME, form, measure) == pytest.approx(0.05, abs=0.013)


def test_only_coverage_sees_order():
    pieces = [GENOME[start : start + 200] for start in range(0, len(GENOME), 200)]
    shuffled = "".join(random.Random(3).sample(pieces, len(pieces)))
    assert distance(GENOME, shuffled, "hits") < 0.02 < 0.2 < distance(GENOME, shuffled, "coverage")


@MEASURES
def test_unrelated_sequences_are_far_and_flagged(measure, caplog):
    assert distance(GENOME, random_bases(random.Random(5), 40_000), measure) > 0.4
    assert "little more than chance" in caplog.text


@MEASURES
def test_repeats_keep_their_distance_without_all_their_pairs(measure):
    # All pairs of equal words here would be 10 ** 10 hits.
    repeats = GENOME[:3000] + "A" * 70_000 + "ACGGT" * 6000 + GENOME[3000:3171] * 200
    assert distance(repeats, repeats, measure) == 0
    changed = mutated(repeats, 0.02)
    assert distance(repeats + "C", changed, measure) == pytest.approx(0.02, abs=0.004)
    # Out of step, a repeat has to be found anew, which costs part of a window each time.
    for target in repeats[2000:] + GENOME[5000:], GENOME[5000:] + repeats:
        assert 0.015 < distance(target, changed, measure) < 0.07


def test_threads_batches_and_order_have_no_effect():
    genomes = {"a": GENOME * 2, "b": mutated(GENOME * 2, 0.1), "c": mutated(GENOME * 2, 0.2)}
    forward, backward = distances(genomes, threads=1), distances(dict(reversed(genomes.items())), threads=3)
    assert (forward.matrix == backward.matrix[::-1, ::-1]).all()


def run(*arguments):
    return CliRunner().invoke(cli, ["distance", *map(str, arguments)], catch_exceptions=False).stdout


def test_the_samples_viruses(samples, tmp_path):
    lines = run(samples / "viruses.fa", "--tree", tmp_path / "tree.nwk").splitlines()
    assert lines[0] == "4"
    assert [line.split()[0] for line in lines[1:]] == [
        "NC_004830.2",
        "NC_006494.1",
        "HM067437.1",
        "HM067438.1",
    ]
    matrix = np.array([line.split()[1:] for line in lines[1:]], float)
    assert (matrix == matrix.T).all()
    # The two isolates are recombinants of the two viruses, which differ at about 16% of their bases.
    assert matrix.max() == matrix[0, 1] == pytest.approx(0.16, abs=0.02)
    assert Phylo.read(tmp_path / "tree.nwk", "newick").count_terminals() == 4


def test_files_are_genomes_and_name_the_rows(tmp_path):
    one = write_fasta(tmp_path / "strain 1.fasta", {"x": GENOME[:9000]})
    other = write_fasta(tmp_path / "s2.v1.fa", {"y": GENOME[5000:9000], "z": GENOME[:5000]})
    run(one, other, "-o", tmp_path / "out.tsv", "--measure", "hits")
    rows = [line.split("\t") for line in (tmp_path / "out.tsv").read_text().splitlines()]
    assert rows[0] == ["name", "strain_1", "s2.v1"]
    assert float(rows[1][2]) < 0.001
    assert run(one, other, "--per", "record", "--format", "tsv").startswith("name\tx\ty\tz\n")


def test_tree_keeps_additive_distances_and_odd_names():
    names = "Inner1", "a:b", "it's", "d(1)"
    matrix = np.array([[0, 3, 8, 9], [3, 0, 9, 10], [8, 9, 0, 9], [9, 10, 9, 0]]) / 100
    tree = Phylo.read(io.StringIO(Distances(names, matrix).newick()), "newick")
    leaves = {leaf.name: leaf for leaf in tree.get_terminals()}
    assert np.allclose([[tree.distance(leaves[a], leaves[b]) for a in names] for b in names], matrix)
    pair = Phylo.read(io.StringIO(Distances(("a", "b"), matrix[:2, :2]).newick()), "newick")
    assert pair.distance("a", "b") == pytest.approx(0.03)


def test_refusals_leave_no_output(tmp_path):
    one = write_fasta(tmp_path / "one.fa", {"x": GENOME[:500]})
    short = write_fasta(tmp_path / "short.fa", {"x": "ACGT"})
    for arguments, message in [
        ([one], "two sequences or more"),
        ([one, one], "given twice"),
        ([one, short], "short has no run of known bases"),
        ([one, short, "--tree", one], "also the input"),
        ([one, short, "--seeds", "1" * 257], "spans of at most 256"),
    ]:
        with pytest.raises(SureseedError, match=message):
            run(*arguments, "-o", tmp_path / "out.phy")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one.fa", "short.fa"]
