"""Files that an earlier release stored open whole."""

import json
import shutil

import pandas as pd
import pytest
from compatibility.released import PLAIN, RULED, STORED, STUDY, everyone_useful

import teamhire_cp as th


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ""])
@pytest.mark.parametrize("instance", [PLAIN, RULED], ids=lambda instance: instance.name)
def test_instances(instance, suffix):
    assert th.read(STORED / f"{instance.name}{suffix}") == instance


def test_instances_as_separate_tables():
    tables = {path.stem.split("-")[1]: path for path in STORED.glob("ruled-*.tsv")}
    assert th.read_tables(**tables) == RULED.replace(name=None)


@pytest.mark.parametrize("instance", [PLAIN, RULED], ids=lambda instance: instance.name)
def test_instances_are_still_written_for_the_old_release(instance, tmp_path):
    (path,) = th.write(instance, tmp_path / "again.json")
    assert path.read_bytes() == (STORED / f"{instance.name}.json").read_bytes()


@pytest.mark.parametrize(
    "name", ["optimal", "preferences", "greedy", "pfth", "infeasible", "unknown"]
)
def test_results(name, tmp_path):
    path, instance = STORED / f"result-{name}.json", RULED if name == "preferences" else PLAIN
    result = th.read_result(path)
    assert th.check(instance, result) == []
    th.write_result(instance, result, tmp_path / "again.json")
    stored, again = (json.loads(p.read_bytes()) for p in (path, tmp_path / "again.json"))
    del stored["version"]
    assert {key: again[key] for key in stored} == stored
    assert th.solve(instance, start=result).status == "optimal"


def assert_stored_rows(runs, name):
    stored = pd.read_csv(STORED / name / "runs.csv")
    filled = stored.columns[stored.notna().all()]
    assert {"case", "method", "outcome", "seconds"} < set(filled)
    pd.testing.assert_frame_equal(runs[filled], stored[filled], check_dtype=False)
    assert runs["cost"].fillna(-1).tolist() == stored["cost"].fillna(-1).tolist()


def test_a_finished_study(tmp_path):
    folder = shutil.copytree(STORED / "study", tmp_path / "study")
    assert_stored_rows(th.study(PLAIN, out=folder, **STUDY), "study")
    assert (folder / "report.html").exists()


@pytest.mark.filterwarnings("ignore:.*cannot tell")
def test_a_finished_study_of_a_heuristic(tmp_path):
    folder = shutil.copytree(STORED / "study-of-a-heuristic", tmp_path / "study")
    runs = th.study(PLAIN, methods=[everyone_useful], problem="pfth", out=folder)
    assert_stored_rows(runs, "study-of-a-heuristic")
