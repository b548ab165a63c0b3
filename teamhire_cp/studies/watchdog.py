"""The process that ends a worker whose study was killed: `python -m ... STUDY WORKER`.

A thread in the worker could not do it, as a heuristic may hold Python's lock for ever.
"""

from __future__ import annotations

import os
import signal
import sys
import time
from contextlib import suppress

import psutil

POLL_SECONDS = 0.2


def kill_with_children(worker: int) -> None:
    """End a worker, which leads a session of its own, and all that a heuristic started."""
    with suppress(OSError, psutil.Error):
        if hasattr(os, "killpg"):
            os.killpg(worker, signal.SIGKILL)
        else:
            leader = psutil.Process(worker)
            for process in (*leader.children(recursive=True), leader):
                process.kill()


def watch(study: int, worker: int) -> None:
    """Wait until the study is gone, and then end the worker."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(study)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    kill_with_children(worker)


if __name__ == "__main__":
    watch(*map(int, sys.argv[1:]))
