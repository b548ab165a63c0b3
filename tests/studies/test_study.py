import json
import os
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest
from samples import COMMAND, ROOT, cli

import teamhire_cp as th
from teamhire_cp.studies import analysis, executors

POOL = ROOT / "instances/generated/uniform-20.json"


def same_but_for_timings(one, other):
    pd.testing.assert_frame_equal(one.drop(columns="seconds"), other.drop(columns="seconds"))


@pytest.mark.thorough
def test_the_papers_protocol_with_its_report(tmp_path):
    pool = th.read(POOL).replace(name="<b>$\\frac$ pool")
    runs = th.study(pool, sample_projects=[2, 4], repeats=3, draw_limits=True, out=tmp_path)
    assert len(runs) == 2 * 3 * 5
    assert runs["proved"].all()
    optimum = runs["case"].map(runs[runs["method"] == "exact"].set_index("case")["cost"])
    assert np.allclose(runs["excess"], runs["cost"] / optimum - 1)
    assert runs[runs["method"] == "exact"]["cost"].nunique() == 6
    assert np.allclose(pd.read_csv(tmp_path / "runs.csv")["excess"], runs["excess"])
    page = (tmp_path / "report.html").read_text("utf-8")
    assert (
        page.count('src="data:image/svg')
        == page.count("src=")
        == len(list(tmp_path.glob("figures/*.pdf")))
        == 8
    )
    assert "<b>$" not in page
    assert json.loads((tmp_path / "study.json").read_text())["packages"]["ortools"]


def test_sweeps_and_comparisons_for_pfth():
    sweep = {"sample_skills": [3, 5], "sample_experts": [20], "formulations": ["tuned", "textbook"]}
    runs = th.study(
        POOL, problem="pfth", methods=["lpa", "brute-force"], backends=["cpsat", "scip"], **sweep
    )
    assert set(zip(runs["experts"], runs["skills"], strict=True)) == {(20, 3), (20, 5)}
    assert {"exact/scip/textbook", "lpa"} < set(runs["method"])
    assert list(runs["excess"]) == [0] * 12


@pytest.mark.usefixtures("_without_figures")
def test_readings_are_compared_and_never_mixed(tmp_path):
    method, readings = "expert-project-greedy", ["jaccard", "overlap"]
    runs = th.study(POOL, methods=[method], similarity=readings, time_limit=0.5, out=tmp_path)[1:]
    assert list(runs["method"]) == [f"{method}/{reading}" for reading in readings]
    assert list(runs["similarity"]) == readings
    costs = [th.solve(th.read(POOL), method=method, similarity=r).cost for r in readings]
    assert list(runs["cost"]) == costs != costs[::-1]
    with pytest.raises(th.InputError, match="other settings"):
        th.study(POOL, methods=[method], similarity="cosine", time_limit=0.5, out=tmp_path)


def test_each_repeat_does_all_sizes_before_the_next_begins():
    cancel = threading.Event()
    runs = th.study(
        POOL,
        methods=["exact"],
        sample_projects=[1, 2, 3],
        repeats=9,
        workers=1,
        progress=lambda done, total: done == 3 and cancel.set(),
        cancel=cancel,
    )
    assert list(runs[runs["repeat"] == 0]["projects"]) == [1, 2, 3]
    assert runs["repeat"].max() < 8


def test_known_results_stand_for_the_optimum(paper, tmp_path):
    best, greedy = th.solve(paper), {"methods": ["expert-greedy"], "known": tmp_path, "workers": 1}
    th.write_result(paper, best, tmp_path / "paper.json")
    runs = th.study(paper, **greedy)
    assert list(runs["method"]) == ["best known", "expert-greedy"]
    assert runs["excess"][1] == th.solve(paper, method="expert-greedy").cost / 21 - 1
    for instance, options, message in (
        (paper.replace(experts=paper.experts[:5]), {}, "no result of paper"),
        (paper.replace(name="other"), {}, "other.json"),
        (paper, {"problem": "pfth"}, "least cost of pfth"),
        (paper, {"sample_projects": [2]}, "whole instances"),
    ):
        with pytest.raises(th.InputError, match=message):
            th.study(instance, **greedy, **options)
    dearer = th.solve(paper.with_rules(*map(th.rules.MustHire, "ABCDEFGH")))
    th.write_result(paper, dearer, tmp_path / "paper.json")
    with pytest.raises(th.InputError, match="bound is false"):
        th.study(paper, **greedy)


@pytest.mark.thorough
def test_bad_heuristics_are_counted_and_end_nothing(paper, tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "SECONDS_TO_START", 6)
    methods = {
        "raises": lambda instance, seed: 1 / 0,
        "dies": lambda instance, seed: os._exit(9),
        "hangs": lambda instance, seed: time.sleep(999),
        "lies": lambda instance, seed: {"1": ["A"]},
        "gives up": lambda instance, seed: print("stuck"),
        "works": lambda instance, seed: (
            th.solve(instance, problem="pfth", method="lpa").assignments
        ),
    }
    runs = th.study(paper, methods=methods, problem="pfth", time_limit=2, out=tmp_path)
    assert list(runs["outcome"]) == [
        "team",
        "error",
        "error",
        "limit",
        "invalid",
        "dead-end",
        "team",
    ]
    table = analysis.readable(analysis.summary(runs))
    assert [row[3] for row in table[1:]] == [
        "",
        "1 error",
        "1 error",
        "1 limit",
        "1 invalid",
        "1 dead-end",
        "",
    ]
    assert "ZeroDivisionError" in (tmp_path / "report.html").read_text("utf-8")


