"""Covers from an anchored library find what brute force finds."""

from collections import Counter
from random import Random

import pytest

from aligner import Finder, FindOptions, ReadFiles, find_hits
from aligner.finding.anchored import covering
from aligner.finding.planning import strategies
from aligner.finding.planning.chooser import Chooser
from aligner.io.reads import batch_of
from index import Index, open_index
from index.anchors.seed import AnchoredSeed
from tests.aligner.finding.cases import (
    hard_contigs,
    hard_reads,
    letters,
    mutated,
    random_cases,
    sites_expected,
    sites_found,
)
from tests.naive.finding import reverse_complement

pytestmark = pytest.mark.kernels
LIBRARIES = [("1" * 13, 1), ("1" * 13, 2), ("1" * 13, 4), ("1" * 15, 3), ("1" * 13, 6), ("@" * 17, 4)]


def force_anchors(patch, library, options):
    """Gives the count of the classes that took each strategy."""
    taken = Counter()

    def choose(self, reads, *_):
        plans = (
            [] if reads.anchorless else list(strategies.anchors(*library, reads.length, options.max_distance))
        )
        plan = [*plans, *strategies.scans(reads.length, options.max_distance, options.metric == "edit")][0]
        taken["anchorless" if reads.anchorless else plan.strategy] += 1
        return plan

    patch.setattr(Chooser, "choose", choose)
    return taken


@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_hard_cases(metric):
    taken = Counter()

    @random_cases(60 if metric == "hamming" else 20)
    def run(random):
        (pattern, stride), distance = random.choice(LIBRARIES), random.randint(0, 5)
        piece = len(pattern) + 2 * stride - 1
        length = piece * random.randint(distance // 2 + 1, min(distance + 1, 4)) + random.choice(
            [-1, 0, 0, 3]
        )
        extras = random.choice([{}, {}, {"iupac": True}, {"pam": "R", "pam_side": random.choice([3, 5])}])
        contigs = hard_contigs(random, length)
        alphabet = "ACGTRYKNB" if "iupac" in extras else "ACGTACGTN"
        reads = hard_reads(random, contigs, [length] * 3 + [length + 9], distance, metric == "edit", alphabet)
        finder = Finder(Index.from_sequences(contigs, threads=1), distance, metric=metric, **extras)
        with pytest.MonkeyPatch.context() as patch:
            counts = force_anchors(patch, (AnchoredSeed(pattern), stride), finder.options)
            patch.setattr(covering, "BUFFER_SIZE", random.choice([16, 1 << 16]))
            assert sites_found(finder, contigs, reads) == sites_expected(finder.options, contigs, reads)
        taken.update(counts)

    run()
    assert taken["anchors"] > 15


def single_errors(text, indels):
    for place in range(len(text)):
        for letter in ["A", "C", "G", "T", "N", *[""] * indels]:
            yield text[:place] + letter + text[place + 1 :]
            if indels and letter and place:
                yield text[:place] + letter + text[place:]


def agree_with_scan(contigs, reads, library, distance, **options):
    """The scan stands in for brute force, which it equals, where that would be slow. Gives the hits."""
    index = Index.from_sequences(contigs, threads=1)
    with pytest.MonkeyPatch.context() as patch:
        finder = Finder(index, distance, **options)
        taken = force_anchors(patch, library, finder.options)
        hits = list(finder.find(reads))
        assert set(taken) == {"anchors"}
        patch.setattr(strategies, "anchors", lambda *_: [])
        assert hits == list(Finder(index, distance, **options).find(reads))
    return hits


@pytest.mark.parametrize("metric", ["hamming", "edit"])
@pytest.mark.parametrize(("pattern", "stride"), [("1" * 13, 1), ("1" * 21, 4), ("@" * 33, 2)])
def test_one_region_finds_every_single_error(pattern, stride, metric):
    """Also an unknown letter of the reference, alone or at the end of a run."""
    least = len(pattern) + 2 * stride - 1
    # A longer read has room for two pieces, which share ever fewer bases.
    for number, length in enumerate([least] * 4 + [*range(least + 1, min(2 * len(pattern), 66), 3)]):
        read = letters(Random(number), length, "AACGT")
        copies = [*single_errors(read, metric == "edit")]
        copies += ["NNN" + read[1:], read[:-1] + "NNN"]
        contigs = {f"c{place}": f"CA{copy}TG" for place, copy in enumerate(copies)}
        reads = [read, reverse_complement(read)]
        hits = agree_with_scan(contigs, reads, (AnchoredSeed(pattern), stride), 1, metric=metric)
        assert len({(hit.read, hit.contig) for hit in hits}) == 2 * len(contigs)


