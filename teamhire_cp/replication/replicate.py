"""The function `replicate`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.io import files
from teamhire_cp.replication import report, verdicts
from teamhire_cp.replication.pools import STAND_INS, stand_in
from teamhire_cp.replication.protocol import FULL, QUICK
from teamhire_cp.running.clock import Event
from teamhire_cp.running.options import SIMILARITIES
from teamhire_cp.studies import arguments
from teamhire_cp.studies.runner import Progress, Runner, Study


def replicate(
    out: files.AnyPath,
    *,
    pools: Mapping[str, Instance | files.AnyPath] | None = None,
    quick: bool = False,
    similarity: str | Sequence[str] = SIMILARITIES,
    repeats: int | None = None,
    sample_projects: Iterable[int] = (),
    time_limit: float | None = None,
    certify: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> pd.DataFrame:
    """Run the paper's experiments, write a report, and return a verdict on each finding.

    Args:
        out: A folder for the report. A replication that was stopped goes on from what is there.
        pools: Your own pools, by name. `syndata`, `guru` and `freelancer` take the place of the
            generated ones; any other name adds a pool.
        quick: Use few repeats, small samples and short limits, to see that all works.
        similarity: The readings of Eq 5 to run the greedies with.
        repeats: Cases for each size; by default the paper's 100.
        sample_projects: The numbers of projects; by default 10, 20, 30, 40 and 50.
        time_limit: Seconds for each run on sampled projects; by default 5.
        certify: Keep a certificate of each proved optimum.
        workers: How many runs at once, each on one thread; by default one for each core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Given the number of runs done, and of all runs.
        cancel: An event; setting it ends the runs, and then there are no verdicts yet.

    Returns:
        A row for each finding, pool and similarity, with its verdict; no rows if it was stopped.

    Raises:
        InputError: An option is not valid, or `out` holds a different replication.
        Interrupted: Ctrl-C was pressed twice.

    Example:
        >>> import threading
        >>> (stop := threading.Event()).set()  # without this, a quick run takes two minutes
        >>> th.replicate("replication", quick=True, cancel=stop).empty
        True
    """
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be the path of a folder, not {quoted(out)}")
    usual = QUICK if quick else FULL
    protocol = replace(
        usual,
        repeats=usual.repeats if repeats is None else values.positive_count(repeats, "repeats"),
        projects=sorted(arguments.numbers(sample_projects, "sample_projects")) or usual.projects,
        time_limit=usual.time_limit if time_limit is None else time_limit,
    )
    if len(protocol.projects) < 2:
        raise InputError("sample_projects needs two sizes or more, as some findings are trends")
    runner, own = Runner(workers, scheduler, progress, cancel), _own_pools(pools)
    every = {name: own.get(name) or stand_in(name) for name in STAND_INS} | own
    readings = list(dict.fromkeys(values.texts(arguments.listed(similarity), "similarity")))
    designs = protocol.designs(every, readings)
    studies = {
        axis: Study(design, Path(out, axis), certifies=certify) for axis, design in designs.items()
    }
    runner.carry_out(*studies.values())
    if not all(study.is_finished for study in studies.values()):
        return pd.DataFrame(columns=[*verdicts.KEYS, "verdict"])
    return report.Report(studies, readings, generated=every.keys() - own.keys()).write(Path(out))


def _own_pools(pools: object) -> dict[str, Instance]:
    if not isinstance(pools, Mapping | None):
        raise InputError(f"pools must map names to instances or paths, not {quoted(pools)}")
    own = {}
    for given, source in (pools or {}).items():
        name = values.text(given, "a pool's name")
        name = name.lower() if name.lower() in STAND_INS else name
        if name in own or name == verdicts.ACROSS:
            raise InputError(f"a pool needs another name than {quoted(name)}")
        (pool,) = arguments.named([source]).values()
        if pool.rules:
            raise InputError(f"{name}: the paper's algorithms cannot honour the pool's rules")
        own[name] = pool.replace(name=name)
    return own
