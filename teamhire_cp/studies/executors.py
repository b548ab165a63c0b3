"""Where runs go: to worker processes on this machine, or on the machines of a Dask cluster."""

from __future__ import annotations

import itertools
import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from teamhire_cp.data.errors import InputError, SolverError, TeamhireError
from teamhire_cp.data.instance import Instance
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.processes import start_python
from teamhire_cp.studies import watchdog, worker
from teamhire_cp.studies.design import MODEL, Design, Method
from teamhire_cp.studies.packing import packed
from teamhire_cp.studies.rows import Row, failed

SECONDS_TO_START = 10  # a run is killed only this long after its time limit
CONNECT_SECONDS = 10
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Job(NamedTuple):
    """All that a run needs, so that its machine needs none of the user's files."""

    key: str
    request: bytes
    time_limit: float | None


def job_for(key: str, case: Instance, method: Method, design: Design) -> Job:
    """Pack a run."""
    objective, model = design.statement
    heuristic = packed(method.label, method.heuristic, method.fingerprint)
    stated = objective, packed(MODEL, model, design.model_fingerprint)
    request = pickle.dumps((case, method.options, heuristic, *stated))
    return Job(key, request, method.options.time_limit)


class _Processes:
    """Worker processes, each lent to one run at a time, and replaced when it dies."""

    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[bytes]] = []
        self._watchdogs: dict[subprocess.Popen[bytes], subprocess.Popen[bytes]] = {}  # by worker
        self._lock, self._closed = threading.Lock(), False

    def perform(self, job: Job) -> Row:
        process, overdue = self._borrow(), threading.Event()
        assert process.stdin
        assert process.stdout

        def kill() -> None:
            overdue.set()
            process.kill()

        watch = threading.Timer(min(1.2 * (job.time_limit or 0) + SECONDS_TO_START, 1e6), kill)
        if job.time_limit is not None:
            watch.start()
        row: Row = {}  # until the last comes, that of the best team that was reported
        try:
            pickle.dump(job.request, process.stdin)
            process.stdin.flush()
            is_last = False
            while not is_last:
                row, is_last, still_busy = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._end(process)
            if overdue.is_set():
                why = "it did not stop at the time limit, and was killed"
                return row | {"message": why} if row else failed("limit", why)
            why = f"its process died with exit code {process.returncode}"
            return row | {"stop_reason": "error", "message": why} if row else failed("error", why)
        finally:
            watch.cancel()
            if watch.is_alive():
                watch.join()
        self._end(process) if still_busy or overdue.is_set() else self._idle.append(process)
        return dict(row)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in list(self._watchdogs):
            self._end(process)

    def _borrow(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the study has ended")
            if self._idle:
                return self._idle.pop()
            # Ctrl-C does not reach it: that is for the study, which must not record half a run.
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            process = start_python(worker.__name__, [], os.environ | ONE_THREAD, **pipes)
            nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            watched = [str(os.getpid()), str(process.pid)]
            self._watchdogs[process] = start_python(
                watchdog.__name__, watched, os.environ, **nowhere
            )
            return process

    def _end(self, process: subprocess.Popen[bytes]) -> None:
        with self._lock:  # so that the id is not killed again once it may be another's
            if guard := self._watchdogs.pop(process, None):
                watchdog.kill_with_children(process.pid)
                guard.kill()
                guard.wait()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()


_on_dask_worker = _Processes()


def perform_on_dask(job: Job) -> Row:
    """Do a run on the Dask worker that calls this."""
    return _on_dask_worker.perform(job)


Submit = Callable[[Job], Any]


@contextmanager
def _local(workers: int) -> Iterator[tuple[Submit, Callable[[], int]]]:
    processes = _Processes()
    with ThreadPoolExecutor(workers) as threads:
        try:
            yield lambda job: threads.submit(processes.perform, job), lambda: workers
        finally:
            processes.close()


@contextmanager
def _dask(address: str) -> Iterator[tuple[Submit, Callable[[], int]]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: in the project, run pip install ".[dask]"'
        ) from None
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def capacity() -> int:
        if client.status != "running":
            raise ConnectionError("its connection is closed")
        return 2 * int(sum(client.nthreads().values())) + 1

    with client:
        try:
            yield lambda job: client.submit(perform_on_dask, job, pure=False), capacity
        except Exception as error:
            if isinstance(error, TeamhireError) or _is_reachable(client):
                raise
            raise SolverError(f"the Dask scheduler at {address} was lost") from None


def _is_reachable(client: Any) -> bool:
    try:
        return client.status == "running" and client.nthreads() is not None
    except Exception:
        return False


def execute(
    jobs: Iterable[Job],
    record: Callable[[str, Row], None],
    workers: int,
    scheduler: str | None,
    clock: Clock,
) -> None:
    """Do the jobs and record each as it ends. Each holds an instance, so few are packed at once."""
    jobs, running = iter(jobs), 0
    ended: queue.Queue[tuple[str, Any]] = queue.Queue()
    with _dask(scheduler) if scheduler else _local(workers) as (submit, capacity):
        futures = {}  # Dask forgets a task whose future is dropped
        while not clock.reason:
            for job in itertools.islice(jobs, max(capacity() - running, 0)):
                futures[job.key] = submit(job)
                futures[job.key].add_done_callback(
                    lambda future, key=job.key: ended.put((key, future))
                )
                running += 1
            if not running:
                return
            try:
                key, future = ended.get(timeout=0.1)
            except queue.Empty:
                continue
            running -= 1
            del futures[key]
            try:
                row = future.result()
            except Exception as error:
                capacity()  # it raises if the scheduler is lost, which is not the run's fault
                row = failed("error", f"{type(error).__name__}: {error}")
            record(key, row)
