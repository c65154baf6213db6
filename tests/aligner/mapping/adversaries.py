"""Reads built against the proof: every event at every offset, beside a decoy within a point of it.

Each site comes with the alignment that it was built from, so a false tag shows without a search.
`python -m tests.aligner.mapping.adversaries` runs them all, and prints the counts as JSON.
"""

import collections
import concurrent.futures
import functools
import itertools
import json
import random
from typing import NamedTuple

from aligner import MapOptions, Scoring
from aligner.mapping.driver.plan import Plan
from index.anchors.seed import AnchoredSeed
from tests.aligner.mapping.genomes import bases
from tests.aligner.mapping.test_guarantee import mapped
from tests.naive.alignment import clip_cost, letter_score, reverse_complement, score_of, sided, ungapped_score

SCORES = {
    "default": MapOptions(),
    "preset": MapOptions(Scoring(mismatch=3, clip=10)),
    "unequal": MapOptions(Scoring(2, 6, 7, 2, 9), insertion_open=4, insertion_extend=1, three_prime_clip=3),
}
# The whole run takes every single event in each mode, and every so many of the pairs.
PAIRS_STEPS = {
    "single": 1,
    "mates": 40,
    "radius": 100,
    "circles": 100,
    "alt": 100,
    "bisulfite": 300,
    "prove": 600,
    "prove circles": 600,
}
MODES = tuple(PAIRS_STEPS)
FORCED_RADIUS = 5
LEAD_IN, WHOLE_LEAD_IN_STEP = 48, 20
LONGEST_CLIP_IN_A_PAIR = 20  # with a longer one, no count of pieces reaches the loss
BATCH, BATCH_TO_PROVE = 1500, 8  # cases; to prove one may take a pass over the reference of all
TRANSVERSION = dict(zip("ACGT", "CATG", strict=True))


class Site(NamedTuple):
    """A stretch of reference, and an alignment of the read that starts `start` bases into it."""

    letters: str
    start: int
    cigar: str


def events_in(length):
    """Each is an operation, the offset in the read, and a size. Gaps of 9 and 33 just leave a ring."""
    yield from (("X", at, 1) for at in range(length))
    for kind, size in itertools.product("ID", (1, 2, 9, 33)):
        yield from ((kind, at, size) for at in range(1, length - size * (kind == "I")))
    for size in range(1, length - 1):
        yield from (("S", 0, size), ("S", length - size, size))


def event_end(event):
    return event[1] + event[2] * (event[0] != "D")


@functools.cache
def pairs_in(length):
    small = {"X": (1,), "I": (1, 2), "D": (1,), "S": range(LONGEST_CLIP_IN_A_PAIR + 1)}
    events = sorted(
        (each for each in events_in(length) if each[2] in small[each[0]]), key=lambda each: each[1]
    )
    return [pair for pair in itertools.combinations(events, 2) if event_end(pair[0]) <= pair[1][1]]


def site_with(chance, read, events):
    letters, cigar, done = "", "", 0
    for kind, at, size in sorted(events, key=lambda each: (each[1], event_end(each))):
        letters, cigar = letters + read[done:at], cigar + f"{at - done}M" * (at > done)
        letters += "".join(TRANSVERSION[base] for base in read[at : at + size]) if kind in "XS" else ""
        letters += bases(chance, size) if kind == "D" else ""
        cigar, done = cigar + f"{size}{kind.replace('X', 'M')}", event_end((kind, at, size))
    cigar += f"{len(read) - done}M" * (done < len(read))
    start = next((size for kind, at, size in events if (kind, at) == ("S", 0)), 0)
    return Site(letters + read[done:], start, cigar)


def score_at(site, read, scoring, free):
    return score_of(read, site.letters, site.start, site.cigar, scoring, free)[0] - clip_cost(
        site.cigar, scoring
    )


