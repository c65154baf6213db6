"""SAM and TSV lines, written letter by letter from the specification.

A read is (name, sequence, quality or None); a hit is a `Hit`; contigs are {name: letters}.
"""

import itertools
import re
from dataclasses import dataclass, field

PARTNERS = dict(zip("ACGTMRSVWYHKDBN-", "TGCAKYSBWRDMHVN-", strict=True))
MEANINGS = dict(A="A", C="C", G="G", T="T", M="AC", R="AG", W="AT", S="CG", Y="CT", K="GT")  # noqa: C408
MEANINGS.update(V="ACG", H="ACT", D="AGT", B="CGT", N="ACGT")
PARTS = ("primary", "supplementary")


@dataclass
class Hit:
    read: int
    contig: str | None = None
    start: int = 0
    cigar: list = field(default_factory=list)  # of (length, letter)
    reverse: bool = False
    kind: str = "primary"
    proper: bool = False
    mapq: int = 0
    mate: int | None = None
    tags: dict = field(default_factory=dict)  # AS, XS, XL, XP, NH and XW
    conversion: int = 0

    @property
    def end(self):
        return self.start + sum(length for length, letter in self.cigar if letter in "MD")


def reverse_complement(letters):
    others = [PARTNERS.get(letter.upper(), "N") for letter in letters]
    return "".join(b.lower() if a.islower() else b for a, b in zip(letters, others, strict=True))[::-1]


def letters_of(hit, reads):
    letters = "".join(a if a in MEANINGS else "N" for a in reads[hit.read][1].upper().replace("U", "T"))
    return reverse_complement(letters) if hit.reverse else letters


def columns(hit, reads, contigs):
    """(operation, the read's letter, the reference's) for each column."""
    read, reference = iter(letters_of(hit, reads)), iter(contigs[hit.contig][hit.start :].upper())
    return [
        (letter, None if letter == "D" else next(read), next(reference) if letter in "MD" else None)
        for length, letter in hit.cigar
        for _ in range(length)
    ]


def operations(hit, reads, contigs):
    return [
        ("=" if ours == theirs != "N" else "X") if letter == "M" else letter
        for letter, ours, theirs in columns(hit, reads, contigs)
    ]


def cigar_of(hit, reads, contigs, eqx):
    letters = (
        operations(hit, reads, contigs) if eqx else [column[0] for column in columns(hit, reads, contigs)]
    )
    return "".join(f"{len(list(run))}{letter}" for letter, run in itertools.groupby(letters))


def distance_of(hit, reads, contigs):
    return sum(letter in "XID" for letter in operations(hit, reads, contigs))


def md_of(hit, reads, contigs):
    text, matches, previous = "", 0, None
    for letter, column in zip(operations(hit, reads, contigs), columns(hit, reads, contigs), strict=True):
        if letter == "=":
            matches += 1
        elif letter == "D" and previous == "D":
            text += column[2]
        elif letter in "XD":
            text, matches = f"{text}{matches}{'^' * (letter == 'D')}{column[2]}", 0
        previous = letter
    return f"{text}{matches}"


def calls_of(hit, reads, contigs):
    """Bismark's XM. The bottom strand is turned over, and then read as the top one is."""
    contig, position, calls = contigs[hit.contig].upper(), hit.start, ""
    for letter, ours, _ in columns(hit, reads, contigs):
        if hit.conversion in (1, 3):
            context = contig[position : position + 3]
        else:
            context, ours = (
                reverse_complement(contig[max(position - 2, 0) : position + 1]),
                PARTNERS.get(ours),
            )
        if letter == "M" and context[0] == "C" and ours in "CT":
            patterns = {"z": "CG", "x": "C[ACT]G", "h": "C[ACT][ACT]", "u": "C"}
            call = next(call for call, pattern in patterns.items() if re.match(pattern, context))
            calls += call.upper() if ours == "C" else call
        elif letter != "D":
            calls += "."
        position += letter in "MD"
    return calls


