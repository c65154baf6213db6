"""What a run's summary says of how its reads were searched."""

from typing import Any

import numpy as np

from aligner.gapped.band import MAX_SCORE
from aligner.io.batch import ReadBatch
from aligner.mapping.driver.engine import Engine
from index.storage.manifest import LibraryKey
from seeddesign.lossy.probability.gapped import Probe, gapped_sensitivity


def probes_of(family: tuple[LibraryKey, ...], turns: int) -> list[Probe]:
    """A seed with one turn is asked about half of the windows."""
    twice = turns - len(family)
    return [
        Probe(seed, stride, stride, stride if number < twice else 2 * stride)
        for number, (seed, stride) in enumerate(family[:turns])
    ]


def usual_length_in(batch: ReadBatch) -> int:
    return min(max(int(np.median(batch.reads["length"])), 1), MAX_SCORE)


def method_of(engine: Engine, first_reads: ReadBatch) -> dict[str, Any]:
    """Fields of `MapSummary`."""
    fit, options = engine.fit, engine.options
    method: dict[str, Any] = {
        "seeds": [{"seed": str(seed), "stride": stride} for seed, stride in engine.libraries]
    }
    if fit.divergence:
        percents = {name: round(100 * rate, 3) for name, rate in fit.divergence._asdict().items()}
        method["divergence"] = percents | {"gap_length": round(fit.divergence.gap_length, 2)}
        transition = options.scoring.mismatch if options.transition is None else options.transition
        least = options.min_score or engine.standards.least_alone
        method["scores"] = options.scoring._asdict() | {"transition": transition, "min_score": least}
        if len(first_reads.reads):
            length = usual_length_in(first_reads)
            method["seed_sensitivity"] = round(
                gapped_sensitivity(probes_of(fit.family, fit.turns), length, fit.divergence), 3
            )
    return method
