"""Where two mates leave their fragment, by trying every length."""

from tests.naive.alignment import reverse_complement


def fragment_length(read, mate, least, adapter_bases, bases_a_mismatch):
    fitting = []
    for length in range(least, min(len(read), len(mate)) - adapter_bases + 1):
        overlap = zip(read[:length], reverse_complement(mate[:length]), strict=True)
        mismatches = sum(one != other for one, other in overlap)
        go_on_alike = read[length:][:adapter_bases] == mate[length:][:adapter_bases]
        if go_on_alike and mismatches <= length / bases_a_mismatch:
            fitting.append(length)
    return fitting[0] if len(fitting) == 1 else 0
