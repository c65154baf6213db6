"""Reads of a relative, and whether a seed hits their origin."""

TRANSITION = dict(zip("ACGT", "GTAC", strict=True))


def evolved(chance, letters, divergence):
    """The new letters, and for each its place in the old ones, or None."""
    transitions, transversions, gaps, gap_length = divergence
    new, origins, at = "", [], 0
    while at < len(letters):
        base, draw = letters[at], chance.random()
        if draw < transitions:
            base = TRANSITION.get(base, base)
        elif draw < transitions + transversions:
            base = chance.choice("CT" if base in "AG" else "AG")
        new, origins, at = new + base, [*origins, at], at + 1
        if chance.random() < gaps:
            size = 1
            while chance.random() > 1 / gap_length:
                size += 1
            if chance.random() < 0.5:
                at += size
            else:
                new, origins = new + "".join(chance.choices("ACGT", k=size)), origins + [None] * size
    return new, origins


def is_hit(probe, read, origins, reference, first_position):
    seed, stride, taken, period = probe
    for offset in range(len(read) - seed.span + 1):
        start = origins[offset]
        if start is None or offset % period >= taken or (first_position + start) % stride:
            continue
        if origins[offset : offset + seed.span] == list(range(start, start + seed.span)) and all(
            symbol == "0" or mine == theirs or (symbol == "@" and TRANSITION[mine] == theirs)
            for symbol, mine, theirs in zip(seed.pattern, read[offset:], reference[start:], strict=False)
        ):
            return True
    return False
