"""Ctrl-C. One press ends the search, and a second soon after it leaves the caller's loop too."""

from __future__ import annotations

import math
import time
import weakref
from collections.abc import Callable
from typing import TypeVar

from teamhire_cp.data.errors import Interrupted
from teamhire_cp.running.clock import Clock

T = TypeVar("T")
SECOND_PRESS_SECONDS = 2.0

_last_press = -math.inf  # in this solve or an earlier one
_pressed: weakref.WeakSet[Clock] = weakref.WeakSet()
_pressed_twice: weakref.WeakSet[Clock] = weakref.WeakSet()


def despite_ctrl_c(clock: Clock, step: Callable[[], T]) -> T:
    """Do a step that is safe to repeat. Ctrl-C stops the clocks, and the step is taken up again."""
    global _last_press
    while True:
        try:
            return step()
        except KeyboardInterrupt:
            root, now = clock.root, time.monotonic()
            if root in _pressed_twice:  # a third press does not even wait for the answer
                raise
            if now - _last_press < SECOND_PRESS_SECONDS or root in _pressed:
                _pressed_twice.add(root)
            _last_press = now
            _pressed.add(root)
            root.stop("interrupt")


def is_pressed_twice(clock: Clock) -> bool:
    """Whether a call has had a second Ctrl-C: any in the same call, or one soon after the last."""
    return clock.root in _pressed_twice


def delivered(clock: Clock, answer: T) -> T:
    """Return the answer to a user's call, or raise it as `Interrupted` after a second Ctrl-C."""
    if is_pressed_twice(clock):
        raise Interrupted(answer)
    return answer
