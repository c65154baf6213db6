"""Conversion is free in one direction, on all four strands, whatever the strategy."""

from collections import Counter
from random import Random

import pytest

from aligner import Finder, Mapper, libraries_for_find
from aligner.finding.collecting import store
from aligner.finding.planning import strategies
from aligner.finding.planning.chooser import Chooser
from index import Index, open_index
from index.anchors.seed import AnchoredSeed
from seeddesign import SureseedError
from tests.aligner.finding.cases import (
    cigar_distance,
    hard_contigs,
    hard_reads,
    letters,
    mutated,
    random_cases,
)
from tests.naive.finding import before_conversion, concordant, edit_sites, hamming_sites, reverse_complement

pytestmark = pytest.mark.kernels
CONVERSIONS = {"directional": ["CT"], "pbat": ["GA"], "non-directional": ["CT", "GA"]}


def converted(random, read, conversion):
    share = random.choice([0, 0.1, 0.9, 1])
    return "".join(
        conversion[1] if each == conversion[0] and random.random() < share else each for each in read
    )


def place_of(hit, metric):
    return (
        hit.strand == -1,
        int(hit.contig[1:]),
        hit.end if metric == "edit" and hit.strand == 1 else hit.start,
    )


def force_any_plan(patch, random, distance, edit, taken):
    def choose(self, reads, *_):
        stride, errors = random.choice([1, 2, 3]), distance + reads.degenerate
        anchors = strategies.anchors(AnchoredSeed("@" * 17), stride, reads.length, distance)
        scans = list(strategies.scans(reads.length, distance, edit, True))
        offers = strategies.new_library_plans(reads.length, errors, stride, edit, True), list(anchors), scans
        plan = random.choice(scans if reads.anchorless else random.choice(offers) or scans)
        taken[plan.strategy] += 1
        return plan

    patch.setattr(Chooser, "choose", choose)
    if random.random() < 0.5:
        patch.setattr(store, "BLOCK", 3)


@pytest.mark.parametrize(("metric", "examples"), [("hamming", 50), ("edit", 24)])
def test_hits_equal_brute_force(metric, examples):
    taken, naive = Counter(), edit_sites if metric == "edit" else hamming_sites

    @random_cases(examples)
    def run(random):
        kind, iupac, distance = random.choice(list(CONVERSIONS)), random.random() < 0.2, random.randint(0, 4)
        length = random.choice([14, 46, 65, 70] + [130] * (metric == "hamming"))
        contigs = hard_contigs(random, length)
        reads = hard_reads(random, contigs, [length] * 3, distance, metric == "edit", "ACGTACGTNKM")
        reads = [
            converted(random, read, random.choice([*CONVERSIONS[kind] * 3, "CT", "GA"])) for read in reads
        ]
        finder = Finder(
            Index.from_sequences(contigs, 1), distance, metric=metric, iupac=iupac, bisulfite=kind
        )
        with pytest.MonkeyPatch.context() as patch:
            force_any_plan(patch, random, distance, metric == "edit", taken)
            hits = list(finder.find(reads))
        for number, read in enumerate(reads):
            queries = [before_conversion(read, conversion, iupac) for conversion in CONVERSIONS[kind]]
            sites = [site for query in queries for site in naive(contigs, query, distance, iupac=True)]
            nearest = {site[1:]: site.distance for site in sorted(sites, reverse=True)}
            own = [hit for hit in hits if hit.read == number]
            assert sorted((place_of(hit, metric), hit.distance) for hit in own) == sorted(nearest.items())
            for hit in own:
                assert hit.distance in [cigar_distance(hit, contigs, query, True) for query in queries]
            taken["hits"] += len(own)

    run()
    assert min(taken[name] for name in ("scan", "anchors", "pieces" if metric == "edit" else "seed")) > 2
    assert taken["hits"] > examples


