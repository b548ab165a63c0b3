"""Files that release b184bac stored, and a program written against it. Add, but change nothing."""

import json
import platform
import shutil

import pandas as pd
import pytest
from compatibility.released import PLAIN, everyone_useful
from compatibility.released_b184bac import ANSWERED, FIRM, STORED, STUDY, own_model
from compatibility.test_public_surface import assert_still_takes
from compatibility.test_stored_files import assert_stored_rows
from samples import cli
from typer.main import get_command

import teamhire_cp as th
from teamhire_cp import rules
from teamhire_cp.cli import app
from teamhire_cp.studies import figures
from teamhire_cp.studies.fingerprints import Fingerprint

GOAL = "objective=None partial=False"
RUN = "time_limit=None gap=0 threads=None seed=0 solver=None parameters=None start=None"
SOLVE = (
    f"backend='cpsat' problem=None method='exact' similarity='jaccard' formulation='tuned' {RUN} "
    "slack=0 keep=None change_cost=None callback=None cancel=None"
)
INQUIRY = "backend='cpsat' time_limit={} threads=None seed=0 cancel=None"
READ = "columns=None encoding=None decimal=None use=() answers=None"
DATES = "start=None end=None"
SIGNATURES = {
    th.Booking: f"* {DATES} load=None",
    th.Expert: f"id cost skills limit=None * name=None rate=0 levels={{}} tags=() {DATES} busy=()",
    th.Project: f"id skills * name=None levels={{}} {DATES} load=1 hours=1 seats=None group=None "
    "value=None",
    th.Instance: "experts projects * name=None rules=() preferences=() currency=None warnings=()",
    rules.TeamCount: "tag at_least=None at_most=None",
    rules.ProjectCount: "tag at_least=None at_most=None project=None",
    th.solve: f"instance * {SOLVE} {GOAL}",
    th.check: "instance result problem=None",
    th.explain: f"instance * {INQUIRY.format(60)} problem='pcth' {GOAL}",
    th.cheapest_teams: f"instance k * {INQUIRY.format(None)} problem='pcth' {GOAL}",
    th.pcth: f"instance * formulation='strong' {GOAL}",
    th.pfth: f"instance * formulation='strong' {GOAL}",
    th.read: f"path * {READ}",
    th.read_tables: "experts projects * rules=None preferences=None skills=None "
    f"project_skills=None bookings=None {READ}",
    th.replicate: "out * pools=None quick=False similarity=('jaccard','cosine','overlap') "
    "repeats=None sample_projects=() time_limit=None workers=None scheduler=None progress=None "
    "cancel=None",
    th.Model: f"instance problem='custom' formulation='strong' * {GOAL}",
}
METHODS = {
    "hired": "experts=None",
    "assigned": "experts=None projects=None",
    "staffed": "projects=None",
    "holders": "skill level=0",
    "tagged": "tag",
    "boolean": "name",
    "integer": "name low high",
    "add": "constraint name=None only_if=None",
    "minimize": "objective",
    "maximize": "objective",
    "solve": f"* {SOLVE}",
    "explain": f"* {INQUIRY.format(60)}",
    "check": "result",
    "to": "backend='cpsat' * pairs='all'",
    "export": "path",
}
of_bytecode = pytest.mark.skipif(
    platform.python_version_tuple()[:2] != ("3", "11"), reason="a fingerprint is of bytecode"
)


@pytest.fixture(autouse=True)
def _without_figures(monkeypatch):
    monkeypatch.setattr(figures, "drawings", lambda runs: ())


def test_signatures():
    for function, released in SIGNATURES.items():
        assert_still_takes(function, released)
    model = th.pcth(PLAIN)
    for name, released in METHODS.items():
        assert_still_takes(getattr(model, name), released)
    assert_still_takes(model.to().solve, f"* {RUN} callback=None cancel=None")


def test_flags():
    commands = get_command(app).commands
    for name, released in json.loads((STORED / "flags.json").read_bytes()).items():
        assert set(released.split()) <= {flag for p in commands[name].params for flag in p.opts}


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ""])
def test_instances(suffix):
    instance = th.read(STORED / f"firm{suffix}")
    assert (instance, instance.currency, instance.warnings) == (FIRM, "€", ())
    assert [e.name for e in instance.experts] == [e.name for e in FIRM.experts]


def test_instances_are_still_written_for_that_release(tmp_path):
    for path in (*th.write(FIRM, tmp_path / "firm.json"), *th.write(FIRM, tmp_path / "firm")):
        assert path.read_bytes() == (STORED / path.relative_to(tmp_path)).read_bytes()


