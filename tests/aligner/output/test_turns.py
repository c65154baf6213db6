import itertools
import random
import threading
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner.io.turns import HELD_A_THREAD, run_in_order


def dawdle(chance):
    time.sleep(chance.choice([0, 0, 0, 0.0005]))


@settings(max_examples=40)
@given(st.lists(st.integers(0, 30), max_size=30), st.integers(1, 6))
def test_results_are_written_in_order_one_at_a_time(sizes, threads):
    chance, written, writing = random.Random(1), [], threading.Lock()

    def work(number):
        for part in range(sizes[number]):
            dawdle(chance)
            yield number, part

    def write(result):
        assert writing.acquire(blocking=False)
        dawdle(chance)
        written.append(result)
        writing.release()

    run_in_order(range(len(sizes)), work, write, threads)
    assert written == [(number, part) for number, size in enumerate(sizes) for part in range(size)]


@pytest.mark.parametrize("results_an_item", [0, 1, 1000])
def test_a_slow_item_holds_the_others_back(results_an_item):
    made, made_meanwhile = [], []

    def work(number):
        if number == 0:
            time.sleep(0.2)
            made_meanwhile.append(len(made))
        made.append(number)
        for _ in range(results_an_item if number < 5 else min(results_an_item, 1)):
            made.append(number)
            yield number

    run_in_order(range(300), work, lambda result: None, 3)
    assert made_meanwhile[0] <= 3 * (HELD_A_THREAD + 2)
    assert set(made) == set(range(300))


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("stage", ["read", "work", "write"])
def test_a_failure_at_any_stage_ends_an_endless_run(stage, threads):
    written, before = [], set(threading.enumerate())

    def check(where, number):
        if where == stage and number >= 50:
            raise ValueError(number)
        return number

    with pytest.raises(ValueError, match=r"^50$"):
        run_in_order(
            (check("read", number) for number in itertools.count()),
            lambda number: [check("work", number)],
            lambda number: written.append(check("write", number)),
            threads,
        )
    assert written == list(range(50))
    for thread in set(threading.enumerate()) - before:
        thread.join()


def test_an_interrupt_does_not_wait_for_a_blocked_worker():
    released = threading.Event()

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_in_order([1], lambda item: [released.wait()], pytest.fail, 2, interrupt)
    released.set()