@random_cases(40)
def test_mates_come_from_one_strand_of_the_genome(random):
    distance, metric = random.randint(0, 2), random.choice(["hamming", "edit"])
    contigs, kind, reads = hard_contigs(random, 24), random.choice(list(CONVERSIONS)), []
    text, index = "".join(contigs.values()), Index.from_sequences(contigs, 1)
    for _ in range(6):
        fragment = text[random.randrange(len(text) - 24) :][: random.randint(24, 70)]
        fragment = random.choice([fragment, reverse_complement(fragment)]).upper()
        fragment = converted(random, fragment, random.choice(["CT", "GA"]))
        for mate in fragment, reverse_complement(fragment):
            reads.append(mutated(random, mate[:18], random.randint(0, distance), metric == "edit"))
    singles = {
        CONVERSIONS[own][0]: list(Finder(index, distance, metric=metric, bisulfite=own).find(reads))
        for own in ("directional", "pbat")
    }
    finder = Finder(index, distance, metric=metric, bisulfite=kind, max_insert=random.choice([60, 10**6]))
    hits = list(finder.find(reads, paired=True))
    for first in range(0, len(reads), 2):
        nearest = {}
        for conversion in CONVERSIONS[kind]:
            firsts = [hit for hit in singles[conversion] if hit.read == first]
            seconds = [hit for hit in singles["GA" if conversion == "CT" else "CT"] if hit.read == first + 1]
            for one, other in concordant(firsts, seconds, 1, finder.options.max_insert):
                places = place_of(one, metric), place_of(other, metric)
                nearest[places] = min(nearest.get(places, 99), one.distance + other.distance)
        own = [hit for hit in hits if hit.read // 2 == first // 2]
        found = [
            ((place_of(one, metric), place_of(other, metric)), one.distance + other.distance)
            for one, other in zip(own[::2], own[1::2], strict=True)
        ]
        assert sorted(found) == sorted(nearest.items())


def test_records_keep_the_letters_and_name_the_strand(sureseed, tmp_path):
    text = letters(Random(3), 500)
    top, bottom = text[100:160].replace("C", "T"), reverse_complement(text[100:160]).replace("C", "T")
    reads = [top, bottom, reverse_complement(top), reverse_complement(bottom)]
    (tmp_path / "ref.fa").write_text(f">c\n{text}\n")
    (tmp_path / "reads.txt").write_text("\n".join(reads) + "\n")

    def records(*options):
        lines = sureseed("find", "ref.fa", "reads.txt", "-k", 0, *options, cwd=tmp_path).stdout.splitlines()
        return [line.split("\t") for line in lines if line[0] != "@"]

    found = records("--bisulfite-library", "non-directional")
    assert [(fields[1], fields[3]) for fields in found] == [(flag, "101") for flag in ("0", "16", "16", "0")]
    assert [fields[9] for fields in found] == [top, reverse_complement(bottom)] * 2
    tags = [[field[5:] for field in sorted(fields) if field[:3] in ("XR:", "XG:")] for fields in found]
    assert tags == [["CT", "CT"], ["GA", "CT"], ["CT", "GA"], ["GA", "GA"]]
    assert [fields[1] for fields in records("--bisulfite")] == ["0", "16", "4", "4"]


@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_only_libraries_that_are_blind_to_conversion_serve(tmp_path, metric):
    text = letters(Random(4), 200_000)
    (tmp_path / "ref.fa").write_text(f">c\n{text}\n")
    index = open_index(tmp_path / "ref.fa")
    blind = libraries_for_find(index, 100, 2, metric=metric, bisulfite=True)
    index.save_all([*blind, *libraries_for_find(index, 100, 2, metric=metric), (AnchoredSeed("1" * 13), 1)])
    starts = range(0, 199_000, 400)
    hits = Finder(index, 2, metric=metric, bisulfite="directional").find(
        text[start : start + 100].replace("C", "T") for start in starts
    )
    assert [hit.start for hit in hits] == list(starts)
    assert set(index.loaded) == set(blind)


def test_a_forced_radius_of_map_holds_for_converted_mates():
    text = letters(Random(5), 3000)
    fragment = list(text[1000:1300].replace("C", "T"))
    for place in range(8, 300, 15):  # no window is left whole
        fragment[place] = "T" if fragment[place] in "AG" else "A"
    mates = "".join(fragment[:105]), reverse_complement("".join(fragment[195:]))
    mapper = Mapper(Index.from_sequences({"c": text}), min_radius=7, bisulfite="directional")
    assert [(hit.start, hit.radius) for hit in mapper.map(*mates)] == [(1000, 7), (1195, 7)]


@pytest.mark.parametrize("options", [{"bisulfite": "yes"}, {"bisulfite": "pbat", "seeds": "111"}])
def test_bad_options(options):
    with pytest.raises(SureseedError, match="bisulfite"):
        Finder(Index.from_sequences({"c": "ACGT"}), 1, **options)
