"""A solve with a certificate claims just what the verifier then establishes."""

import json
import threading
from dataclasses import replace

import enumeration
import pytest
import tuned
from certified import certified, tight, triangles, verdict
from differential import CertifiedCase
from samples import ROOT, cli, seeds, small

import teamhire_cp as th
from teamhire_cp.certificates import verifier
from teamhire_cp.engine.stages import OPENING, SCHEDULED
from teamhire_cp.io import files

# With hardly any help and no cut, the tree meets its last resorts.
HELPERS = {stage.name for stage in OPENING + SCHEDULED if not stage.certifies}
BARE = replace(
    tuned.ENGINE.without(*HELPERS - {"greedy", "proof"}),
    gap_for_cuts=-1,
    gap_for_hire_cuts=-1,
)


def assert_established(instance, result, steps):
    found = verdict(instance, steps)
    figures = [None if found[key] is None else float(found[key]) for key in ("cost", "bound")]
    claims = [None if figure is None else float(figure) for figure in (result.cost, result.bound)]
    assert (found["status"], figures) == (result.status, claims)


@pytest.mark.parametrize("tuning", [tuned.USUAL, tuned.AS_IF_LARGE], ids=["usual", "engine"])
def test_small_instances_with_awkward_costs(backend, dealt, tuning):
    for seed in dealt(seeds(270)):
        instance, problem = small(seed), "pcth" if seed % 4 else "pfth"
        result, steps = certified(instance, problem, tuning, backend=backend, time_limit=30)
        enumeration.assert_exact(instance, result, problem)
        assert_established(instance, result, steps)


def test_the_tree_alone_closes_every_gap():
    on_jobs = infeasible = 0
    for seed in seeds(300):
        instance = (small, tight, triangles)[seed % 3](seed // 3)
        result, steps = certified(instance, tuning=BARE, time_limit=30)
        enumeration.assert_exact(instance, result)
        assert_established(instance, result, steps)
        on_jobs += any(step.get("jobs") for step in steps)
        infeasible += result.status == "infeasible" and len(steps) > 3
    assert min(on_jobs, infeasible) > 0


@pytest.mark.parametrize("seed", range(8))
def test_middle_size_against_the_plain_model(seed):
    for how, _, faults in CertifiedCase(seed).trials(["cpsat", "scip", "cvxpy"][seed % 3]):
        assert not faults, how


def test_a_search_that_is_stopped_certifies_the_bound_that_it_has():
    instance, bounds = th.read(ROOT / "instances/benchmark/uniform-1.json"), []
    for calls in (1, 6, 18):
        seen = []
        result, steps = certified(
            instance, callback=lambda r, s=seen, n=calls: s.append(r) or len(s) >= n
        )
        assert_established(instance, replace(result, bound=result.bound or 0), steps)
        bounds.append(result.bound)
    assert bounds[0] < bounds[1] < bounds[2]


def test_a_search_that_never_began_has_a_certificate_of_nothing(paper, tmp_path):
    (stop := threading.Event()).set()
    th.solve(paper, cancel=stop, certificate=tmp_path / "proof")
    assert th.verify(paper, tmp_path / "proof") == th.Verdict("unknown", None, 0, "pcth")


def test_the_search_ends_before_its_certificate_is_too_large(monkeypatch):
    monkeypatch.setattr(verifier, "MOST_BYTES", 50_000)
    instance = th.read(ROOT / "instances/benchmark/uniform-1.json")
    result, steps = certified(instance)
    assert (result.stop_reason, "cannot grow" in result.warnings[0]) == ("memory-limit", True)
    assert_established(instance, result, steps)


def test_a_bound_of_an_earlier_solve_is_proved_again(agency, tmp_path):
    model = th.pcth(agency)
    assert model.solve().cost == model.solve(certificate=tmp_path / "proof").cost
    assert th.verify(agency, tmp_path / "proof") == th.Verdict("optimal", 61900.5, 61900.5, "pcth")


def test_all_else_is_refused_by_name_before_the_solve(paper, tmp_path):
    model, path = th.pcth(paper), tmp_path / "proof"
    model.add(model.hired() >= 6)
    liked = paper.replace(preferences=[th.Preference("A", "1")])
    for solve, name in (
        (lambda **kept: th.solve(th.read("example:agency-rules"), **kept), r"rules \(.*budget"),
        (lambda **kept: th.solve(th.read("example:consultancy"), **kept), "hours.*value"),
        (lambda **kept: th.solve(liked, **kept), "preferences"),
        (lambda **kept: th.solve(paper, partial=True, **kept), "partial"),
        (lambda **kept: th.solve(paper, keep=th.solve(paper), **kept), "keep"),
        (lambda **kept: th.solve(paper, method="lpa", **kept), "the method lpa"),
        (lambda **kept: th.solve(paper, formulation="strong", **kept), "the formulation strong"),
        (model.solve, "a model of your own"),
        (th.Model(paper).solve, "a model of your own"),
    ):
        with pytest.raises(th.InputError, match=f"a certificate cannot cover .*{name}"):
            solve(certificate=path, callback=pytest.fail)
    with pytest.raises(th.InputError, match="does not exist"):
        th.solve(paper, certificate=tmp_path / "no/proof", callback=pytest.fail)
    assert not path.exists()


def test_a_full_disk_does_not_cost_the_result(paper, tmp_path, monkeypatch):
    def full(path, text):
        raise th.InputError(f"{path}: No space left on device")

    monkeypatch.setattr(files, "write_text", full)
    result = th.solve(paper, certificate=tmp_path / "proof")
    assert (result.cost, "was not written" in result.warnings[0]) == (21, True)


def test_the_commands(tmp_path):
    def run(*arguments):
        return cli(*arguments, cwd=tmp_path)

    th.write(paper := th.read("example:paper"), tmp_path / "a.json")
    assert run("solve", "a.json", "--certificate", "proof", "-o", "result.json").returncode == 0
    done = run("verify", "a.json", "proof", "--json")
    assert json.loads(done.stdout) == {"status": "optimal", "cost": 21, "bound": 21}
    assert "verify" in run("check", "a.json", "result.json").stdout
    assert "is an input" in run("solve", "a.json", "--certificate", "a.json").stderr

    cheaper = [replace(expert, cost=1) if expert.id == "A" else expert for expert in paper.experts]
    th.write(paper.replace(experts=cheaper), tmp_path / "b.json")
    done = run("verify", "b.json", "proof", "--json")
    assert (done.returncode, done.stdout, "proof: line " in done.stderr) == (1, "", True)
    assert [run("verify", *wrong).returncode for wrong in (["a.json"], ["a.json", "no"])] == [2, 2]

    run("solve", "a.json", "--problem", "pfth", "--certificate", "proof")
    assert "(pfth)" in run("verify", "a.json", "proof").stdout
    th.write(paper.replace(experts=paper.experts[:2]), tmp_path / "c.json")
    assert run("solve", "c.json", "--certificate", "proof").returncode == 3
    done = run("verify", "c.json", "proof", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "infeasible")
