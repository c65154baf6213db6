"""Counts a run's records for its summary."""

from typing import Any

import numpy as np

from aligner.io.records import (
    ALTERNATIVE,
    PROPER_PAIR,
    SECONDARY,
    SUPPLEMENTARY,
    TOO_LONG,
    TOO_SHORT,
    UNMAPPED,
    Records,
)
from aligner.mapping.kernels.inserts import Inserts
from aligner.reports.summary import MapSummary
from seeddesign.native import Array, kernel

MAPPED, CONFIDENT, IN_PROPER_PAIRS, EXTRA_PARTS, RIVALS, SHORT, LONG, PROVEN, NO_RADIUS = range(9)
HIGHEST_RADIUS = 1500
TALLY_SIZE = NO_RADIUS + HIGHEST_RADIUS + 2


@kernel
def tally_rows(rows: Array, tally: Array) -> None:
    for index in range(len(rows)):
        row = rows[index]
        if row.flag & (SECONDARY | SUPPLEMENTARY):
            tally[RIVALS if row.flag & SECONDARY else EXTRA_PARTS] += row.mark != ALTERNATIVE
            continue
        tally[MAPPED] += row.flag & UNMAPPED == 0
        tally[PROVEN] += row.flag & UNMAPPED == 0 and row.proof == 0
        tally[CONFIDENT] += row.mapq >= 30
        tally[IN_PROPER_PAIRS] += row.flag & PROPER_PAIR != 0
        tally[SHORT] += row.mark == TOO_SHORT
        tally[LONG] += row.mark == TOO_LONG
        tally[NO_RADIUS + 1 + min(row.radius, HIGHEST_RADIUS)] += 1


def tally_of(records: Records) -> Array:
    tally = np.zeros(TALLY_SIZE, np.int64)
    tally_rows(records.rows, tally)
    return tally


def summarise(reads: int, tally: Array | int, inserts: Inserts | None, method: dict[str, Any]) -> MapSummary:
    """The tally is 0 for a run without reads."""
    counts = (np.zeros(TALLY_SIZE, np.int64) + tally).tolist()
    insert_size = None
    if inserts is not None:
        mode = inserts.modes[0]
        median = round(mode["median"]) if np.isfinite(mode["spread_above"]) else None
        insert_size = {"min": int(mode["low"]), "median": median, "max": int(mode["high"])}
    return MapSummary(
        reads=reads,
        mapped=counts[MAPPED],
        mapq30=counts[CONFIDENT],
        properly_paired=counts[IN_PROPER_PAIRS],
        supplementary_records=counts[EXTRA_PARTS],
        secondary_records=counts[RIVALS],
        too_short=counts[SHORT],
        too_long=counts[LONG],
        radius={radius: count for radius, count in enumerate(counts[NO_RADIUS + 1 :]) if count},
        no_radius=counts[NO_RADIUS],
        insert_size=insert_size,
        proven_best=counts[PROVEN],
        **method,
    )
