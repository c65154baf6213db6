"""What bwa mem's flags and index prefix mean for `map`. A flag's name here is its letter."""

import logging
import os
from typing import Any

import click

from aligner import MapOptions, Scoring
from seeddesign import SureseedError

Flags = dict[str, Any]

SCORE_FLAGS = "ABOELU"  # in the order of `Scoring`
SECOND_NUMBERS = {"O": "insertion_open", "E": "insertion_extend", "L": "three_prime_clip"}
INTRA_SPECIES = Scoring(mismatch=9, gap_open=16)
MIN_SCORE, SEED_LENGTH = 30, 19
ALL_RIVALS = 5000  # the most that `map` reports
HIGHEST_PENALTY = 1000  # of -L and -U, that `map` takes
LEAST_DEVIATION = 0.1  # leaves a proper pair one size, as bwa's 0 does
FLAGS_OF_FIELDS = {
    **dict(zip(Scoring._fields, SCORE_FLAGS, strict=False)),
    **{name: letter for letter, name in SECOND_NUMBERS.items()},
    **dict.fromkeys(("alternatives", "alt_alternatives"), "h"),
    "min_score": "T",
}
FASTA_ENDINGS = [ending + zipped for ending in (".fa", ".fasta", ".fna") for zipped in ("", ".gz")]


def reference_of(prefix: str, index_dir: str | None) -> str:
    """Of no such file, the prefix itself, which is then refused like any missing reference."""
    if os.path.exists(prefix) and not os.path.isdir(prefix):
        return prefix
    from index import index_under

    if index_dir is None and index_under(prefix):
        return prefix
    stem = prefix.removesuffix(".64")
    found = next(filter(os.path.isfile, (stem + ending for ending in ("", *FASTA_ENDINGS))), None)
    if found is None and any(os.path.exists(prefix + ending) for ending in (".bwt", ".64.bwt")):
        raise SureseedError(
            f"{prefix}: bwa's index cannot be read; put its FASTA file beside it, as {stem}.fa, "
            f"or run: sureseed index -p {prefix} REF"
        )
    return found or prefix


def scoring_of(flags: Flags) -> tuple[Scoring, int]:
    """With the factor by which -A scales the defaults. As in bwa, it scales none after -x."""
    if flags["x"] not in (None, "intractg"):
        raise click.UsageError(f"-x {flags['x']} is for long, noisy reads, which Sureseed does not map")
    scale = flags["A"] if flags["A"] is not None and flags["x"] is None else 1
    scores = []
    for letter, default in zip(SCORE_FLAGS, INTRA_SPECIES if flags["x"] else Scoring(), strict=True):
        given = flags[letter][0] if isinstance(flags[letter], tuple) else flags[letter]
        scores.append(default * scale if given is None else given)
    return Scoring(*scores), scale


def min_score_of(flags: Flags, match: int, scale: int) -> int | None:
    """bwa reports less than -T in a proper pair, which None allows, and nothing shorter than its seed."""
    least = MIN_SCORE * scale if flags["T"] is None else flags["T"]
    if least == MIN_SCORE * match and (flags["mates"] or flags["p"]) and not flags["P"]:
        return None
    return max(least, min(flags["k"] or SEED_LENGTH, SEED_LENGTH) * match)


def inserts_of(numbers: tuple[float, ...]) -> dict[str, Any]:
    mean, *rest = numbers
    limits = dict(zip(("max_insert", "min_insert"), map(round, rest[1:]), strict=False))
    return {"insert_size": (mean, (rest[0] or LEAST_DEVIATION) if rest else mean / 10), **limits}


def capped(flags: Flags) -> Flags:
    """A huge -L or -U says never, and so does the highest that `map` takes, for usual read lengths."""
    clips, unpaired = flags["L"] or (), flags["U"]
    lowered = {
        "L": tuple(min(clip, HIGHEST_PENALTY) for clip in clips) or None,
        "U": unpaired and min(unpaired, HIGHEST_PENALTY),
    }
    if changed := [f"-{letter}" for letter in lowered if lowered[letter] != flags[letter]]:
        logging.getLogger("sureseed").info(
            "%s: taken as %d, the highest", " and ".join(changed), HIGHEST_PENALTY
        )
    return flags | lowered


def checked_options(flags: Flags) -> MapOptions:
    """What cannot be honoured is refused by the name of its flag."""
    if flags["u"]:
        raise click.UsageError("-u is not supported: no XB tag is written; XA lists the same rivals")
    options = options_of(capped(flags))
    try:
        options.check()
    except SureseedError as error:
        letters = FLAGS_OF_FIELDS | {"rival_share": "D" if flags["a"] else "z"}
        letter = letters.get(str(error).split()[0], "I")  # the other checks are of insert sizes
        raise click.BadParameter(str(error), param_hint=f"-{letter}") from error
    return options


def options_of(flags: Flags) -> MapOptions:
    scoring, scale = scoring_of(flags)
    return MapOptions(
        scoring,
        min_score=min_score_of(flags, scoring.match, scale),
        local_min_score=True,
        secondary=ALL_RIVALS if flags["a"] else 0,
        alternatives=0 if flags["a"] else min(flags["h"][0], ALL_RIVALS),
        alt_alternatives=min(flags["h"][-1], ALL_RIVALS),
        alt_alternatives_alone=flags["h"][0] == 0,
        rival_share=flags["D" if flags["a"] else "z"],
        alt_contigs=() if flags["j"] else None,
        circular=flags["circular"],
        pairing=not flags["P"],
        rescue=not flags["S"],
        five_prime_primary=flags["five"],
        own_part_mapq=flags["five"] or flags["q"],
        **{name: flags[letter][1] for letter, name in SECOND_NUMBERS.items() if len(flags[letter] or ()) > 1},
        **(inserts_of(flags["I"]) if flags["I"] else {}),
    )