@pytest.mark.parametrize("metric", ["hamming", "edit"])
@pytest.mark.parametrize(("length", "distance"), [(64, 1), (100, 3), (150, 5), (1500, 15)])
def test_crowded_lists(length, distance, metric):
    """So many copies that the longer windows are used, and their neighbours."""
    random, edit = Random(length), metric == "edit"
    unit = letters(random, length + 10)
    copies = [mutated(random, unit, random.randint(0, 6), edit) for _ in range(900 if length < 1000 else 20)]
    contigs = {
        "repeats": "".join(copies),
        "unique": letters(random, 4 * 900 * len(unit) * (length < 1000) + 1),
    }
    reads = [mutated(random, copy, 1, edit, "ACGT")[:length] for copy in copies[:20]]
    reads += map(reverse_complement, reads[:5])
    assert len(agree_with_scan(contigs, reads, (AnchoredSeed("1" * 21), 4), distance, metric=metric)) > 25


@pytest.mark.parametrize("metric", ["hamming", "edit"])
@pytest.mark.parametrize("seed", range(3))
def test_regions_with_an_error_replace_the_pieces_in_a_repeat(monkeypatch, seed, metric):
    """One of any four pieces lies in the read's crowded half, so the other half must stand for all errors."""
    random, copies, library = Random(seed), 8000, (AnchoredSeed("1" * 17), 2)
    read = letters(random, 100)
    near = [mutated(random, read, 3, metric == "edit") for _ in range(100)]
    contigs = {
        "near": "GG".join(near),
        "far": "".join(read[50:] + letters(random, 9) for _ in range(copies)),
    }
    reads = [read, reverse_complement(read)]
    assert len(agree_with_scan(contigs, reads, library, 3, metric=metric)) == 2 * len(near)
    finder, counts = Finder(Index.from_sequences(contigs, threads=1), 3, metric=metric), Counter()
    force_anchors(monkeypatch, library, finder.options)
    list(finder._searcher.search(batch_of([read]), counts))
    assert counts["candidates"] < copies


@random_cases(40)
def test_reads_that_just_hold_their_regions_have_a_cover(random):
    """No region has a base to spare, so the spacing of the anchors must not decide."""
    (pattern, stride), regions = random.choice(LIBRARIES[:4]), random.randint(1, 5)
    least, text = len(pattern) + 2 * stride - 1, letters(random, 400)
    reads = [text[start : start + regions * least] for start in range(200)]
    hits = agree_with_scan({"c": text}, reads, (AnchoredSeed(pattern), stride), 2 * regions - 1)
    assert len({hit.read for hit in hits}) == len(reads)


@pytest.mark.parametrize("anchorless", [1, 3000])
def test_only_many_reads_without_anchors_have_a_library_built(tmp_path, anchorless):
    reference, reads, text = tmp_path / "ref.fa", tmp_path / "reads.txt", letters(Random(2), 300_000)
    reference.write_text(f">c\n{text}\n")
    open_index(reference).save(AnchoredSeed("1" * 21), 4)
    whole = [text[start : start + 40] for start in range(0, 300_000, 50)]
    broken = [read[:20] + "N" + read[21:] for read in whole[:anchorless]]
    reads.write_text("\n".join(whole + broken) + "\n")
    summary = find_hits(reference, ReadFiles(reads), FindOptions(0, iupac=True), None)
    assert summary.hits == len(whole) + anchorless
    if anchorless == 1:
        assert summary.strategies == {"anchors": len(whole), "scan": 1}
    else:
        assert summary.strategies["seed"] > anchorless / 2
