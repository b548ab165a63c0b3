"""Whether work should go on: time limits, and requests to stop."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol


class Stopped(Exception):  # noqa: N818 - a signal, not an error
    """Unwinds work whose clock has stopped."""


class Event(Protocol):
    """Such as `threading.Event` and `multiprocessing.Event`."""

    def is_set(self) -> bool: ...


class Clock:
    """Says whether work should go on, and if not, why. It stops when its parent does.

    Each call by a user has one clock without a parent, the `root` of all that work for it.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        parent: Clock | None = None,
        cancel: Event | None = None,
    ) -> None:
        self._started = time.perf_counter()
        self._limit = math.inf if time_limit is None else time_limit
        self._parent, self._cancel = parent, cancel
        self._reason: str | None = None
        self._cancels: list[Callable[[], object]] = [] if parent is None else parent._cancels

    @property
    def root(self) -> Clock:
        return self._parent.root if self._parent else self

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
        # Only a reason is ever stored: storing None could wipe out another thread's `stop`.
        if self._reason is None and (found := self._new_reason()):
            self._reason = self._reason or found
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
            self.checkpoint()  # the supervisor may be gone already
            yield
        finally:
            with lock:
                self._cancels.remove(cancel_if_stopped)

    def send_cancels(self) -> None:
        """Cancel stopped solvers. It is repeated, as one that is only starting may miss it."""
        for cancel in list(self._cancels):
            cancel()

    def _new_reason(self) -> str | None:
        if self._parent and (inherited := self._parent.reason):
            return inherited
        if self._cancel is not None and self._cancel.is_set():
            return "interrupt"
        return "time-limit" if self.seconds >= self._limit else None