def test_a_time_out_is_counted_and_never_averaged_as_a_time():
    rows = [("a", "proved", 0.1), ("b", "proved", 0.3), ("c", "time-limit", 60)]
    shared = {"instance": "i", "method": "lpa", "outcome": "team", "cost": 5, "bound": 5}
    runs = analysis.runs_frame(
        shared | {"case": case, "stop_reason": why, "seconds": seconds}
        for case, why, seconds in rows
    )
    _, row = analysis.readable(summary := analysis.summary(runs))
    assert (row[2], row[3], row[-1]) == ("3/3", "1 cut short", "0.200")
    assert "not as a time" in analysis.footnote(summary)


def test_whole_instances_are_summed_up_together():
    found = {"method": "greedy", "outcome": "team", "bound": 10}
    runs = analysis.runs_frame(found | {"instance": n, "case": n, "cost": n} for n in (11, 13))
    (row,) = analysis.summary(analysis.pooled(runs)).to_dict("records")
    assert (row["instance"], row["excess_high"]) == ("all instances", pytest.approx(0.2))


def test_without_a_proof_the_excess_is_an_interval():
    rows = [{"method": "exact", "cost": 110, "bound": 100}, {"method": "greedy", "cost": 132}]
    runs = analysis.runs_frame(
        {"instance": "i", "case": "c", "outcome": "team", **row} for row in rows
    )
    assert runs["excess"].isna().all()
    assert np.allclose(runs[["excess_low", "excess_high"]], [[0, 0.1], [0.2, 0.32]])
    assert analysis.readable(analysis.summary(runs))[2][4] == "20.0% to 32.0%*"


@pytest.mark.usefixtures("_without_figures")
@pytest.mark.thorough
def test_a_killed_study_resumes_and_loses_nothing(tmp_path):
    arguments = [
        "study",
        POOL,
        "--sample-projects",
        "3",
        "--repeats",
        "12",
        "--out",
        tmp_path / "a",
    ]
    journal = tmp_path / "a/journal.jsonl"
    with subprocess.Popen([*COMMAND, *map(str, arguments)], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and (
            not journal.exists() or journal.read_bytes().count(b"\n") < 4
        ):
            time.sleep(0.01)
        process.kill()
    before = journal.read_bytes()
    assert 3 < before.count(b"\n") < 60
    journal.write_bytes(before + b'\n{"key": "cut sho')
    assert cli(*arguments).returncode == 0
    assert journal.read_bytes().startswith(before)
    assert journal.read_bytes().count(b'"row"') == 60
    resumed = th.study(POOL, sample_projects=[3], repeats=12, out=tmp_path / "a")
    same_but_for_timings(resumed, th.study(POOL, sample_projects=[3], repeats=12))


@pytest.mark.usefixtures("_without_figures")
def test_other_settings_instances_or_code_are_never_mixed_in(paper, tmp_path):
    def heuristic(answer):
        return {"mine": lambda instance, seed: answer}

    th.study(paper, methods=heuristic(None), out=tmp_path)
    for instance, options, message in (
        (paper, {"seeds": [1]}, "seeds"),
        (paper.with_only(["1", "2"]), {}, r"instances \(paper\)"),
        (paper, {"methods": heuristic({})}, r"methods \(mine\)"),
    ):
        with pytest.raises(th.InputError, match=message):
            th.study(instance, **{"methods": heuristic(None), "out": tmp_path, **options})


@pytest.mark.thorough
def test_dask_gives_the_same_rows(tmp_path):
    """A real scheduler and two workers on loopback, none of which can see the study's files."""
    from distributed import LocalCluster

    (remote := tmp_path / "remote").mkdir()
    (tmp_path / "mine.py").write_text(
        "import teamhire_cp as th\ndef mine(instance, seed):\n"
        "    return th.solve(instance, method='expert-greedy')\n"
    )
    th.write(th.read(POOL), tmp_path / "pool.json")
    study = ["study", "pool.json", "--methods", "mine:mine,random-expert"]
    study += ["--sample-projects", "3", "--repeats", "4"]
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "dask", "worker", address, "--nthreads", "1"]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = [
            subprocess.Popen([*command, nanny], cwd=remote, stderr=subprocess.DEVNULL)
            for nanny in ("--nanny", "--no-nanny")
        ]
        try:
            with cluster.get_client() as client:
                client.wait_for_workers(2, timeout=60)
                done = cli(*study, "--out", "far", "--scheduler", address, cwd=tmp_path)
                assert done.returncode == 0
                counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
                assert all(counts.values())
        finally:
            for worker in workers:
                worker.terminate()
                worker.wait()
    assert cli(*study, "--out", "near", cwd=tmp_path).returncode == 0
    far, near = (pd.read_csv(tmp_path / name / "runs.csv") for name in ("far", "near"))
    assert set(far["outcome"]) == {"team"}
    same_but_for_timings(far, near)
