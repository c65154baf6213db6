"""Answers pickled requests on standard input until it closes."""

import gc
import importlib
import os
import pickle
import queue
import signal
import threading
import traceback
from typing import Any

from seeddesign.native.fingerprint import source_digest


def receive(requests: queue.SimpleQueue[Any]) -> None:
    try:
        with open(0, "rb") as stream:
            while True:
                requests.put(pickle.load(stream))
    finally:
        os._exit(0)  # the owner has gone, perhaps in the middle of a compilation


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000, 50, 50)  # numba makes millions of objects, and frees few
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not reach the answers
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=receive, args=(requests,), daemon=True).start()
    from seeddesign.native.compiler.objects import compile_object

    while True:
        module, name, kinds, symbol, source = requests.get()
        answer: tuple[str | None, Any]
        try:
            kernel = getattr(importlib.import_module(module), name)
            if source_digest(kernel) != source:
                raise RuntimeError("its source changed while the program was running")
            answer = None, compile_object(kernel, kinds, symbol)
        except Exception as error:
            answer = "".join(traceback.format_exception(error, limit=-3, chain=False)), None
        pickle.dump(answer, answers)
        answers.flush()


serve()
