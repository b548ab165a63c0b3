"""The threads that work runs in, so that the caller's own stays free for signals and deadlines.

A solver can hold on to its thread for many seconds. So the caller's thread only supervises: it
tells solvers when their clock has stopped, and sees to it that no thread outlives the call.
"""

from __future__ import annotations

import atexit
import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.interrupts import despite_ctrl_c, is_pressed_twice

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.7  # for stopped work to hand in what it has, where it may be left behind
LONGEST_WAIT = 10.0  # for work that was left behind, before a fork

Work = Callable[[], object]


class _Worker:
    """Work under way in a thread that does not hold up the caller's return."""

    def __init__(self, clock: Clock, work: Work) -> None:
        self.clock, self._work = clock, work
        self.error: BaseException | None = None
        self._ended = False
        self._thread = threading.Thread(target=self._run, name="teamhire-cp", daemon=True)
        self._busy = threading.Lock()  # an exception inside `Thread.join` can leave it lying
        self._busy.acquire()
        self._started = False

    def start(self) -> None:
        """Start the work, unless that has been done."""
        if not self._started:
            self._started = True
            self._thread.start()

    def wait(self) -> bool:
        """Wait a moment, passing on any stop to the solvers; return whether the work has ended."""
        if not self._ended and not self._busy.acquire(timeout=POLL_SECONDS):
            self.clock.send_cancels()
        if self._ended:
            self._thread.join()
        return self._ended

    def _run(self) -> None:
        _workers.add(self)
        try:
            self._work()
        except Stopped:
            pass
        except BaseException as error:
            self.error = error
            self.clock.stop("error")
        finally:
            _workers.discard(self)
            self._ended = True
            self._busy.release()


_workers: set[_Worker] = set()
_exit_ends_work = threading.Event()


def leave_slow_work_to_exit() -> None:
    """From now on, do not wait for a solver that is slow to stop: this process will soon end it."""
    _exit_ends_work.set()


def supervise(clock: Clock, work: Work) -> BaseException | None:
    """Run work until it ends, the clock stops, or Ctrl-C; return the error that ended it, if any.

    It waits for work that is slow to stop, unless Ctrl-C is pressed again.
    """
    worker, give_up_at = _Worker(clock, work), math.inf

    def watch() -> None:
        nonlocal give_up_at
        worker.start()
        while not worker.wait() and time.perf_counter() < give_up_at:
            if clock.reason and _is_hurried(clock):
                give_up_at = min(give_up_at, time.perf_counter() + GRACE_SECONDS)

    with leaving_no_work(clock):
        despite_ctrl_c(clock, watch)
    return worker.error


@contextmanager
def leaving_no_work(clock: Clock) -> Iterator[None]:
    """Before any exception leaves this block, stop the clocks and wait for their work."""
    try:
        yield
    except BaseException:
        clock.root.stop("error")
        seconds = GRACE_SECONDS if _is_hurried(clock) else math.inf
        _wait_for_stopped(lambda worker: worker.clock.root is clock.root, seconds)
        raise


@contextmanager
def alongside(clock: Clock, tasks: Iterable[Work]) -> Iterator[None]:
    """Run each task in a thread while this block lasts. They end with the clock, which it stops."""
    helpers: list[_Worker] = []
    try:
        for task in tasks:
            (helper := _Worker(clock, task)).start()
            helpers.append(helper)
        yield
    except BaseException:
        clock.stop("error")
        raise
    finally:
        clock.stop("finished")
        for helper in helpers:
            while not helper.wait():
                pass
        if errors := [helper.error for helper in helpers if helper.error]:
            raise errors[0]


def work_is_left_running() -> bool:
    """Whether some stopped work has yet to notice."""
    return bool(_workers)


def _is_hurried(clock: Clock) -> bool:
    return _exit_ends_work.is_set() or is_pressed_twice(clock)


def _wait_for_stopped(among: Callable[[_Worker], bool], seconds: float) -> None:
    give_up_at = time.perf_counter() + seconds
    for worker in list(_workers):
        if worker.clock.reason and worker._thread is not threading.current_thread():
            while among(worker) and not worker.wait() and time.perf_counter() < give_up_at:
                pass


@atexit.register
def _end_all() -> None:
    """A solver that is still running while Python shuts down would crash it."""
    for worker in list(_workers):
        worker.clock.stop("interrupt")
    _wait_for_stopped(lambda worker: True, math.inf)


if hasattr(os, "register_at_fork"):  # a child would inherit the locks that stopped work holds
    os.register_at_fork(
        before=lambda: _wait_for_stopped(lambda worker: True, LONGEST_WAIT),
        after_in_child=_workers.clear,
    )