def sam_line(hit, hits, reads, contigs, paired, eqx, soft_clips=False, split_as_secondary=False):
    name, _, quality = reads[hit.read]
    mapped = hit.contig is not None
    flag = (
        {"primary": 0, "secondary": 256, "supplementary": 256 if split_as_secondary else 2048}[hit.kind]
        + 16 * hit.reverse
        + 4 * (not mapped)
    )
    own, other, length, tags = hit, Hit(0), 0, []
    if mapped:
        tags += [f"NM:i:{distance_of(hit, reads, contigs)}", f"MD:Z:{md_of(hit, reads, contigs)}"]
    if paired:
        other = hits[hit.mate]
        flag += 1 + (128 if hit.read % 2 else 64) + 32 * other.reverse + 8 * (other.contig is None)
        if other.contig is None:
            other = next(one for one in hits if one.read == hit.read)
        else:
            tags += [f"MC:Z:{cigar_of(other, reads, contigs, eqx)}", f"MQ:i:{other.mapq}"]
            own = hit if mapped else other
            flag += 2 * (mapped and (hit.proper or (other.proper and hit.kind != "primary")))
            if hit.contig == other.contig:
                length = (other.end if other.reverse else other.start) - (
                    hit.end if hit.reverse else hit.start
                )
    tags += [f"{tag}:i:{hit.tags[tag]}" for tag in ("AS", "XS", "XL", "XP", "NH") if tag in hit.tags]
    parts = [one for one in hits if one.read == hit.read and one.kind in PARTS and one is not hit]
    if parts and hit.kind in PARTS:
        tags.append("SA:Z:")
        for part in parts:
            cigar, distance = cigar_of(part, reads, contigs, eqx), distance_of(part, reads, contigs)
            tags[-1] += f"{part.contig},{part.start + 1},{'+-'[part.reverse]},{cigar},{part.mapq},{distance};"
    for place, one in enumerate(hits):
        if one.kind == "alternative" and [h for h in hits[:place] if h.kind in PARTS][-1] is hit:
            cigar, distance = cigar_of(one, reads, contigs, eqx), distance_of(one, reads, contigs)
            tags += [] if tags[-1].startswith("XA") else ["XA:Z:"]
            tags[-1] += f"{one.contig},{'+-'[one.reverse]}{one.start + 1},{cigar},{distance};"
    calls = calls_of(hit, reads, contigs) if hit.conversion else ""
    cigar = cigar_of(hit, reads, contigs, eqx) if mapped else "*"
    letters, quality = letters_of(hit, reads), (quality or "")[:: -1 if hit.reverse else 1]
    if hit.kind == "secondary":
        letters = quality = calls = ""
    if hit.kind == "supplementary" and not soft_clips:
        left, right = (count if letter == "S" else 0 for count, letter in (hit.cigar[0], hit.cigar[-1]))
        kept = slice(left, len(letters) - right)
        cigar, letters, quality, calls = cigar.replace("S", "H"), letters[kept], quality[kept], calls[kept]
    if hit.conversion:
        read, genome, strand = ["CT CT f", "CT GA r", "GA CT f", "GA GA r"][hit.conversion - 1].split()
        tags += [f"XM:Z:{calls}"] * bool(calls) + [f"XR:Z:{read}", f"XG:Z:{genome}", f"YD:Z:{strand}"]
    if "XW" in hit.tags:
        tags.append(f"XW:Z:{hit.tags['XW']}")
    fields = [
        name,
        flag,
        own.contig or "*",
        own.start + 1 if own.contig else 0,
        hit.mapq if mapped else 0,
        cigar,
    ]
    fields += (
        ["=" if other.contig == own.contig else other.contig, other.start + 1] if other.contig else ["*", 0]
    )
    return "\t".join(map(str, [*fields, length, letters or "*", quality or "*", *tags]))


def tsv_line(hit, reads, contigs, paired, eqx, iupac, before, after):
    """None for a read that has no hit and no note."""
    name = reads[hit.read][0] + (f"/{1 + hit.read % 2}" if paired else "")
    last = [hit.tags.get("NH", "*"), hit.tags.get("XW", "*")]
    if hit.contig is None:
        return "\t".join(map(str, [name, *"*" * 8, *last])) if "XW" in hit.tags else None
    site = ""
    for letter, ours, theirs in columns(hit, reads, contigs):
        converted = hit.conversion and f"{theirs}{ours}" == ("CT" if hit.conversion in (1, 3) else "GA")
        if (
            letter == "M"
            and theirs in "ACGT"
            and (converted or theirs in (MEANINGS[ours] if iupac else ours))
        ):
            site += theirs
        elif letter != "S":
            site += "-" if letter == "I" else theirs.lower()
    left, right = (after, before) if hit.reverse else (before, after)
    contig = contigs[hit.contig].upper()
    pam = contig[max(hit.start - left, 0) : hit.start] + contig[hit.end : hit.end + right]
    if hit.reverse:
        site, pam = reverse_complement(site), reverse_complement(pam)
    cigar = cigar_of(hit, reads, contigs, eqx).replace("S", "H" if hit.kind == "supplementary" else "S")
    distance = sum(not letter.isupper() for letter in site)
    fields = [name, hit.contig, hit.start, hit.end, "+-"[hit.reverse], distance, cigar, site, pam or "*"]
    return "\t".join(map(str, fields + last))
