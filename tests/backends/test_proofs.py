"""No parameter, start or tolerance makes a solver's word into a wrong claim."""

import cvxpy as cp
import numpy as np
import pytest
from enumeration import teams

import teamhire_cp as th
from teamhire_cp import backends, rules
from teamhire_cp.backends import cvxpy_solvers, proofs
from teamhire_cp.backends.base import Listener, Outcome, Settings
from teamhire_cp.backends.optimize import Minimum, minimize_on
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.language.builder import specification_of
from teamhire_cp.running.clock import Clock

SOLVERS = [("cpsat", None), ("scip", None), *(("cvxpy", s) for s in (None, "SCIP", "SCIPY"))]


@pytest.fixture(scope="module")
def middle():
    instance = th.generate(experts=50, projects=7, skills=12, project_skills=(3, 5), seed=2)
    return instance, th.solve(instance).cost


@pytest.mark.parametrize("formulation", ["tuned", "strong"])
@pytest.mark.parametrize(
    ("backend", "parameters"),
    [
        ("cpsat", {"fix_variables_to_their_hinted_value": True}),
        ("scip", {"numerics/epsilon": 1e-3, "numerics/feastol": 1e-3}),
        ("cvxpy", {"objective_bound": 1.0}),
        ("cvxpy", {"solve_relaxation": True}),
        ("cvxpy", {"mip_feasibility_tolerance": 0.4}),
    ],
)
def test_parameters_that_change_the_problem_cost_the_proof(
    middle, backend, parameters, formulation
):
    instance, optimum = middle
    options = {"backend": backend, "formulation": formulation, "threads": 1}
    result = th.solve(instance, start=list(instance.expert_by_id), parameters=parameters, **options)
    assert result.bound <= optimum <= result.cost
    assert result.stop_reason == "solver-limit" or formulation == "tuned"
    assert all(name in result.warnings[0] for name in parameters)


def test_parameters_that_only_steer_keep_it(backend, agency):
    parameters = {
        "cpsat": {"num_search_workers": 2, "fix_variables_to_their_hinted_value": False},
        "scip": {"presolving/maxrounds": 0, "numerics/feastol": 1e-7},
        "cvxpy": {"presolve": "off", "mip_heuristic_effort": 0.2},
    }[backend]
    result = th.solve(agency, backend=backend, formulation="strong", parameters=parameters)
    assert (result.status, result.cost, result.warnings) == ("optimal", 61900.5, ())


def test_an_unknown_parameter_of_an_untested_solver_is_doubted():
    assert proofs.doubtful("GUROBI", {"TimeLimit": 9, "Cutoff": 5}) == ["Cutoff"]
    assert proofs.doubtful("XPRESS", {"maxtime": 9}) == ["maxtime"]


@pytest.mark.parametrize("spelling", ["MIPGap", "mipgap", "MIPGAP"])
def test_the_gap_that_gurobi_is_given_is_the_one_that_is_read_back(spelling):
    options = cvxpy_solvers.options_for("GUROBI", Settings(parameters={spelling: 0.5}), 9)
    assert options == {"MIPGap": 0.5, "Seed": 0, "Threads": 1, "TimeLimit": 9}


def test_wrong_parameters_are_input_errors(paper):
    with pytest.raises(th.InputError, match="no_such"):
        th.solve(paper, backend="cvxpy", solver="SCIPY", parameters={"no_such": 1})
    with pytest.raises(th.InputError, match="num_workers"):
        th.solve(paper, parameters={"num_workers": -1})


def test_settings_on_scips_own_model_are_judged_too(paper):
    native = th.pcth(paper).to("scip")
    native.model.setObjlimit(5)
    result = native.solve()
    assert result.status != "infeasible"
    assert "setObjlimit" in result.warnings[0]


def test_no_bound_comes_from_completing_a_partial_start(backend):
    """With a dear team fixed, the bounds of the solve that staffs it are far above the optimum."""
    instance = th.generate(experts=150, projects=14, skills=25, project_skills=(3, 7), seed=4)
    optimum, problem = th.solve(instance).cost, compiled(specification_of(th.pcth(instance)))
    stated, solver, bounds = (
        formulate(problem, problem.useful_pairs()),
        backends.load(backend)(),
        [],
    )
    solver.extend(stated.program, Clock())
    solver.minimize(stated.objective.columns, stated.objective.weights.tolist())
    dear = (problem.cost[stated.hire.keys] > 40).astype(int)
    outcome = proofs.run(solver, Settings(gap=0.2), Clock(), dear, Listener(bound=bounds.append))
    assert 0 < max(outcome.bound, *bounds) <= optimum + 1e-6


def test_a_solution_that_holds_only_within_tolerance_is_not_taken(paper, monkeypatch):
    def sloppy(self, settings, clock, start, listener):
        return Outcome(np.zeros(stated.program.n_columns, dtype=int), 0, 0, finished=True)

    problem = compiled(specification_of(th.pcth(paper)))
    stated, solver = formulate(problem, problem.useful_pairs()), backends.load("scip")()
    solver.extend(stated.program, Clock())
    monkeypatch.setattr(type(solver), "solve", sloppy)
    best = Minimum(stated.objective)
    assert not minimize_on(solver, stated.program, best, Settings(), Clock())
    assert (best.values, best.bound) == (None, -np.inf)


