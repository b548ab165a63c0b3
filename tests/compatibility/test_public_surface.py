"""A program written against release 0.1.0 (8cd50a0). Add to it, but change nothing."""

import dataclasses
import inspect
import json
import pickle

import numpy as np
import pytest
from compatibility.released import PLAIN, RULED, STORED
from samples import cli
from typer.main import get_command

import teamhire_cp as th
from teamhire_cp import rules
from teamhire_cp.cli import app

RUN = "backend='cpsat' problem='pcth' time_limit={} threads=None seed=0"
READ = "columns=None encoding=None decimal=None"
SIGNATURES = {
    "Expert": "id cost skills limit=None",
    "Project": "id skills",
    "Preference": "expert project score=1",
    "Instance": "experts projects * name=None rules=() preferences=()",
    "Explanation": "result conflict=None repairs=() losses=() savings=() notes=()",
    "solve": "instance * backend='cpsat' problem=None method='exact' formulation='tuned' "
    "time_limit=None gap=0 threads=None seed=0 slack=0 solver=None parameters=None start=None "
    "callback=None",
    "check": "instance result",
    "explain": f"instance * {RUN.format(60)}",
    "cheapest_teams": f"instance k * {RUN.format(None)}",
    "pcth": "instance * formulation='strong'",
    "pfth": "instance * formulation='strong'",
    "read": f"path * {READ}",
    "read_tables": f"experts projects * rules=None preferences=None {READ}",
    "read_result": "path",
    "write": "instance path",
    "write_result": "instance result path",
    "to_frames": "instance result=None",
    "from_matrices": "expert_skills project_skills costs limits=None * expert_ids=None "
    "project_ids=None skills=None name=None",
    "generate": "kind='uniform' * experts=200 projects=10 skills=None expert_skills=None "
    "project_skills=None costs=(5,100) limits=(1,3) feasible=True seed=0",
    "study": "instances * methods=('project-greedy','expert-greedy','expert-project-greedy',"
    "'random-expert') problem='pcth' backends=('cpsat',) formulations=('tuned',) seeds=(0,) "
    "sample_projects=() sample_experts=() sample_skills=() repeats=1 draw_limits=False "
    "time_limit=60 out=None workers=None scheduler=None progress=None",
}
RULE_FIELDS = {
    "MustHire": "expert",
    "NeverHire": "expert",
    "NotAll": "experts",
    "Pin": "expert project",
    "Forbid": "expert project",
    "Apart": "expert other",
    "MaxTeamSize": "size",
    "MaxProjectSize": "project size",
    "Budget": "amount",
    "HeadCount": "project skill count",
}
TABLES = "--experts --projects --column --encoding --decimal"
SOURCE = f"{TABLES} --rules --preferences"
SOLVING = f"{SOURCE} --backend --problem --time-limit --threads --seed --json"
FLAGS = {
    "solve": f"{SOLVING} --method --gap --output -o --full --start --slack --formulation --solver "
    "--parameter",
    "check": SOURCE,
    "explain": f"{SOLVING} --full",
    "alternatives": f"{SOLVING} --count -k",
    "export": f"{SOURCE} --output -o --problem --formulation",
    "info": f"{SOURCE} --json",
    "convert": f"{SOURCE} --output -o --template",
    "generate": "--kind --experts --projects --skills --expert-skills --project-skills --costs "
    "--limits --allow-infeasible --seed --output -o",
    "study": f"{TABLES} --out --methods --time-limit --problem --backends --formulations --seeds "
    "--sample-projects --sample-experts --sample-skills --repeats --draw-limits --workers "
    "--scheduler",
}


