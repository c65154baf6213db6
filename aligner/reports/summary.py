"""What a run of `map` did."""

from typing import Any, NamedTuple

from aligner.reports.histograms import quantile


class MapSummary(NamedTuple):
    """Counts are of reads, so a pair counts twice."""

    reads: int
    mapped: int
    mapq30: int
    properly_paired: int
    supplementary_records: int
    secondary_records: int
    too_short: int
    too_long: int
    radius: dict[int, int]  # reads by XL
    no_radius: int
    insert_size: dict[str, int | None] | None  # the limits of a proper pair, and the median if estimated
    seeds: list[dict[str, Any]]
    proven_best: int = 0  # mapped reads with XP:i:0
    duplicates: int | None = None  # if they were marked
    histograms: dict[str, dict[int, int]] | None = None  # for a web page, MultiQC, or a sheet's samples
    conversion_rate: float | None = None  # of bisulfite reads: the share of cytosines outside CpG read as T
    divergence: dict[str, float] | None = (
        None  # under that preset: percent of the bases, and a gap's mean length
    )
    scores: dict[str, int] | None = None  # that were used under that preset
    seed_sensitivity: float | None = None  # the share of such reads that the spaced seeds are computed to hit
    damage: dict[str, list[float]] | None = (
        None  # of ancient reads: C to T and G to A, by distance from each end
    )
    fragment_lengths: dict[int, int] | None = None  # likewise

    def method_lines(self) -> list[str]:
        """How the run was fitted to its reads, in words."""
        lines = []
        if spaced := [
            each["seed"] + f" (stride {each['stride']})" * (each["stride"] > 1) for each in self.seeds[1:]
        ]:
            lines.append(f"spaced seeds: {', '.join(spaced)}")
        if self.divergence:
            lines.append(
                "divergence: {transitions:.1f}% transitions, {transversions:.1f}% transversions, "
                "{gaps:.2f}% gaps of {gap_length:.1f} bases".format(**self.divergence)
            )
        if self.scores:
            lines.append(
                "scores: -A {match} -B {mismatch} --transition {transition} "
                "-O {gap_open} -E {gap_extend} -L {clip}, least {min_score}".format(**self.scores)
            )
        if self.seed_sensitivity is not None:
            lines.append(
                f"the seeds are computed to hit {self.seed_sensitivity:.1%} of such reads, "
                "not counting help from a mate"
            )
        if self.damage:
            ends = {name: shares[0] for name, shares in self.damage.items()}
            lines.append(
                "damage: C to T at {c_to_t_5:.1%} of first bases and {c_to_t_3:.1%} of last ones, "
                "G to A at {g_to_a_3:.1%} of last ones".format(**ends)
            )
        if self.fragment_lengths:
            lines.append(f"fragments: median {quantile(self.fragment_lengths, 0.5)} bases")
        return lines
