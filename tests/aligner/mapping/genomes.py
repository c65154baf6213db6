"""Random genomes with repeats, and reads from them."""

from hypothesis import strategies as st

from tests.naive.alignment import reverse_complement

# Penalties of their own for insertions and for the 3' end, or none.
SIDES = st.just({}) | st.fixed_dictionaries(
    {
        "insertion_open": st.integers(0, 12),
        "insertion_extend": st.integers(1, 3),
        "three_prime_clip": st.integers(0, 20),
    }
)


def bases(random, length):
    return "".join(random.choices("ACGT", k=length))


def substituted(random, letters, places):
    changed = list(letters)
    for place in places:
        changed[place] = random.choice([letter for letter in "ACGT" if letter != changed[place]])
    return "".join(changed)


def mutated(random, letters, mismatches, indels=0, longest=6):
    letters = substituted(random, letters, random.sample(range(len(letters)), min(mismatches, len(letters))))
    for _ in range(indels):
        at, size = random.randrange(len(letters) + 1), random.randint(1, longest)
        changed = random.choice(
            [letters[:at] + bases(random, size) + letters[at:], letters[:at] + letters[at + size :]]
        )
        letters = changed or letters
    return letters


def repetitive_genome(random):
    """Diverged copies of an element on both strands, tandem repeats and unknown letters."""
    element = bases(random, 300)
    contigs = {}
    for number in range(random.randint(1, 4)):
        parts = []
        for _ in range(random.randint(1, 14)):
            copy = mutated(random, element, random.choice([0, 1, 2, 4, 9]), random.choice([0, 0, 1]))
            tandem = mutated(random, bases(random, random.choice([1, 2, 7, 40])) * 200, 5)[
                : random.randint(50, 400)
            ]
            unknown = random.choice(["N", "R", "N" * 70])
            parts.append(
                random.choice([copy, copy, reverse_complement(copy), tandem, unknown, bases(random, 200)])
            )
        contigs[f"contig{number}"] = "".join(parts) + bases(random, random.choice([1, 40]))
    return contigs


def read_from(random, contigs, length):
    """It may run from one contig into the next, or off the genome's ends."""
    joined = bases(random, 20) + "".join(contigs.values()) + bases(random, length)
    start = random.randrange(len(joined) - length + 1)
    read = mutated(random, joined[start : start + length], random.randint(0, 6), random.choice([0, 0, 0, 1]))
    return random.choice([read, reverse_complement(read)])


def near_copies(random):
    """Copies of one element that differ by a few substitutions and indels, with nothing else to tell by."""
    element = bases(random, 260)
    copies = [mutated(random, element, random.randint(0, 5), random.randint(0, 2), 12) for _ in range(8)]
    copies = [random.choice([copy, reverse_complement(copy)]) + bases(random, 30) for copy in copies]
    return {"one": "".join(copies[:5]), "two": "".join(copies[5:])}