@pytest.mark.parametrize("formulation", ["tuned", "textbook"])
@pytest.mark.parametrize(("backend", "solver"), SOLVERS)
def test_a_tight_budget_is_settled_whatever_the_gap(middle, backend, solver, formulation):
    instance, optimum = middle
    options = {"backend": backend, "solver": solver, "formulation": formulation, "threads": 1}
    enough, short = (
        th.solve(instance.with_rules(rules.Budget(amount)), gap=0.3, **options)
        for amount in (optimum, optimum - 1)
    )
    assert (enough.cost, short.status) == (optimum, "infeasible")


def test_a_solvers_own_gap_ends_the_engine(backend):
    name = {"cpsat": "relative_gap_limit", "scip": "limits/gap", "cvxpy": "mip_rel_gap"}[backend]
    instance = th.generate(
        experts=60,
        projects=1,
        skills=30,
        project_skills=(30, 30),
        expert_skills=(5, 5),
        costs=(20, 29),
    )
    result = th.solve(instance, backend=backend, parameters={name: 0.3}, threads=1)
    assert (result.stop_reason in ("solver-limit", "proved"), result.warnings) == (True, ())
    assert result.bound <= th.solve(instance, formulation="strong").cost <= result.cost


def test_scip_through_cvxpy_keeps_its_bound_and_its_team(middle):
    instance, optimum = middle
    options = {"backend": "cvxpy", "solver": "SCIP", "formulation": "strong"}
    result = th.solve(instance, gap=0.3, **options)
    assert 0.7 * result.cost <= result.bound <= optimum
    result = th.solve(instance, parameters={"limits/solutions": 1}, **options)
    assert (result.status, result.stop_reason, result.warnings) == ("feasible", "solver-limit", ())


def test_scip_through_cvxpy_takes_cones(paper):
    native = th.pcth(paper).to("cvxpy")
    native.add(cp.norm(cp.hstack([native.hire[name] for name in "CGH"])) <= 1.5)
    expected = th.solve(paper.with_rules(rules.NotAll(list("CGH")))).cost
    assert native.solve(solver="SCIP").cost == expected > 21


@pytest.mark.parametrize(("backend", "solver"), SOLVERS[1:])
def test_an_empty_row_is_not_dropped(paper, backend, solver):
    native = th.pcth(paper).to(backend)
    native.add(0 * native.hire["H"] >= 1)
    assert native.solve(solver=solver).status == "infeasible"


@pytest.mark.parametrize(("backend", "solver"), SOLVERS[1:4])
def test_a_tiny_row_still_binds(paper, backend, solver):
    native = th.pcth(paper).to(backend)
    native.add(1e-8 * native.hire["B"] >= 1e-8)
    assert "B" in native.solve(solver=solver).team


@pytest.mark.parametrize("scale", [1e-12, 1e-7, 0.1, 1e14])
@pytest.mark.parametrize(("backend", "solver"), SOLVERS)
def test_an_objective_is_proved_at_any_scale(paper, backend, solver, scale):
    native, fewest = th.pcth(paper).to(backend), min(map(len, teams(paper)))
    native.maximize(-scale * sum(native.hire.values()) - scale)
    result = native.solve(solver=solver)
    assert (result.stop_reason, len(result.team)) == ("objective-proved", fewest)
    least = pytest.approx(-scale * (fewest + 1), rel=1e-9, abs=0)
    assert result.metrics["objective"] == result.metrics["objective_bound"] == least


def test_an_objective_finer_than_the_tolerances_is_not_called_proved(backend, paper):
    native = th.pcth(paper).to(backend)
    native.minimize(native.hire["G"] + native.hire["C"] + 1e-14 * sum(native.hire.values()))
    result = native.solve()
    assert result.stop_reason != "objective-proved"
    assert result.metrics["objective_bound"] < result.metrics["objective"]


@pytest.mark.parametrize("form", [lambda r: r, lambda r: r.team])
def test_a_valid_start_is_kept_without_any_time(backend, agency, form):
    best, native = th.solve(agency), th.pcth(agency).to(backend)
    native.add(native.hire["ana"] + native.hire["bo"] <= 2)
    for result in (
        th.solve(agency, backend=backend, start=form(best), time_limit=0),
        native.solve(start=form(best), time_limit=0),
    ):
        assert (result.status, result.stop_reason) == ("feasible", "time-limit")
        assert result.cost == best.cost
    native.add(native.hire[best.team[0]] <= 0)
    assert native.solve(start=form(best), time_limit=0).status == "unknown"


def test_another_layout_in_cvxpy_fails_clearly(agency, monkeypatch):
    monkeypatch.setattr(cp.Problem, "get_problem_data", lambda *_, **__: ({}, None, []))
    result = th.solve(agency, backend="cvxpy", formulation="strong")
    assert (result.status, result.stop_reason) == ("unknown", "error")
    assert "install a version that teamhire-cp asks for" in result.warnings[0]
