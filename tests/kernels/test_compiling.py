"""Compilation does no harm, whatever state the cache is in."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
import pytest

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.engine.search import annealing_moves, row_weighting
from teamhire_cp.kernels import Kernel, cache


class Scaling(NamedTuple):
    by: float
    first: int
    counts: Ints


@Kernel
def scale(how: Scaling, out: Floats) -> None:
    for place in range(how.first, len(out)):
        out[place] = how.by * how.counts[place]


def fresh():
    """The kernel as a new process has it."""
    new = Kernel(scale.function)
    new.name = "kernels.test_compiling:scale"
    return new


def works(compiled):
    out = np.zeros(3)
    compiled(Scaling(0.5, 1, np.arange(3)), out)
    return out.tolist() == [0, 0.5, 1]


def test_a_cold_cache_fills_in_the_background_and_a_damaged_one_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert not fresh().ready()
    deadline = time.monotonic() + 120
    while not cache.read(scale.key):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    warm = fresh()
    assert warm.ready()
    assert works(warm)
    with pytest.raises(TypeError, match="int64"):
        warm(Scaling(0.5, 1, np.zeros(3)), np.zeros(3))

    (stored,) = tmp_path.rglob("*.code")
    stored.write_bytes(stored.read_bytes()[:-1])
    assert not (mended := fresh()).ready()
    assert mended.ready(patience=120)
    assert works(mended)
    assert cache.read(scale.key)


def test_kernels_of_one_name_in_one_folder_are_kept_apart():
    assert annealing_moves.run.key != row_weighting.run.key


def test_the_code_arrives_even_if_it_cannot_be_kept(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert (compiled := fresh()).ready(patience=120)
    assert works(compiled)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.thorough
def test_without_compiled_code_the_solver_finds_the_teams_and_the_user_is_told(threads, tmp_path):
    script = f"""
import sys, teamhire_cp as th
sys.frozen = True  # as in a bundled program, which has no Python to compile with
instance = th.generate(experts=300, projects=45, skills=40, project_skills=(4, 6))
result = th.solve(instance, gap=0.05, threads={threads})
print(result.gap <= 0.05, *result.warnings)
"""
    said = printed(script, tmp_path)
    assert said.startswith("True the search is slow, as its code cannot be compiled: this program")


def test_a_search_that_ends_before_its_code_arrives_says_so(tmp_path):
    script = """
import teamhire_cp as th
from teamhire_cp.kernels import Kernel
Kernel.ready = lambda self, patience=0: False  # as while its compiler is at work
instance = th.generate(experts=1000, projects=100, seed=3)
print(*th.solve(instance, time_limit=2, threads=2).warnings)
"""
    assert "its code is still being compiled" in printed(script, tmp_path)


def printed(script, cache_folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache_folder)}
    command = [sys.executable, "-c", script]
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True
    ).stdout