@pytest.mark.parametrize("name", ["profit", "partial", "kept", "own"])
def test_results(name, tmp_path):
    result = th.read_result(path := STORED / f"result-{name}.json")
    model = own_model() if name == "own" else th.pcth(FIRM, partial=name == "partial")
    assert th.check(FIRM, result) == model.check(result) == []
    th.write_result(FIRM, result, tmp_path / "again.json")
    stored, again = (json.loads(p.read_bytes()) for p in (path, tmp_path / "again.json"))
    assert {key: again[key] for key in stored} == stored
    options = {"keep" if name == "kept" else "start": result}
    now = model.solve(**options)
    assert (now.status, now.objective, now.cost) == (result.status, result.objective, result.cost)


def test_saved_answers():
    assert th.read(STORED / "export", answers=STORED / "answers.json") == ANSWERED
    done = cli("solve", STORED / "export", "--answers", STORED / "answers.json", "--json")
    assert json.loads(done.stdout)["team"] == ["Bo"]


def test_a_finished_study(tmp_path):
    folder = shutil.copytree(STORED / "study", tmp_path / "study")
    assert_stored_rows(th.study(PLAIN, out=folder, **STUDY), "b184bac/study")
    assert (folder / "journal.jsonl").read_bytes() == (STORED / "study/journal.jsonl").read_bytes()


@of_bytecode
def test_a_finished_study_of_a_heuristic(tmp_path):
    folder = shutil.copytree(STORED / "study-of-a-heuristic", tmp_path / "study")
    runs = th.study(PLAIN, methods=[everyone_useful], problem="pfth", out=folder)
    assert_stored_rows(runs, "b184bac/study-of-a-heuristic")


@of_bytecode
def test_a_finished_study_of_format_2(tmp_path):
    folder = shutil.copytree(STORED / "study-of-format-2", tmp_path / "study")
    with pytest.warns(UserWarning, match="an earlier release stored these runs"):
        runs = th.study(PLAIN, methods=[everyone_useful], problem="pfth", out=folder)
    assert_stored_rows(runs, "b184bac/study-of-format-2")


def test_a_program_on_the_modelling_layer(backend, tmp_path):
    model = th.pcth(FIRM, objective="profit")
    assert (model.holders("sql", 2), model.tagged("remote")) == (("e1",), ("e1", "e3"))
    office, spare = model.boolean("office"), model.integer("spare", -2, 3)
    model.add(model.hired(model.tagged("remote")) <= 1, name="desks", only_if=1 - office)
    model.add(spare == model.hired(pd.Series({"e2": 2, "e4": 0.5})) - 1 - 0.5 * model.hired("e4"))
    model.add(model.staffed("audit") >= model.assigned(["e2"], {"audit": 1}))
    model.add(sum([]) <= 1)
    model.maximize(model.value - model.cost - 300 * office + spare / 4)
    result = model.solve(backend=backend, threads=1)
    assert (result.status, result.objective_name, result.bound) == ("optimal", "custom", None)
    assert (result.objective, result.objective_bound, result.cost) == (5255.25, 5255.25, 24445)
    assert (result.values, result.declined) == ({"office": 1, "spare": 1}, ("moon",))
    assert (result.lacking, result.changes) == ({"moon": ("rocketry",)}, None)
    assert (model.check(result), result.metrics["preference_score"]) == ([], 2)

    native = model.to(backend, pairs="useful")
    native.add(native.variables["office"] <= 0)
    assert native.solve().objective < result.objective
    model.export(tmp_path / "model.mps")
    assert "variable.office" in (tmp_path / "model.mps").read_text()

    model.add(model.hired("e1") <= 0, name="Ana has left")
    why = model.explain(backend=backend)
    assert (why.result.status, why.conflict.constraints) == ("infeasible", ("Ana has left",))
    assert why.repairs[0].apply(model).solve().objective == result.objective
    with pytest.raises(TypeError):
        model.hired() * model.hired()


@of_bytecode
def test_a_heuristic_that_refers_to_records_keeps_its_fingerprint():
    expert = th.Expert("a", 1, ["x"], busy=[th.Booking(start=1)])
    found = [Fingerprint(x).digest for x in (expert, th.Project("p", []), rules.Forbid("a", "p"))]
    assert found == ["49484db80b900ac4", "c5f10002df67f779", "153973bd8f0aba3f"]
    assert Fingerprint(th.Project("p", [], signed=True)).digest not in found
