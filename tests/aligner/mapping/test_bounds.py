"""The tags on inputs that aim at their bounds, and the lemmas against every event at every offset."""

import ast
import collections
import itertools
import random
from pathlib import Path

import pytest
from hypothesis import given, settings

from aligner import Mapper, Scoring, mapping
from aligner.gapped.scores import scores_of
from aligner.mapping.kernels.evidence import BLOCK
from aligner.mapping.kernels.layout import lay_out
from aligner.mapping.kernels.proof import last_block_discount, premises_of
from index import Index
from tests.aligner.mapping import adversaries
from tests.aligner.mapping.genomes import SIDES, bases, substituted
from tests.aligner.mapping.test_proof import SCORINGS
from tests.naive.alignment import reverse_complement, sided

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("mode", adversaries.MODES)
def test_no_event_beside_a_decoy_makes_a_tag_untrue(mode):
    steps = {"single": (60, 800), "mates": (40, 400)}.get(mode, (300, 9000))
    counts = collections.Counter()
    for scores, length in itertools.product(adversaries.SCORES, adversaries.lengths_for(mode)):
        counts += adversaries.run(scores, mode, length, *steps)
    assert counts.keys() == {"cases", "proven"} and counts["proven"] > counts["cases"] / 3


def events_with_their_blocks(length, scoring):
    """The loss of each event, and the blocks that it spoils."""
    for start in range(length):
        yield scoring.match + scoring.mismatch, {start // BLOCK}
        yield scoring.gap_open + scoring.gap_extend, {start // BLOCK}
        for end in range(start + 1, length + 1):
            size, blocks = end - start, set(range(start // BLOCK, (end - 1) // BLOCK + 1))
            yield scoring.insertion_open + size * (scoring.insertion_extend + scoring.match), blocks
            if start == 0 or end == length:
                yield min(scoring.clip, scoring.three_prime_clip) + size * scoring.match, blocks


@settings(max_examples=25)
@given(SCORINGS, SIDES)
def test_every_event_pays_for_the_blocks_that_it_spoils(scoring, sides):
    reference = Index.from_sequences({"any": "ACGT"}).reference
    premises = premises_of(*lay_out(reference, (), ()), scores_of(scoring, **sides))
    for length in range(3 * BLOCK + 1, 4 * BLOCK + 1):
        discount = last_block_discount(premises, length)
        spare = [
            loss - premises.piece_loss * len(blocks) + discount * ({2, 3} <= blocks)
            for loss, blocks in events_with_their_blocks(length, sided(scoring, **sides))
        ]
        assert min(spare) >= 0
        assert min(spare) == 0 or scoring != Scoring() or sides


def first_record(contigs, read, **options):
    return Mapper(Index.from_sequences(contigs, threads=1), **options).map(read)[0]


def test_equal_placements_a_few_bases_apart_are_rivals():
    chance = random.Random(1)
    unit = "ACG"
    record = first_record({"one": bases(chance, 99) + "T" + unit * 34 + "T" + bases(chance, 99)}, unit * 33)
    assert (record.mapq, record.rival_score, record.proof) == (0, 99, 0)


def test_a_rival_with_spread_mismatches_lowers_the_mapq_of_one_with_them_close_together():
    chance = random.Random(2)
    read = bases(chance, 150)
    contigs = {
        "close": substituted(chance, read, range(72, 77)),
        "spread": substituted(chance, read, range(10, 140, 22)),
    }
    record = first_record(contigs, read)
    assert (record.contig, record.score, record.rival_score) == ("close", 125, 120) and record.mapq < 30


@pytest.mark.parametrize("crowd", ["alt", "wrong conversion", "nearer"])
def test_a_forced_radius_keeps_the_best_of_thousands_of_placements(crowd):
    chance = random.Random(3)
    read = bases(chance, 14) + "ACTG" * 3 + bases(chance, 14)
    best = substituted(chance, read, [0, 1, 2])
    other = {
        "alt": read,
        "wrong conversion": read.replace("A", "G"),
        "nearer": substituted(chance, read, [9, 30]),
    }
    options = {"alt": {"alt_contigs": ("crowd",)}, "wrong conversion": {"bisulfite": "directional"}}
    contigs = {"crowd": "".join(other[crowd] + bases(chance, 5) for _ in range(3500)), "best": best}
    record = first_record(contigs, read, min_radius=3, **options.get(crowd, {}))
    assert (record.contig, record.radius) == ("best", 3)


def test_a_better_placement_that_a_mate_decides_against_shows_in_xs():
    chance = random.Random(7)
    read, mate = bases(chance, 100), bases(chance, 100)
    contigs = {"alone": read, "pair": substituted(chance, read, [30, 60]) + bases(chance, 50) + mate}
    index = Index.from_sequences(contigs, threads=1)
    plain, forced = (
        Mapper(index, min_radius=radius).map(read, reverse_complement(mate))[0] for radius in (None, 3)
    )
    assert (plain.radius, forced.radius) == (None, 3)
    assert {(each.contig, each.score, each.rival_score, each.proof) for each in (plain, forced)} == {
        ("pair", 90, 100, None)
    }


def test_a_forced_radius_survives_a_lesser_part_made_primary():
    chance = random.Random(4)
    first, second = bases(chance, 50), bases(chance, 90)
    contigs = {"first": first, "second": reverse_complement(second)}
    record = first_record(contigs, first + second, min_radius=3, five_prime_primary=True)
    assert record.contig == "first" and record.radius >= 3


@pytest.mark.parametrize("flip", [False, True])
def test_an_insertion_at_a_read_s_end_is_kept_near_an_origin(flip):
    circle = bases(random.Random(5), 1000)
    read = substituted(random.Random(6), circle[22:82], [0, 1, 2])
    circle = reverse_complement(circle) if flip else circle
    options = {"scoring": Scoring(mismatch=9, clip=20)}
    linear, circular = (
        first_record({"c": circle}, read, circular=names, **options) for names in ((), ("c",))
    )
    assert "I" in linear.cigar and circular == linear


def assigned_fields(path):
    """Each `owner.field` that the file assigns to."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield ast.unparse(node.value).rpartition(".")[2], node.attr


def test_only_the_proof_writes_the_tags_and_each_step_only_its_own_state():
    root, writers = Path(mapping.__file__).parent, collections.defaultdict(set)
    for path in root.rglob("*.py"):
        for owner, field in assigned_fields(path):
            place = path.parent.name if path.parent.name.startswith("step") else path.name
            writers[owner].add(place)
            writers["tags"] |= (
                {path.name}
                if field in ("proof", "radius") and owner not in ("query", "seeding", "listing")
                else set()
            )
    assert writers["tags"] == {"proof.py", "sheet.py", "identity.py"}  # the other two only leave them out
    assert writers["seeding"] == {"state.py", "step1_seed"}
    assert writers["aligning"] == {"state.py", "step3_align"}
    assert writers["choice"] == {"state.py", "step4_choose"}
