"""The scan beside PAMs finds what brute force finds, wherever the errors fall among its pieces."""

from itertools import combinations_with_replacement
from random import Random

import pytest

from aligner import Finder
from aligner.finding import pams
from aligner.finding.planning import strategies
from index import Index
from tests.aligner.finding.cases import (
    force,
    hard_contigs,
    hard_reads,
    letters,
    random_cases,
    sites_expected,
    sites_found,
)
from tests.naive.finding import reverse_complement

pytestmark = pytest.mark.kernels


def finder_of(patch, contigs, distance, metric, **options):
    force(patch, lambda length, _: strategies.beside_pams(length, distance, metric == "edit"))
    return Finder(Index.from_sequences(contigs, threads=1), distance, metric=metric, **options)


@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_hard_cases(metric):
    hits = []

    @random_cases(60)
    def run(random):
        distance, iupac = random.choice([0, 1, 2, 3, 3, 4, 5, 6, 15]), random.random() < 0.3
        length = max(random.choice([5, 12, 20, 20, 29, 32, 33, 70]), distance + 1)
        contigs, alphabet = hard_contigs(random, length), "ACGTRYKNB" if iupac else "ACGTACGTN"
        reads = hard_reads(random, contigs, [length] * 3 + [length + 1], distance, metric == "edit", alphabet)
        rules = {"pam": random.choice(["NGG", "R", "tb", "N", "BNV"]), "pam_side": random.choice([3, 5])}
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(pams, "GUIDES_A_PASS", random.choice([3, 256]))
            finder = finder_of(patch, contigs, distance, metric, iupac=iupac, **rules)
            expected = sites_expected(finder.options, contigs, reads)
            assert sites_found(finder, contigs, reads) == expected
        hits.append(any(expected))

    run()
    assert sum(hits) > 30


def with_errors(guide, places, kind):
    site = list(guide)
    for place in places:
        other = reverse_complement(guide[place])
        site[place] = {"changed": other, "unknown": "N", "lost": "", "gained": other + site[place]}[kind]
    return "".join(site)


@pytest.mark.parametrize("side", [3, 5])
@pytest.mark.parametrize("kind", ["changed", "unknown", "lost", "gained"])
@pytest.mark.parametrize("distance", [1, 2, 3, 4])
def test_errors_at_any_places(monkeypatch, distance, kind, side):
    """Gaps of one kind push the later pieces to their farthest diagonals. The sites fill many tiles."""
    guide, pam = letters(Random(distance), 20), "TGG"
    spreads = list(combinations_with_replacement(range(1, 19), distance))
    sites = {with_errors(guide, places, kind) for places in spreads}
    sites = [f"{site}{pam}" if side == 3 else f"{pam}{site}" for site in sorted(sites)]
    contigs = {f"c{number}": site for number, site in enumerate(sites)}
    finder = finder_of(monkeypatch, contigs, distance, "edit", pam="NGG", pam_side=side)
    assert {hit.contig for hit in finder.find(guide) if hit.strand == 1} == set(contigs)


def test_more_candidates_than_the_buffer_holds(monkeypatch):
    guide, copies = "ACGTTCATTGCA", 70_000
    finder = finder_of(monkeypatch, {"c": f"{guide}TGG" * copies}, 1, "edit", pam="NGG")
    assert finder.count([guide, "ACGTTCTTGCA"]).tolist() == [[copies, 0], [0, copies]]


def test_a_few_guides_with_bulges_take_this_strategy():
    text = letters(Random(1), 1_000_000)
    finder = Finder(Index.from_sequences({"c": text}), 3, metric="edit", pam="NGG")
    finder.count([text[start : start + 20] for start in range(0, 2000, 20)])
    assert {choice.plan.strategy for choice in finder._searcher.planner._choices.values()} == {"pam"}
