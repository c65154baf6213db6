"""Every plan that the cost model can choose finds what brute force finds, in the same order."""

import pytest

from aligner import Finder
from aligner.finding.collecting import store
from aligner.finding.planning import strategies
from index import Index
from seeddesign import Seed
from tests.aligner.finding.cases import (
    force,
    hard_contigs,
    hard_reads,
    random_cases,
    sites_expected,
    sites_found,
)

pytestmark = pytest.mark.kernels
WORD_BOUNDARIES = [63, 64, 65, 127, 128, 129]


def given_library(length, errors, stride, edit=False):
    for pattern in "1101", "1" * 7, "11101001110100111":
        yield from strategies.given_library_plans((Seed(pattern), stride), length, errors, edit)


def given_family(length, errors, stride):
    libraries = frozenset((Seed(pattern), stride) for pattern in ("11011", "101101"))
    return strategies.given_family_plans(libraries, length, errors)


HAMMING = {
    "seed": (strategies.single_seeds, [16, 25, 36, *WORD_BOUNDARIES]),
    "family": (lambda length, errors, _: strategies.families(length, errors, 1), [12, 20, 25, 36, 65]),
    "neighbours": (strategies.neighbours, [12, 16, 20, 23, 36]),
    "given library": (given_library, [12, 20, 36, 64]),
    "given family": (given_family, [20, 36]),
    "scan": (None, [7, 12, 20, *WORD_BOUNDARIES]),
}
EDIT = {
    "pieces": (lambda *problem: strategies.new_library_plans(*problem, True), [12, 20, 32, 33, 64, 65, 100]),
    "given library": (lambda *problem: given_library(*problem, True), [20, 36, 63]),
    "scan": (None, [5, 12, 20, 33, 64, 129]),
}


def check(random, offer, lengths, distance, **options):
    """Whether the strategy had a plan, and the reads had hits."""
    edit, length = options.get("metric") == "edit", random.choice(lengths)
    contigs = hard_contigs(random, length)
    alphabet = "ACGTRYKNB" if options.get("iupac") else "ACGTACGTN"
    lengths = [length] * 3 + [length + random.choice([1, 2, 9])]
    reads = hard_reads(random, contigs, lengths, distance, edit, alphabet)
    stride, offered = random.choice([1, 1, 2, 3]), []

    def plan_for(length, degenerate):
        scans = list(strategies.scans(length, distance, edit))
        plans = offer(length, distance + degenerate, stride) if offer else scans
        plans = [plan for plan in plans if sum(lookups.per_strand for lookups in plan.lookups) < 3000]
        offered.extend(plans)
        return random.choice(plans or scans)

    with pytest.MonkeyPatch.context() as patch:
        force(patch, plan_for)
        if random.random() < 0.3:  # the hits go through a file, in tiny blocks
            patch.setattr(store, "WORDS_IN_MEMORY", 8)
            patch.setattr(store, "BLOCK", 7)
        finder = Finder(Index.from_sequences(contigs, threads=1), distance, **options)
        expected = sites_expected(finder.options, contigs, reads)
        assert sites_found(finder, contigs, reads) == expected
    return bool(offered) and any(expected)


def check_many(table, name, distances, examples, **options):
    telling = []

    @random_cases(examples)
    def run(random):
        pam = {"pam": random.choice(["NGG", "R", "tb"]), "pam_side": random.choice([3, 5])}
        extras = random.choice([{}, {}, {"iupac": True}, pam])
        telling.append(check(random, *table[name], random.choice(distances), **options, **extras))

    run()
    assert sum(telling) > examples // 4


@pytest.mark.parametrize("name", HAMMING)
def test_mismatches(name):
    check_many(HAMMING, name, [0, 1, 2, 2, 3, 4, 5, 6], 60)


@pytest.mark.parametrize("name", EDIT)
def test_edits(name):
    check_many(EDIT, name, [0, 1, 2, 3, 4, 4, 7, 10], 40, metric="edit")


@pytest.mark.parametrize("name", ["seed", "scan"])
def test_many_mismatches(name):
    check_many(HAMMING, name, [9, 12, 31], 10)


def test_many_edits():
    check_many(EDIT, "pieces", [11, 15], 10, metric="edit")