def assert_still_takes(function, released):
    """Arguments keep their places and their defaults, and new ones are optional."""
    now = inspect.signature(function).parameters
    spelled = {
        name: name if p.default is p.empty else f"{name}={p.default!r}".replace(" ", "")
        for name, p in now.items()
    }
    by_place = released.partition("*")[0].split()
    positional = [spelled[name] for name, p in now.items() if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert positional[: len(by_place)] == by_place
    known = set(released.split()) - {"*"}
    assert known <= set(spelled.values())
    assert all("=" in new for new in set(spelled.values()) - known)


def test_signatures():
    for name, released in SIGNATURES.items():
        assert name in th.__all__
        assert_still_takes(getattr(th, name), released)
    for name, released in RULE_FIELDS.items():
        assert issubclass(getattr(rules, name), rules.Rule)
        assert_still_takes(getattr(rules, name), released)
    assert_still_takes(
        th.pcth(PLAIN).to().solve,
        "* time_limit=None gap=0 threads=None seed=0 solver=None parameters=None start=None "
        "callback=None",
    )


def test_flags():
    commands = get_command(app).commands
    for name, released in FLAGS.items():
        assert set(released.split()) <= {flag for p in commands[name].params for flag in p.opts}


def test_records():
    assert dataclasses.replace(PLAIN.experts[0], cost=1) == th.Expert(
        "ana", 1, ["python", "sql"], 2
    )
    assert PLAIN.expert_by_id["bo"].limit == 1
    assert PLAIN.project_by_id["shop"].skills == ("python", "sql", "C#")
    assert len(RULED.with_only(["李"]).rules) == 6
    assert PLAIN.with_rules(rules.Budget(5)).rules == (rules.Budget(amount=5),)
    assert (RULED.rules[3].name, str(RULED.rules[3])) == ("pin", "cy must work on shop")
    assert pickle.loads(pickle.dumps(RULED)) == RULED
    assert hash(RULED) == hash(RULED.replace())
    with pytest.raises(th.InputError) as caught:
        th.Expert("", -1, [])
    assert len(caught.value.faults) == 2
    assert isinstance(caught.value, ValueError)
    assert {th.InputError, th.SolverError} <= set(th.TeamhireError.__subclasses__())


def test_results(backend):
    seen = []
    result = th.solve(RULED, backend=backend, time_limit=60, slack=0.1, callback=seen.append)
    assert (result.status, result.stop_reason, result.has_team) == ("optimal", "proved", True)
    assert (result.cost, result.bound, result.gap) == (10401.734, 10401.734, 0)
    assert result.team == ("ana", "007", "bo", "cy", "di")
    assert result.assignments == {"shop": ("ana", "007", "bo", "cy"), "李": ("007", "cy")}
    assert (result.problem, result.method, result.backend) == ("pcth", "exact", backend)
    assert (result.seed, result.reasons, result.warnings) == (0, (), ())
    assert (result.metrics["team_size"], result.metrics["preference_score"]) == (5, 2.5)
    assert {"skill_utilization", "participation_rate"} < set(result.metrics)
    assert {now.stop_reason for now in seen} == {"running"}
    assert th.check(RULED, dataclasses.replace(result, cost=1))[0].startswith("cost:")
    frames = th.to_frames(RULED, result)
    assert {"expert", "cost", "limit", "load", "projects"} <= set(frames["team"])
    assert {"project", "expert", "skills"} <= set(frames["assignments"])
    assert dict(frames["summary"].to_numpy())["status"] == "optimal"
    by_hand = th.Result(status="feasible", cost=0, team=("cy",), assignments={})
    assert th.check(PLAIN.with_only([]), by_hand) == []


def test_methods_and_starts(paper):
    for method in ("project-greedy", "expert-greedy", "expert-project-greedy", "random-expert"):
        assert th.solve(PLAIN, method=method, seed=1).status == "feasible"
    assert {th.solve(paper, method=method).cost for method in ("lpa", "brute-force")} == {10}
    best = th.solve(paper, formulation="textbook", threads=1)
    for start in (best, list(best.team), dict(best.assignments), ["nobody"]):
        assert th.solve(paper, start=start, gap=None).cost == 21
    assert th.solve(paper, backend="cvxpy", solver="SCIPY", problem="pfth").cost == 10


def test_native_models(backend, paper, tmp_path):
    model = th.pcth(paper, formulation="textbook")
    assert (model.instance, model.problem, model.formulation) == (paper, "pcth", "textbook")
    model.export(path=tmp_path / "model.lp")
    assert "assign.A.1" in (tmp_path / "model.lp").read_text()
    native = model.to(backend=backend)
    assert (len(native.hire), len(native.assign)) == (8, 32)
    assert type(native.model).__name__ in ("CpModel", "Model", "Problem")
    native.add(native.hire["H"] + native.assign["G", "1"] <= 0)
    result = native.solve(time_limit=60, threads=1)
    assert (result.status, result.cost, result.bound) == ("optimal", 22, 22)
    native.minimize(sum(native.hire.values()))
    result = native.solve()
    assert (result.status, result.stop_reason) == ("feasible", "objective-proved")
    assert (result.bound, result.gap) == (None, None)
    assert result.metrics["objective"] == pytest.approx(result.metrics["objective_bound"])
    native.maximize(native.hire["B"])
    assert "B" in native.solve().team
    assert th.pfth(paper).to(backend).solve().cost == 10


def test_explanations(paper):
    why = th.explain(paper)
    loss = next(loss for loss in why.losses if loss.expert == "H")
    assert (loss.extra_cost, loss.joining, loss.leaving, loss.proved) == (1, ("A",), (), True)
    assert [(s.project, s.proved) for s in why.savings] == [(p, True) for p in "1234"]
    assert (why.result.cost, why.conflict, why.repairs, why.notes) == (21, None, (), ())
    assert all(saving.saving >= 0 for saving in why.savings)

    stuck = PLAIN.with_rules(rules.NeverHire("ana"))
    why = th.explain(stuck)
    assert (why.conflict.projects, why.conflict.rules) == (("shop",), stuck.rules)
    assert why.conflict.minimal
    assert "python" in why.conflict.reasons[0]
    assert [(r.drop_rules, r.new_limits, r.drop_projects, r.smallest) for r in why.repairs] == [
        (stuck.rules, {}, (), True),
        ((), {"=José": 1}, (), True),
        ((), {}, ("shop",), True),
    ]
    assert all(th.solve(repair.apply(stuck)).has_team for repair in why.repairs)
    teams = th.cheapest_teams(paper, 2)
    assert [(t.cost, t.stop_reason) for t in teams] == [(21, "proved"), (22, "rank-proved")]


def test_other_ways_in():
    instance = th.from_matrices(np.eye(2), [[1, 1]], [3, 4.5], [1, None])
    assert instance.experts == (th.Expert("e0", 3, ["s0"], 1), th.Expert("e1", 4.5, ["s1"]))
    assert th.read_tables(**th.to_frames(RULED)) == RULED.replace(name=None)
    drawn = th.generate("market", experts=3, projects=1, skills=4, seed=7)
    assert drawn.name == "market-3x1-seed7"
    assert [(e.cost, e.limit, len(e.skills)) for e in drawn.experts] == [
        (47, 2, 1),
        (53, 2, 2),
        (58, 2, 4),
    ]


def test_commands(tmp_path):
    done = cli("solve", STORED / "ruled.xlsx", "--json", "-o", tmp_path / "plan.csv")
    released = json.loads((STORED / "result-preferences.json").read_bytes())
    answer = json.loads(done.stdout)
    assert (done.returncode, answer.keys() >= released.keys()) == (0, True)
    assert all(answer[key] == released[key] for key in ("status", "cost", "team", "assignments"))
    header = (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()[0]
    assert header.startswith("project,expert,skills,status,team_cost,gap")
    assert cli("check", STORED / "plain", STORED / "result-optimal.json").returncode == 0
