"""Running the stages: the opening ones once each, and then the others by `policy`, on all threads.

On one thread, effort is counted in the stages' own steps and nothing depends on the time, so a run
repeats exactly. On more, it is measured in seconds.
"""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Sequence

from teamhire_cp.engine import policy
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.stage import Shared, Stage, Work
from teamhire_cp.running.workers import POLL_SECONDS, alongside

_log = logging.getLogger(__name__)

LEAST_EFFORT = 0.01  # of a call, so that one that finds nothing to do still ends its turn
STILL_COMPILING = "the search was slow, as its code is still being compiled; that is done only once"

Stages = Sequence[type[Stage]]


def run_stages(search: Search, opening: Stages, scheduled: Stages, shared: Shared) -> None:
    """Search a presolved problem until the clock stops, which the incumbent or a stage sees to."""
    scheduler = opened(opening, scheduled, search, shared)
    kernels = [kernel for stage in scheduler.stages for kernel in stage.kernels]
    for kernel in kernels:
        kernel.ready()  # on a first run, this has them all compiled at once
    try:
        scheduler.run()
    finally:
        if failure := next((kernel.failure for kernel in kernels if kernel.failure), None):
            search.incumbent.warn(f"the search is slow, as its code cannot be compiled: {failure}")
        elif search.clock.reason == "time-limit" and not all(k.ready() for k in kernels):
            search.incumbent.warn(STILL_COMPILING)


def opened(opening: Stages, scheduled: Stages, search: Search, shared: Shared) -> Scheduler:
    """Run the opening stages, and return the scheduler of the others."""
    shared.open_search = lambda inner, its: opened(opening, scheduled, inner, its).step
    for stage in _instances(opening, search, shared):
        search.clock.checkpoint()
        if stage.applies():
            _call(stage)
    search.clock.checkpoint()
    return Scheduler(search, shared, _instances(scheduled, search, shared))


class Scheduler:
    """Calls the scheduled stages of one search."""

    def __init__(self, search: Search, shared: Shared, stages: list[Stage]) -> None:
        self._search, self._shared, self.stages = search, shared, stages
        self._tuning, self._threads = search.tuning, search.options.cores
        self._accounts = [
            policy.Account(self._tuning.share(stage.name) / stage.copies(self._threads))
            for stage in stages
        ]
        self._now = 0.0  # the virtual time
        self._taken: set[int] = set()  # the stages that some thread is asking or running
        self._lock, self._ended = threading.Lock(), threading.Event()

    def run(self) -> None:
        with alongside(self._search.clock, [self._help] * (self._threads - 1)):
            try:
                self._work()
            finally:
                self._ended.set()

    def _help(self) -> None:
        self._ended.wait(self._tuning.solo_seconds)
        self._work()

    def _work(self) -> None:
        while not self._ended.is_set():
            if not self.step():
                self._ended.wait(POLL_SECONDS)

    def step(self) -> bool:
        """Make the one call that is due, and return whether there was any."""
        efforts = [stage.next_effort() for stage in self.stages]
        dues = [self._due(number) for number in range(len(self.stages))]
        order = policy.in_turn(dues, efforts, self._shared.elapsed, self._tuning)
        return any(map(self._try, order))

    def _due(self, number: int) -> float:
        return self._accounts[number].due(self.stages[number].prospect(), self._tuning)

    def _try(self, number: int) -> bool:
        """Run a stage if it is free and applies, and return whether it ran."""
        self._search.clock.checkpoint()
        with self._lock:
            busy = sum(self.stages[other].threads for other in self._taken)
            if number in self._taken or busy >= self._threads:
                return False
            self._taken.add(number)
        try:
            stage = self.stages[number]
            if applies := (stage.certifies or not self._shared.is_settled) and stage.applies():
                self._run(number)
            return applies
        finally:
            with self._lock:
                self._taken.remove(number)

    def _run(self, number: int) -> None:
        stage, closed = self.stages[number], self._search.incumbent.gap_closed
        due = self._due(number)
        with self._lock:
            account = policy.started(self._accounts[number], due, self._now)
            self._now = account.start
        before, began = closed[stage.name], time.perf_counter()
        work = _call(stage)
        effort = work.effort if self._threads == 1 else time.perf_counter() - began
        work = Work(max(effort, LEAST_EFFORT), work.promise, closed[stage.name] - before)
        with self._lock:
            self._shared.elapsed += work.effort / self._threads
            self._accounts[number] = policy.charged(
                account, work, self._shared.elapsed, self._tuning
            )
        _log.debug("%s: %s, %s", stage.name, work, self._accounts[number])


def _instances(kinds: Stages, search: Search, shared: Shared) -> list[Stage]:
    kinds = [kind for kind in kinds if search.tuning.share(kind.name) and kind.suits(search)]
    return [
        kind(search, shared, copy)
        for kind in kinds
        for copy in range(kind.copies(search.options.cores))
    ]


def _call(stage: Stage) -> Work:
    with stage.search.incumbent.timing(stage.name):
        return stage.run()
