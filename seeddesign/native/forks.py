"""Keeps a fork from copying the linker, or the start of a compiler, half done."""

import os
import threading

fork_lock = threading.RLock()  # a fork waits for it, so it is never held for long
os.register_at_fork(
    before=fork_lock.acquire, after_in_parent=fork_lock.release, after_in_child=fork_lock.release
)
