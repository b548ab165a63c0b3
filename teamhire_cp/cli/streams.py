"""Standard streams that may be closed, full or gone, and the signals that ask a command to end."""

from __future__ import annotations

import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]


class Outlet(io.RawIOBase):
    """Writes to a descriptor until that fails, and then to nowhere, so that the work goes on."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self.failure: OSError | None = None

    def write(self, data: Any) -> int:
        if not self.failure:
            try:
                return os.write(self._descriptor, data)
            except BlockingIOError:
                return 0
            except OSError as error:
                self.failure = error
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)


def is_closed_pipe(error: OSError, system: str = os.name) -> bool:
    """Whether a write failed because its reader is gone, which Windows reports as EINVAL."""
    return isinstance(error, BrokenPipeError) or (system == "nt" and error.errno == errno.EINVAL)


def guard_streams() -> Outlet:
    """Make writing to standard output and error harmless; return the outlet of the first."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # or the next file to be opened would get its number
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
    outlets = {"stdout": Outlet(1), "stderr": Outlet(2)}
    for name, outlet in outlets.items():
        stream = getattr(sys, name)
        if stream is not getattr(sys, f"__{name}__"):
            continue  # a program that calls `main` has put its own there
        if stream is None or os.name != "nt" or not outlet.isatty():  # Windows's console is no file
            encoding = getattr(stream, "encoding", "utf-8")
            stream = io.TextIOWrapper(io.BufferedWriter(outlet), encoding, line_buffering=True)
        stream.reconfigure(errors="backslashreplace")
        setattr(sys, name, stream)
    return outlets["stdout"]


def on_stop_signals(handler: Any) -> None:
    """Handle Ctrl-C, SIGTERM and a hang-up alike, but for any that we were started to ignore."""
    if threading.current_thread() is threading.main_thread():
        for number in STOP_SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, handler)


def stop_event() -> threading.Event:
    """From now on, have those signals only set an event: no number of them loses the answer."""
    event = threading.Event()

    def note(*_: object) -> None:
        on_stop_signals(lambda *_: None)  # a handler inside `set` would deadlock on its lock
        event.set()

    on_stop_signals(note)
    return event


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Send what solvers print, which they do from C, to standard error."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)
