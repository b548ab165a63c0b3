"""However a study ends, it is in a sentence, and it leaves no process behind."""

import json
import subprocess
import sys
import threading
import time

import psutil
import pytest
from distributed import Client
from samples import COMMAND, cli

import teamhire_cp as th
from teamhire_cp.studies import executors

STUCK = """import pathlib, subprocess, sys
def stuck(instance, seed):
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
    pathlib.Path("begun").touch()
    sum(range(10**12))  # one call, which holds Python's lock
"""


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return True
        time.sleep(0.01)
    return False


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("end", ["kill", "terminate"])
@pytest.mark.thorough
def test_no_process_outlives_a_study(tmp_path, end):
    (tmp_path / "mine.py").write_text(STUCK)
    arguments = ["study", "example:paper", "--methods", "mine.py:stuck", "--out", "out"]
    with subprocess.Popen(
        [*COMMAND, *arguments, "--workers", "1"], cwd=tmp_path, stderr=subprocess.DEVNULL
    ) as study:
        assert wait_until((tmp_path / "begun").exists)
        family = psutil.Process(study.pid).children(recursive=True)
        getattr(study, end)()
    assert len(family) >= 2
    assert wait_until(lambda: all(map(is_gone, family)))


def test_no_thread_or_worker_outlives_the_call(paper):
    threads, children = set(threading.enumerate()), set(psutil.Process().children())
    th.study(paper, methods=["expert-greedy"])
    assert set(threading.enumerate()) <= threads
    assert set(psutil.Process().children()) <= children


@pytest.mark.thorough
def test_a_study_in_which_no_run_finishes_has_its_report(paper, tmp_path):
    runs = th.study(paper, methods=["expert-greedy"], time_limit=0, out=tmp_path, workers=1)
    assert set(runs["outcome"]) == {"limit"}
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    "size",
    [
        {"repeats": 10**9, "sample_projects": [2]},
        {"seeds": range(10**15)},
        {"seeds": range(2000), "repeats": 2000, "draw_limits": True},
        {"workers": 10**6},
    ],
)
def test_an_absurd_size_is_refused_at_once(paper, tmp_path, size):
    with pytest.raises(th.InputError, match=r"may have 1,000,000 runs|workers must be at most"):
        th.study(paper, out=tmp_path / "out", **size)
    assert not (tmp_path / "out").exists()


def test_an_unforeseen_failure_says_what_is_kept(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from teamhire_cp.studies import report\n"
        "report.write_report = lambda *_: 1 / 0\n"
        "def mine(instance, seed): return None\n"
    )
    done = cli("study", "example:paper", "--methods", "mine.py:mine", "--out", "out", cwd=tmp_path)
    *_, error, advice = " ".join(done.stderr.split()).replace(" stopped:", "\n").splitlines()
    assert done.returncode == 4
    assert error.endswith("error: ZeroDivisionError: division by zero")
    assert "the finished runs are kept in out" in advice


def test_a_lost_scheduler_is_no_fault_of_the_runs(paper, tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 2)
    command = [sys.executable, "-m", "dask", "scheduler", "--host", "127.0.0.1", "--port", "0"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "at"]
    submit = Client.submit

    def submit_and_lose(*arguments, **keywords):
        scheduler.kill()
        return submit(*arguments, **keywords)

    monkeypatch.setattr(Client, "submit", submit_and_lose)
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as scheduler:
        try:
            assert wait_until(lambda: (at := tmp_path / "at").exists() and at.stat().st_size)
            address = json.loads((tmp_path / "at").read_text())["address"]
            with pytest.raises(th.SolverError, match=r"scheduler at \S+ was lost"):
                th.study(paper, scheduler=address, out=tmp_path / "out")
        finally:
            scheduler.kill()
    assert not (tmp_path / "out/journal.jsonl").exists()