def decoy_events(chance, length, loss, scoring):
    """Mismatches, close together or spread, and perhaps a clip or a deletion; None if none loses that."""
    ways, wrong = [], scoring.match + scoring.mismatch
    for mismatches in range(min(loss // wrong, 7) + 1):
        left = loss - mismatches * wrong
        clipped, odd = divmod(left - scoring.clip, scoring.match)
        ways += [(mismatches, [("S", 0, clipped)])] * (not odd and 2 < clipped < length // 2)
        deleted, odd = divmod(left - scoring.gap_open, scoring.gap_extend)
        ways += [(mismatches, [("D", length // 3, deleted)])] * (not odd and deleted > 0)
        ways += [(mismatches, [])] * (3 * (left == 0))
    if not ways:
        return None
    mismatches, events = chance.choice(ways)
    first = max([3] + [event_end(event) + 3 for event in events])
    block = min(max(first + 7, length // 2), length - 8) // 8 * 8
    places = range(first, length - 3) if chance.random() < 0.4 else range(block, block + 8)
    return events + [("X", at, 1) for at in chance.sample(places, mismatches)]


class Batch:
    """Cases that share a reference."""

    def __init__(self, chance, scores, mode):
        self.chance, self.mode, self.options = chance, mode, SCORES[scores]
        sides = {
            name: getattr(self.options, name)
            for name in ("insertion_open", "insertion_extend", "three_prime_clip")
        }
        self.scoring, self.free = sided(self.options.scoring, **sides), "TC" * (mode == "bisulfite")
        self.contigs, self.reads, self.sites = {}, [], []

    def add(self, length, events, more_loss, has_lead_in):
        chance, number = self.chance, len(self.sites)
        # The same events after three lone mismatches, so that the decoy looks far better by its blocks.
        if has_lead_in and ("S", 0) not in [event[:2] for event in events]:
            events = [("X", at, 1) for at in (12, 25, 38)] + [
                (kind, at + LEAD_IN, size) for kind, at, size in events
            ]
            length += LEAD_IN
        original = bases(chance, length)
        read = "".join(
            "T" if base == "C" and self.free and chance.random() < 0.9 else base for base in original
        )
        rival = site_with(chance, original, events)
        loss = length * self.scoring.match - score_at(rival, read, self.scoring, self.free) + more_loss
        if (others := decoy_events(chance, length, loss, self.scoring)) is None:
            return
        sites, mate = (
            {f"rival{number}": rival, f"decoy{number}": site_with(chance, original, others)},
            bases(chance, 60),
        )
        beside_mate = chance.choice(list(sites))
        for name, site in sites.items():
            after = bases(chance, 330 if "circles" in self.mode else chance.choice([0, 3, 20]))
            after += mate if self.mode == "mates" and name == beside_mate else ""
            contig = bases(chance, chance.choice([0, 3, 20])) + site.letters + after
            self.contigs[name] = chance.choice([contig, reverse_complement(contig)])
        if self.mode == "alt":
            self.contigs[f"alt{number}"] = original
        self.reads += [read, reverse_complement(mate)] if self.mode == "mates" else [read]
        self.sites.append(sites)

    def records(self):
        changes = {
            "prove": {"prove": 0},
            "radius": {"min_radius": FORCED_RADIUS},
            "circles": {"circular": tuple(self.contigs)},
            "prove circles": {"prove": 0, "circular": tuple(self.contigs)},
            "alt": {"alt_contigs": tuple(name for name in self.contigs if name.startswith("alt"))},
            "bisulfite": {"bisulfite": "directional"},
        }.get(self.mode, {})
        plan = Plan(AnchoredSeed("@" * 21 if self.free else "1" * 13), 1)
        return mapped(self.contigs, plan, self.options._replace(**changes), self.reads, self.mode == "mates")

    def faults_of(self, record, sites):
        read, scoring = self.reads[record.read], self.scoring
        score = record.score - clip_cost(record.cigar, scoring, record.strand) if record.is_mapped else None
        if record.proof is not None and any(
            score_at(site, read, scoring, self.free) > score + record.proof for site in sites.values()
        ):
            yield "XP overstated"
        if "prove" in self.mode and record.is_mapped and record.proof != 0:
            yield "left unproven"
        if self.mode == "radius" and (record.radius or 0) < FORCED_RADIUS:
            yield "radius not reached"
        for name, site in sites.items():
            for window in (
                {site.letters[: len(read)], site.letters[-len(read) :]}
                if len(site.letters) >= len(read)
                else ()
            ):
                distance = sum(
                    letter_score(*pair, scoring, self.free) < 0 for pair in zip(read, window, strict=True)
                )
                if record.radius is None or distance > record.radius:
                    continue
                placed = ungapped_score(read, window, scoring, 1, self.free)
                if score is None or placed > score:
                    yield "XL overstated"
                elif placed == score and name != record.contig:
                    is_shown = record.rival_score >= placed and (record.mapq == 0 or self.mode == "mates")
                    yield from [] if is_shown else ["tie not shown"]

    def counts(self):
        counts, records, width = collections.Counter(), self.records(), 1 + (self.mode == "mates")
        # Cut at an origin, a record no longer shows its clips.
        cut = {record.read for record in records if not record.is_primary and "circles" in self.mode}
        for record in records:
            if record.is_primary and record.read % width == 0 and record.read not in cut:
                counts.update(["cases", *["proven"] * (record.proof == 0)])
                counts.update(set(self.faults_of(record, self.sites[record.read // width])))
        return counts


def lengths_for(mode):
    """Four pieces long, and of every length modulo the block."""
    return range(84, 92) if mode == "bisulfite" else range(52, 60)


def run(scores, mode, length, singles_step, pairs_step):
    """Every so many single events and pairs. Counts the cases, the proven ones, and each fault."""
    chance, counts = random.Random(f"{scores} {mode} {length}"), collections.Counter()
    singles, pairs = [(event,) for event in events_in(length)], pairs_in(length)
    chosen = chance.sample(singles, len(singles) // singles_step) + chance.sample(
        pairs, len(pairs) // pairs_step
    )
    lead_ins = chosen[:: 1 if pairs_step > 1 else WHOLE_LEAD_IN_STEP]
    cases = [
        *itertools.product(chosen, (1, 0, -1), [False]),
        *itertools.product(lead_ins, (1, 0, -1), [True]),
    ]
    size = BATCH_TO_PROVE if "prove" in mode else BATCH
    for first in range(0, len(cases), size):
        batch = Batch(chance, scores, mode)
        for case in cases[first : first + size]:
            batch.add(length, *case)
        counts += batch.counts() if batch.reads else {}
    return counts


def main():
    totals = collections.defaultdict(collections.Counter)
    with concurrent.futures.ProcessPoolExecutor() as pool:
        runs = [
            (mode, pool.submit(run, scores, mode, length, 1, PAIRS_STEPS[mode]))
            for scores, mode in itertools.product(SCORES, MODES)
            for length in lengths_for(mode)
        ]
        for mode, future in runs:
            totals[mode] += future.result()
    print(json.dumps(totals))


if __name__ == "__main__":
    main()
