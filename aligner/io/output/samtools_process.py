"""A program that runs one command of the samtools inside pysam: `PROGRAM PARENT SCRATCH COMMAND...`.

pysam's commands cannot be interrupted, and take over the process's standard streams, so they get a process
of their own. It imports nothing of Sureseed.
"""

import os
import shutil
import signal
import sys
import threading
import time

import pysam


def leave_with(parent: int, scratch: str) -> None:
    """A parent that is killed cannot remove the scratch folder itself."""
    while os.getppid() == parent:
        time.sleep(0.1)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


def main(parent: str, scratch: str, command: str, *arguments: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    watcher = threading.Thread(target=leave_with, args=(int(parent), scratch), daemon=True)
    watcher.start()
    try:
        getattr(pysam.samtools, command)(*arguments, catch_stdout=False)
    except pysam.SamtoolsError as error:
        sys.exit(error.value.partition("stderr=")[2] or error.value)
    finally:
        if os.getppid() != int(parent):
            watcher.join()


if __name__ == "__main__":
    main(*sys.argv[1:])
