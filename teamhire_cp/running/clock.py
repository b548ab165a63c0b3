"""Time limits and interrupts, for work that may be stuck inside a solver."""

from __future__ import annotations

import atexit
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.7  # how long stopped work may take to hand in what it has

_workers: set[threading.Thread] = set()


class Stopped(Exception):  # noqa: N818 - a signal, not an error
    """Unwinds work whose clock has stopped."""


class Clock:
    """Says whether work should go on, and if not, why. It stops when its parent does."""

    def __init__(self, time_limit: float | None = None, parent: Clock | None = None) -> None:
        self._started = time.perf_counter()
        self._limit = math.inf if time_limit is None else time_limit
        self._parent = parent
        self._reason: str | None = None
        self._cancels: list[Callable[[], object]] = [] if parent is None else parent._cancels

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        inherited = self._parent.remaining if self._parent else math.inf
        return max(0.0, min(self._limit - self.seconds, inherited))

    @property
    def reason(self) -> str | None:
        """Why the clock stopped, or None while it runs."""
        if self._reason is None and self._parent is not None:
            self._reason = self._parent.reason
        if self._reason is None and self.seconds >= self._limit:
            self._reason = "time-limit"
        return self._reason

    def stop(self, reason: str) -> None:
        """Stop the clock; the first reason given stands."""
        self._reason = self.reason or reason

    def checkpoint(self) -> None:
        """Raise `Stopped` if the clock has stopped."""
        if self.reason:
            raise Stopped

    @contextmanager
    def cancelling(self, cancel: Callable[[], object]) -> Iterator[None]:
        """Inside this block, have the supervisor call `cancel` once the clock stops."""
        lock = threading.Lock()  # so that no cancel arrives after the block

        def cancel_if_stopped() -> None:
            with lock:
                if self.reason and cancel_if_stopped in self._cancels:
                    cancel()

        self._cancels.append(cancel_if_stopped)
        try:
            yield
        finally:
            with lock:
                self._cancels.remove(cancel_if_stopped)

    def send_cancels(self) -> None:
        """Cancel stopped solvers. It is repeated, as one that is only starting may miss it."""
        for cancel in list(self._cancels):
            cancel()


def start_worker(
    work: Callable[[], object], on_error: Callable[[Exception], None]
) -> threading.Event:
    """Run work in a thread that does not hold up the caller's return; the event marks its end."""
    ended = threading.Event()

    def guarded() -> None:
        try:
            work()
        except Stopped:
            pass
        except Exception as error:
            on_error(error)
        finally:
            _workers.discard(worker)
            ended.set()

    worker = threading.Thread(target=guarded, name="teamhire-cp", daemon=True)
    _workers.add(worker)
    worker.start()
    return ended


def supervise(clock: Clock, work: Callable[[], object]) -> Exception | None:
    """Run work until it ends, the clock stops, or Ctrl-C; return the error that ended it, if any.

    The work runs in another thread, because a solver can hold on to its own for many seconds.
    One that ignores the request to stop is left to finish in the background.
    """
    errors: list[Exception] = []
    ended, give_up_at = start_worker(work, errors.append), math.inf
    while time.perf_counter() < give_up_at:
        try:
            if ended.wait(POLL_SECONDS):
                break
            clock.send_cancels()
            if clock.reason:
                give_up_at = min(give_up_at, time.perf_counter() + GRACE_SECONDS)
        except KeyboardInterrupt:
            clock.stop("interrupt")
    return errors[0] if errors else None


def work_is_left_running() -> bool:
    """Whether some stopped work has yet to notice."""
    return bool(_workers)


@atexit.register
def wait_for_workers() -> None:
    """Wait for stopped work: a solver still running while Python shuts down would crash it."""
    for worker in list(_workers):
        worker.join()
