"""A study's folder keeps all that it takes to check it."""

import json
import shutil

import pytest
from compatibility.released_b184bac import STORED
from samples import ROOT, cli

import teamhire_cp as th
from teamhire_cp.studies import cases, figures
from teamhire_cp.studies.auditing import Audit

POOL = th.read(ROOT / "instances/generated/uniform-20.json").replace(name="../a pool")
SETTINGS = {"methods": ["expert-greedy"], "sample_projects": [3], "repeats": 2, "workers": 1}
CASE = "../a pool/m3/r0"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A study that is certified only once its runs are done."""
    folder = tmp_path_factory.mktemp("study")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figures, "drawings", lambda runs: ())
        before = th.study(POOL, out=folder, draw_limits=True, **SETTINGS)
        after = th.study(POOL, out=folder, draw_limits=True, certify=True, **SETTINGS)
    assert (before["certified"].any(), after["certified"].all()) == (False, True)
    assert before.drop(columns="certified").equals(after.drop(columns="certified"))
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")


def faults_in(folder):
    (audit := Audit()).study(folder)
    return "\n".join(audit.faults)


def edit_journal(folder, change):
    entries = list(map(json.loads, (folder / "journal.jsonl").read_text().split("\n")[1:]))
    change({(entry["row"]["repeat"], entry["row"]["method"]): entry["row"] for entry in entries})
    (folder / "journal.jsonl").write_text("\n".join(map(json.dumps, entries)))


def test_all_of_it_is_verified(folder):
    done = cli("verify", folder, "--json")
    counts = {"teams": 4, "proofs": 2, "certificates": 2, "tables": 3, "teams_without_model": 0}
    assert (done.returncode, json.loads(done.stdout)) == (
        0,
        {"valid": True, **counts, "faults": []},
    )
    case = th.read(cases.instance_path(folder, CASE))
    assert th.verify(case, cases.certificate_path(folder, CASE)).cost == th.solve(case).cost


def test_known_results_can_be_certified(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "drawings", lambda runs: ())
    folder, options = ROOT / "instances/benchmark", {"methods": ["expert-greedy"], "workers": 1}
    th.study(folder / "market-1.json", known=folder / "best", out=tmp_path, certify=True, **options)
    (audit := Audit()).study(tmp_path)
    assert (audit.faults, audit.counts["certificates"]) == ([], 1)


def test_a_false_team_is_found(folder):
    edit_journal(folder, lambda rows: rows[0, "expert-greedy"]["result"]["team"].pop())
    assert f"{CASE}, expert-greedy, seed 0: hired:" in faults_in(folder)
    assert cli("verify", folder).returncode == 1


@pytest.mark.parametrize(
    ("column", "message"),
    [("cost", "not that of its result"), ("team_size", "team_size is given"), ("experts", "sizes")],
)
def test_a_false_row_is_found(folder, column, message):
    edit_journal(folder, lambda rows: rows[0, "exact"].update({column: 1}))
    assert message in faults_in(folder)


def test_a_greedy_team_that_is_called_optimal_is_found(folder):
    def relabel(rows):
        exact, greedy = rows[0, "exact"], rows[0, "expert-greedy"]
        claims = {"status": "optimal", "bound": greedy["cost"], "objective_bound": greedy["cost"]}
        exact |= greedy | claims | {name: exact[name] for name in ("number", "method")}
        exact["result"] = greedy["result"] | claims

    edit_journal(folder, relabel)
    assert "shows pcth optimal at" in faults_in(folder)


@pytest.mark.parametrize("name", ["runs.csv", "summary.csv", "comparisons.csv"])
def test_a_false_table_is_found(folder, name):
    header, first, *rest = (folder / name).read_text().splitlines()
    cells = first.split(",")
    cells[3] = "99"
    (folder / name).write_text("\n".join([header, ",".join(cells), *rest]))
    assert f"{name}: row 2, {header.split(',')[3]}: '99'" in faults_in(folder)


def test_a_certificate_of_another_case_or_none_is_found(folder):
    path, other = (cases.certificate_path(folder, case) for case in (CASE, CASE[:-1] + "1"))
    shutil.copy(other, path)
    assert f"{path}: line 1" in faults_in(folder)
    path.unlink()
    assert "certified: 'True'" in faults_in(folder)
    cases.instance_path(folder, CASE).write_bytes(
        cases.instance_path(folder, CASE).read_bytes()[:99]
    )
    assert "damaged or cut short" in faults_in(folder)


def test_what_cannot_be_checked_is_refused(folder):
    with pytest.raises(th.InputError, match="earlier release"):
        faults_in(STORED / "study")
    (folder / "journal.jsonl").write_text((folder / "journal.jsonl").read_text()[:-9])
    with pytest.raises(th.InputError, match="3 of 4 runs"):
        faults_in(folder)
    (folder / "journal.jsonl").write_text('{"key": 1, "row": {}}')
    with pytest.raises(th.InputError, match="damaged"):
        faults_in(folder)


def test_a_study_of_a_model_is_checked_by_it_if_it_is_given(tmp_path):
    source = "import teamhire_cp as th\ndef state(case):\n model = th.pcth(case)\n"
    for name, least in (("mine", 6), ("other", 7)):
        code = f"{source} model.add(model.hired() >= {least}, name='size')\n return model"
        (tmp_path / f"{name}.py").write_text(code)
    study = cli("study", "example:paper", "--model", "mine.py:state", "--out", "out", cwd=tmp_path)
    assert (study.returncode, study.stderr.count("left out")) == (0, 1)
    assert "give --model" in cli("verify", "out", cwd=tmp_path).stdout
    checks = [
        cli("verify", "out", "--model", f"{n}.py:state", cwd=tmp_path) for n in ("mine", "other")
    ]
    assert ([done.returncode for done in checks], "size" in checks[1].stderr) == ([0, 1], True)
