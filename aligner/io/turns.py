"""Threads that take turns to read and to write, so that results keep their order.

There is no reading or writing thread: each worker takes an item, works on it, and writes whatever is next
in order. So N threads keep N cores busy, and data is mostly written while it is still in the cache.
"""

import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

HELD_A_THREAD = 8  # results that may wait for their turn; this is what bounds memory
TICK_SECONDS = 0.2
PARTING_SECONDS = 0.3  # how long a failed run waits for its threads, which may be blocked on a pipe
END = object()  # of an item's results, and of the items


class Turns:
    def __init__(
        self,
        items: Iterator[Any],
        work: Callable[[Any], Iterable[Any]],
        write: Callable[[Any], None],
        threads: int,
    ) -> None:
        self.items, self.work, self.write = items, work, write
        self.reading = threading.Lock()
        self.taken = 0
        self.exhausted = False
        self.changed = threading.Condition(threading.Lock())  # guards all that follows
        self.waiting: defaultdict[int, deque[Any]] = defaultdict(deque)
        self.room = HELD_A_THREAD * threads
        self.turn = 0  # the item whose results are written next
        self.writing = False
        self.running = threads
        self.failure: BaseException | None = None
        self.over = threading.Event()

    def serve(self) -> None:
        try:
            while not self.exhausted:
                self.serve_one()
        except BaseException as error:
            self.stop(error)
        with self.changed:
            self.running -= 1
            if not self.running:
                self.over.set()

    def serve_one(self) -> None:
        last: Any = END
        with self.reading:
            number, self.taken = self.taken, self.taken + 1
            try:
                item = END if self.exhausted else next(self.items, END)
            except Exception as error:
                item, last = END, error
            self.exhausted |= item is END
        try:
            for result in () if item is END else self.work(item):
                self.hand_in(number, result)
                if self.over.is_set():
                    return
        except Exception as error:
            # It waits for its turn, so that the input's first fault is reported, whichever was met first.
            self.exhausted, last = True, error
        self.hand_in(number, last)

    def hand_in(self, number: int, result: Any) -> None:
        with self.changed:
            self.waiting[number].append(result)
            self.room -= 1
            due = None if self.writing else self.take_due()
        while due is not None:
            try:
                if isinstance(due, Exception):
                    raise due
                self.write(due)
            except Exception as error:
                self.stop(error)
            with self.changed:
                due = self.take_due()
        with self.changed:
            self.changed.wait_for(lambda: self.room > 0 or not self.waiting.get(number) or self.over.is_set())

    def take_due(self) -> Any:
        """The next result in order, which the caller must then write; or None."""
        self.changed.notify_all()
        self.writing = False
        while self.waiting.get(self.turn) and not self.over.is_set():
            result = self.waiting[self.turn].popleft()
            self.room += 1
            if result is not END:
                self.writing = True
                return result
            del self.waiting[self.turn]
            self.turn += 1
        return None

    def stop(self, failure: BaseException) -> None:
        with self.changed:
            self.failure = self.failure or failure
            self.exhausted = True
            self.over.set()
            self.changed.notify_all()


def run_in_order(
    items: Iterable[Any],
    work: Callable[[Any], Iterable[Any]],
    write: Callable[[Any], None],
    threads: int,
    tick: Callable[[], None] = lambda: None,
) -> None:
    """Write each result of `work(item)` for each item, in order. Results are not None.

    The calling thread only waits, and calls `tick` now and then, so it is always free to take a signal.
    """
    turns = Turns(iter(items), work, write, threads)
    started: list[threading.Thread] = []
    try:
        for _ in range(threads):
            thread = threading.Thread(target=turns.serve, name="sureseed worker", daemon=True)
            thread.start()
            started.append(thread)
        while not turns.over.wait(TICK_SECONDS):
            tick()
    except BaseException as error:
        turns.stop(error)
        raise
    finally:
        deadline = time.monotonic() + PARTING_SECONDS
        for thread in started:
            thread.join(max(deadline - time.monotonic(), 0))
    if turns.failure is not None:
        raise turns.failure
