"""Random sequences with near-copies on both strands."""

COMPLEMENT = str.maketrans("ACGT", "TGCA")


def random_bases(random, count):
    return "".join(random.choices("ACGT", k=count))


def near_copy(random, text, changes):
    letters = list(text)
    for _ in range(changes if letters else 0):
        letters[random.randrange(len(letters))] = random.choice("ACGTACGTACGTNR")
    copy = "".join(letters)
    return copy.translate(COMPLEMENT)[::-1] if random.random() < 0.5 else copy


def repetitive_contigs(random, length, mismatches, unit=None):
    """Copies of one unit lie near the limit of mismatches, and contigs are cut anywhere."""
    unit = unit or random_bases(random, 2 * length)
    parts = []
    for _ in range(random.randint(1, 4)):
        parts.append(near_copy(random, unit, random.randint(0, 3 * mismatches + 2)))
        half = random_bases(random, length // 2 + 1)
        palindrome = half + half.translate(COMPLEMENT)[::-1]
        parts.append(
            random.choice(["", half, half, palindrome, "N", "NNN", "A" * (length + 2), "AC" * length])
        )
    text = "".join(parts)
    cuts = sorted({0, len(text), *(random.randrange(len(text)) for _ in range(random.randint(0, 3)))})
    return {f"c{number}": text[cuts[number] : cuts[number + 1]] for number in range(len(cuts) - 1)}


def write_fasta(path, sequences):
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in sequences.items()))
    return path
