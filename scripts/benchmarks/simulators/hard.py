"""The pairs that a real run has and dwgsim lacks."""

from collections.abc import Iterator

from benchmarks.simulators.sequencer import FOREIGN, Sequencer, other_strand, read_name
from benchmarks.workloads import MATE_LENGTH

# A kind's share of `mix`, in percent. The shares are a judgement, not a measurement.
KINDS = {
    "clean": 80,  # 0.3% substitutions, most of them at low quality
    "tail": 6,  # 20 to 99 last bases of low quality, a fifth of them wrong
    "adapter": 5,  # an insert shorter than the reads
    "indel": 3,  # one of 1 to 50 bases
    "foreign": 2,  # random letters
    "chimera": 1.5,  # a read ends in another place
    "far": 1.5,  # the mates lie anywhere on one contig
    "polyg": 1,  # a mate fades into G
}
ADAPTERS = (
    "AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATTACTCGATCTCGTATGCCGTCTTCTGCTTGAAAAAAAAAA" + "G" * 500,
    "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGTAGGCTATAGTGTAGATCTCGGTGGTCGCCGTATCATTAAAAAA" + "G" * 500,
)
CLEAN_STEP = 12  # one pair in so many is clean whatever the kind, for the insert size


def pair(sequencer: Sequencer, kind: str, number: int) -> list[str]:
    rng, length, tails = sequencer.random, sequencer.length, (0, 0)
    insert = rng.randrange(35, length - 10) if kind == "adapter" else sequencer.insert_size()
    contig, start, fragment = sequencer.locus(insert)
    forward, reverse = (fragment + ADAPTERS[0])[:length], (other_strand(fragment) + ADAPTERS[1])[:length]
    starts = [start, start + insert - length]
    if kind == "tail":
        tails = rng.choice([0, 0, rng.randrange(10, length // 3)]), rng.randrange(20, 2 * length // 3)
    elif kind == "indel":
        at, size = rng.randrange(10, length - 10), min(int(rng.expovariate(1 / 8)) + 1, 50)
        rest = fragment[at + size :] if rng.random() < 0.5 else sequencer.letters(size) + fragment[at:]
        forward = (fragment[:at] + rest)[:length]
    elif kind == "chimera":
        at = rng.randrange(3 * length // 5, 5 * length // 6)
        forward = forward[:at] + sequencer.locus(length - at)[2]
    elif kind == "polyg":
        reverse = reverse[: rng.randrange(40, 4 * length // 5)].ljust(length, "G")
    elif kind == "foreign":
        contig, forward, reverse = FOREIGN, sequencer.letters(length), sequencer.letters(length)
    elif kind == "far":
        _, starts[1], other = sequencer.locus(length, contig)
        reverse = other_strand(other)
    reads = [sequencer.sequenced(forward, tails[0]), sequencer.sequenced(reverse, tails[1])]
    if rng.random() < 0.5:
        reads, starts = reads[::-1], starts[::-1]
    return [f"@{read_name(contig, starts, kind, number)}\n{read}" for read in reads]


def hard_pairs(contigs: dict[str, str], kind: str, count: int) -> Iterator[list[str]]:
    """The FASTQ records of each pair, of one of the KINDS or of their `mix`."""
    sequencer = Sequencer(contigs, MATE_LENGTH, kind)
    for number in range(count):
        if kind == "mix":
            yield pair(sequencer, sequencer.random.choices(list(KINDS), list(KINDS.values()))[0], number)
        else:
            yield pair(sequencer, kind if number % CLEAN_STEP else "clean", number)
