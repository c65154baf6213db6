"""Runs the search's tasks on an executor, and keeps its state, which a file can carry between runs."""

import contextlib
import hashlib
import json
import os
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from pathlib import Path

from seeddesign.errors import SureseedError
from seeddesign.lossless.exhaustive import tasks
from seeddesign.lossless.exhaustive.tasks import Node, Outcome, Problem, Task, explore, roots

CHECKPOINT_FORMAT = "sureseed search 1"
CHECKPOINT_SECONDS = 5.0


class Search:
    """`weight` starts as one that is known to be reached, and rises."""

    def __init__(self, problem: Problem, weight: int) -> None:
        self.problem, self.weight = problem, weight
        self.masks: set[int] = set()
        self.waiting = roots(problem)
        self.running: dict[Future[Outcome], list[Node]] = {}

    def unfinished(self) -> list[Node]:
        return self.waiting + [node for nodes in self.running.values() for node in nodes]

    def size(self) -> int:
        """Patterns of the present weight in the whole tree."""
        return sum(node.patterns(self.weight) for node in roots(self.problem))

    def fraction_done(self) -> float:
        return 1 - sum(node.patterns(self.weight) for node in self.unfinished()) / max(1, self.size())

    def absorb(self, outcome: Outcome) -> None:
        if outcome.weight > self.weight:
            self.weight, self.masks = outcome.weight, set()
        if outcome.weight == self.weight:
            self.masks.update(outcome.masks)
        self.waiting += outcome.nodes

    def steps(self, threads: int, executor: Executor | None = None) -> Iterator[None]:
        """Keep `threads` tasks running until none is left, and yield whenever one has ended."""
        with contextlib.nullcontext(executor) if executor else ThreadPoolExecutor(threads) as pool:
            while self.waiting or self.running:
                for idle in range(min(threads - len(self.running), len(self.waiting)), 0, -1):
                    # Neighbouring nodes are of a size, so they are dealt out in turn.
                    nodes = self.waiting[::idle]
                    task = Task(self.problem, nodes, self.weight, tasks.TASK_WORK)
                    self.running[pool.submit(explore, task)] = nodes
                    del self.waiting[::idle]
                for future in wait(self.running, return_when=FIRST_COMPLETED).done:
                    self.absorb(future.result())
                    del self.running[future]
                yield


class Checkpoint:
    """A line with the format and a checksum, then the search's state as JSON."""

    def __init__(self, path: str | os.PathLike[str], search: Search) -> None:
        self.path, self.search, self.saved = Path(path), search, time.monotonic()
        if self.path.exists():
            self.load()
        self.save()

    @staticmethod
    def heading(state: bytes) -> bytes:
        return f"{CHECKPOINT_FORMAT} {hashlib.sha256(state).hexdigest()}".encode()

    def load(self) -> None:
        if not self.path.is_file():
            raise SureseedError(f"{self.path} is not a plain file, so it cannot hold a checkpoint")
        with open(self.path, "rb") as file:
            heading = file.readline(200).strip()
            state = file.read().strip() if heading.startswith(CHECKPOINT_FORMAT.encode()) else b""
        if heading != self.heading(state):
            raise SureseedError(
                f"{self.path} is not a checkpoint of this version, or is damaged; name another"
            )
        problem, weight, masks, nodes = json.loads(state)
        if Problem(*problem) != self.search.problem:
            raise SureseedError(
                f"{self.path} is the checkpoint of period {problem[0]} with {problem[1]} mismatches"
            )
        self.search.weight, self.search.masks = weight, set(masks)
        self.search.waiting = [Node(*node) for node in nodes]

    def save(self) -> None:
        search = self.search
        state = json.dumps(
            [search.problem, search.weight, sorted(search.masks), search.unfinished()]
        ).encode()
        draft = self.path.with_name(f".{self.path.name}.{os.getpid()}.partial")
        try:
            draft.write_bytes(self.heading(state) + b"\n" + state + b"\n")
            draft.replace(self.path)
        except OSError as error:
            with contextlib.suppress(OSError):
                draft.unlink()
            raise SureseedError(f"{self.path}: cannot write: {error.strerror}") from error
        self.saved = time.monotonic()

    def save_if_due(self) -> None:
        if time.monotonic() > self.saved + CHECKPOINT_SECONDS:
            self.save()
