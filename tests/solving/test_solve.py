import json
import pickle
import subprocess
import sys

import pytest
import tuned
from enumeration import assert_exact
from samples import ROOT, small

import teamhire_cp as th
from teamhire_cp import backends


@pytest.mark.parametrize("problem", ["pcth", "pfth"])
def test_engine_agrees_with_enumeration(backend, dealt, problem):
    statuses = set()
    for seed in dealt(range(300 if problem == "pcth" else 150)):
        instance, tuning = small(seed), tuned.ENGINE if seed < 100 else tuned.USUAL
        result = tuned.solve(
            th.Model(instance, problem), tuning, backend=backend, threads=1 + seed % 2
        )
        assert_exact(instance, result, problem)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("formulation", ["strong", "textbook"])
def test_whole_models_agree_with_enumeration(backend, dealt, formulation):
    for seed in dealt(range(300, 408)):
        instance, problem = small(seed), "pfth" if seed % 4 == 0 else "pcth"
        result = th.solve(instance, backend=backend, problem=problem, formulation=formulation)
        assert_exact(instance, result, problem)


def test_counting_skills_over_twin_projects_is_not_enough(backend):
    experts = [th.Expert(skills, 1, list(skills), 1) for skills in ("ab", "bc", "ac")]
    instance = th.Instance(experts, [th.Project(name, list("abc")) for name in "12"])
    assert th.solve(instance, backend=backend).status == "infeasible"


def test_result_has_the_contracts_fields():
    instance = th.Instance(
        [th.Expert("ana", 5200.50, ["python", "sql"], 2)], [th.Project("shop", ["python", "sql"])]
    )
    result = th.solve(instance)
    assert (result.cost, result.team, result.assignments) == (5200.5, ("ana",), {"shop": ("ana",)})
    assert result.metrics == {"team_size": 1, "skill_utilization": 0.5, "participation_rate": 0.5}
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(TypeError):
        result.assignments["shop"] = ()


def test_shortages_name_the_project_and_the_skill():
    experts = [th.Expert("ana", 1, ["python", "sql"], 1), th.Expert("bo", 1, ["go"], 0)]
    needs = {"shop": ["pyhton", "sql"], "blog": ["sql"], "cli": ["go"]}
    result = th.solve(th.Instance(experts, [th.Project(*item) for item in needs.items()]))
    assert set(result.reasons) == {
        "nobody has 'pyhton' (did you mean 'python'?), needed by shop",
        "'sql' is needed 2 times, by shop, blog, but those who have it can fill only 1",
        "nobody with 'go' is available, needed by cli",
    }


def test_pfth_says_when_it_hires_someone_unavailable():
    instance = th.Instance([th.Expert("ana", 1, ["sql"], 0)], [th.Project("shop", ["sql"])])
    assert "ana" in th.solve(instance, problem="pfth").warnings[0]


@pytest.mark.parametrize("formulation", ["tuned", "textbook"])
@pytest.mark.parametrize("time_limit", [0, 1e-9, 0.01, 0.3])
def test_tiny_time_limit_claims_nothing(backend, hard, formulation, time_limit):
    result = th.solve(hard, backend=backend, formulation=formulation, time_limit=time_limit)
    assert result.status in ("feasible", "unknown")
    assert (result.stop_reason, result.warnings) == ("time-limit", ())
    assert th.check(hard, result) == []


def test_gap_target_is_feasible_not_optimal(backend, hard):
    result = th.solve(hard, backend=backend, gap=0.5)
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert 0 < result.gap <= 0.5


def test_callback_sees_improvements_and_can_stop(backend, hard):
    seen = []
    result = th.solve(hard, backend=backend, callback=lambda now: seen.append(now) or now.has_team)
    assert (result.status, result.stop_reason) == ("feasible", "callback")
    assert result.team == seen[-1].team
    assert all(th.check(hard, now) == [] for now in seen)


def test_callbacks_own_error_reaches_the_caller(agency):
    with pytest.raises(ZeroDivisionError):
        th.solve(agency, callback=lambda now: 1 / 0)


@pytest.mark.parametrize("formulation", ["tuned", "textbook"])
@pytest.mark.parametrize("form", [lambda r: r, lambda r: r.team, lambda r: r.assignments])
def test_start_is_taken_up(backend, agency, formulation, form):
    best = th.solve(agency)
    options = {"backend": backend, "formulation": formulation, "start": form(best)}
    costs = []
    result = th.solve(agency, callback=lambda now: costs.append((now.cost, now.bound)), **options)
    assert (best.cost, 0) in costs  # before any bound, so not found by the search
    assert result.cost == best.cost


def test_start_survives_changed_data(backend, agency):
    before = th.solve(agency)
    changed = agency.replace(
        experts=[e for e in agency.experts if e.id != before.team[0]],
        projects=[*agency.projects[1:], th.Project("new", ["kotlin", "seo"])],
    )
    result = th.solve(changed, backend=backend, start=before)
    assert result.cost == th.solve(changed).cost
    assert before.team[0] in result.warnings[0]


def test_solver_failure_keeps_the_best_team(backend, hard, monkeypatch):
    def broken(*args):
        raise RuntimeError("out of memory")

    monkeypatch.setattr(backends.load(backend), "solve", broken)
    result = th.solve(hard, backend=backend)
    assert (result.status, result.stop_reason) == ("feasible", "error")
    assert "out of memory" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": "cpsta"}, "did you mean 'cpsat'"),
        ({"time_limit": -1}, "time_limit must not be negative"),
        ({"time_limit": float("nan")}, "finite"),
        ({"gap": 5}, "fraction"),
        ({"threads": 0}, "at least 1"),
        ({"solver": "SCIP"}, "needs the backend cvxpy"),
        ({"start": 7}, "start must be"),
    ],
)
def test_bad_options_are_refused(paper, options, message):
    with pytest.raises(th.InputError, match=message):
        th.solve(paper, **options)


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


@pytest.mark.parametrize("order", [["cpsat", "scip", "cvxpy"], ["cvxpy", "scip", "cpsat"]])
def test_all_backends_in_one_process_and_silently(order):
    done = run_python(
        "import teamhire_cp as th\n"
        f"for backend in {order}:\n"
        "    print(th.pcth(th.read('example:paper')).to(backend).solve().cost)"
    )
    assert (done.stdout.split(), done.stderr) == (["21.0"] * 3, "")


@pytest.mark.thorough
def test_one_thread_and_one_seed_repeat_in_every_process(backend):
    code = (
        "import teamhire_cp as th\n"
        "instance = th.generate(experts=300, projects=45, skills=40,\n"
        "    project_skills=(4, 6), costs=(5, 20))\n"
        f"result = th.solve(instance, backend={backend!r}, threads=1, seed=5, gap=0.04,\n"
        "    time_limit=LIMIT)\n"
        "print(result.cost, result.bound, result.assignments)"
    )
    assert len({run_python(code.replace("LIMIT", limit)).stdout for limit in ("None", "500")}) == 1


def test_shipped_instances_have_their_listed_optima():
    lines = (ROOT / "instances" / "optima.csv").read_text().splitlines()[1:]
    assert len(lines) == len([*ROOT.glob("instances/*.json"), *ROOT.glob("instances/generated/*")])
    for name, *optima in (line.split(",") for line in lines):
        instance = th.read(ROOT / "instances" / name)
        for problem, cost in zip(("pcth", "pfth"), optima, strict=True):
            result = th.solve(instance, problem=problem)
            assert (result.status, result.objective) == ("optimal", json.loads(cost))
