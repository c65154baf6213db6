"""What a suite works with: the folders, the peers, and the record of figures and targets."""

import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.peers import index_command, is_installed, mode_of
from benchmarks.processes import SURESEED, Command, Cost, measure
from benchmarks.workloads import Workload, blocks_of


def shown(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.3f}".rstrip("0").rstrip(".")


@dataclass
class Bench:
    work: Path  # kept between runs
    scratch: Path  # deleted after the part
    indexes: Path  # Sureseed's, deleted after the run
    shared: Path
    threads: int
    wanted_peers: frozenset[str]
    reuse: bool
    rounds: int
    figures: list[dict[str, Any]] = field(default_factory=list)
    targets: list[dict[str, Any]] = field(default_factory=list)

    def peers(self, *names: str) -> list[str]:
        """Those of the names that are both wanted and installed."""
        return [name for name in names if name in self.wanted_peers and is_installed(name)]

    def peer_folder(self, peer: str, workload: Workload) -> Path:
        return self.work / "indexes" / "".join([f"{workload.genome.stem}.{peer}", *mode_of(peer, workload)])

    def peer_index(self, peer: str, workload: Workload) -> Path:
        """The prefix of the peer's index, built once, and read now so that no run waits for the disk."""
        genome, mode = workload.genome, mode_of(peer, workload)
        folder = self.peer_folder(peer, workload)
        if not folder.exists():
            partial = folder.with_name(folder.name + ".partial")
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir(parents=True)
            if peer == "strobealign":
                (partial / "index").symlink_to(genome)
            measure(index_command(peer, genome, partial / "index", self.threads, *mode))
            partial.rename(folder)
        for path in filter(Path.is_file, folder.rglob("*")):
            for _ in blocks_of(path):
                pass
        return folder / "index"

    def sureseed_index(self, genome: Path, *options: str | int) -> Path:
        """A folder for `--index`. It is built afresh in each run, so it suits the code being measured."""
        folder = self.indexes / "".join([genome.stem, *map(str, options), ".sureseed"])
        if not folder.exists():
            measure([*SURESEED, "index", genome, *options, "-o", folder, "-t", self.threads])
        return folder

    def sureseed(self, *arguments: str | int | Path, warm_up: bool = True) -> Cost:
        """Time a `sureseed` command, after an untimed run that compiles its kernels."""
        command: Command = [*SURESEED, *arguments, "-t", self.threads]
        if warm_up:
            measure(command)
            self.discard_output(command)
        return measure(command)

    @staticmethod
    def discard_output(command: Command) -> None:
        """Freeing an earlier output file takes time, which the peers' runs do not spend."""
        if "-o" in command and (output := Path(str(command[command.index("-o") + 1]))).is_file():
            output.unlink()

    def record(self, workload: str, tool: str, cost: Cost | None = None, **figures: float) -> None:
        figures = {**(cost._asdict() if cost else {}), **figures}
        self.figures.append({"workload": workload, "tool": tool, **figures})
        listed = "  ".join(f"{name} {shown(value)}" for name, value in figures.items())
        print(f"{workload:<24} {tool:<9} {listed}", flush=True)

    def target(
        self, claim: str, value: float, *, at_least: float | None = None, at_most: float | None = None
    ) -> None:
        """Judge a figure. Give both bounds for one that must be exact."""
        bounds = {"at_least": at_least, "at_most": at_most}
        bounds = {name: bound for name, bound in bounds.items() if bound is not None}
        met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
        self.targets.append({"claim": claim, "value": value, **bounds, "met": met})
        wanted = ", ".join(f"{name.replace('_', ' ')} {shown(bound or 0)}" for name, bound in bounds.items())
        print(f"  {'met   ' if met else 'MISSED'} {claim}: {shown(value)} ({wanted})", flush=True)


Part = Callable[[Bench], None]


def by_name(*parts: Part) -> dict[str, Part]:
    return {part.__name__: part for part in parts}


def for_each(part: Callable[[Bench, str], None], names: Iterable[str]) -> dict[str, Part]:
    return {name: lambda bench, name=name: part(bench, name) for name in names}
