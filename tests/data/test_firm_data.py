"""The fields of versions 3 and 4: bad values, files, tables and planning windows."""

import json
from dataclasses import replace
from datetime import date

import pytest
from firms import ALL_FIELDS, FIELDS, draw
from samples import cli

import teamhire_cp as th


def document(version=3, expert=None, project=None):
    return {
        "version": version,
        "experts": [{"id": "ana", "cost": 1, "skills": ["sql"], **(expert or {})}],
        "projects": [{"id": "shop", "skills": ["sql"], **(project or {})}],
    }


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"project": {"start": 5, "end": 4}},
            r"projects\[0\] \(id 'shop'\): end 4 is before start 5",
        ),
        ({"project": {"start": 5, "end": "2027-01-01"}}, "shop.*mix a date with a number"),
        ({"project": {"end": 5}, "expert": {"end": "2027-01-01"}}, "'ana' has 2027.*'shop' has 5"),
        ({"project": {"start": "2027-02-30"}}, "shop.*start '2027-02-30' is no date"),
        ({"expert": {"levels": {"sqll": 2}}}, r"ana.*'sqll', which skills does not list.*'sql'"),
        ({"project": {"load": -1}}, "shop.*load must not be negative"),
        ({"expert": {"busy": [{}, {"lod": 1}]}}, r"ana.*busy\[1\]: unknown key 'lod'"),
        ({"expert": {"rates": 1}}, "did you mean 'rate'"),
        ({"version": 4, "expert": {"salaried": "yes"}}, "ana.*salaried must be true or false"),
        (
            {"version": 4, "expert": {"busy": [{"short": True}]}},
            "short leave has a start and an end",
        ),
        ({"version": 2, "expert": {"limit": 0.5}}, "whole number"),
    ],
)
def test_bad_values_are_located(tmp_path, given, message):
    (path := tmp_path / "a.json").write_text(json.dumps(document(**given)))
    with pytest.raises(th.InputError, match=f"a.json: .*{message}"):
        th.read(path)


def test_new_keys_count_only_in_version_3(tmp_path, caplog):
    (path := tmp_path / "a.json").write_text(json.dumps(document(2, {"rate": "x"}, {"value": 3})))
    assert not th.read(path).features
    assert 'only under "version": 3: rate, value' in caplog.text


def test_newer_keys_count_only_in_version_4(tmp_path):
    given = document(3, {"salaried": True}, {"signed": "by Ann", "assigned": 1})
    given["rules"] = [{"rule": "forbid", "expert": "ana", "project": "shop", "scope": "EU"}]
    (path := tmp_path / "a.json").write_text(json.dumps(given))
    assert not (instance := th.read(path)).features
    assert 'only under "version": 4: salaried, signed, scope' in instance.warnings[0]


@pytest.mark.parametrize("suffix", [".json", ".xlsx", "", "frames"])
def test_instances_round_trip(tmp_path, suffix):
    drawn = (
        draw(seed, fields[seed % 3 :: 1 + seed % 2], skills=["a=b", "c;", "d"])
        for fields in (FIELDS, ALL_FIELDS)
        for seed in range(12)
    )
    for number, instance in enumerate([*drawn, th.read("example:consultancy")]):
        if suffix == "frames":
            assert th.read_tables(**th.to_frames(instance)) == instance.replace(name=None)
        else:
            th.write(
                instance := instance.replace(name=f"n{number}"), tmp_path / f"n{number}{suffix}"
            )
            assert th.read(tmp_path / f"n{number}{suffix}") == instance


def test_a_users_own_columns_count_only_when_asked(tmp_path, caplog):
    (tmp_path / "experts.csv").write_text("id,cost,skills,Rate\nana,1,sql,80\n")
    (tmp_path / "projects.csv").write_text("id,skills,Start,End\nshop,sql,2027-01-04,2027-01-01\n")
    assert not th.read(tmp_path).features
    assert (
        "'Rate' in experts.csv; 'Start', 'End' in projects.csv; to plan with them, give --use"
        in caplog.text
    )
    assert th.read(tmp_path, use="rates").experts[0].rate == 80
    with pytest.raises(th.InputError, match=r"projects\.csv, row 2: end 2027-01-01 is before"):
        th.read(tmp_path, use=["all"])


def test_a_window_lets_a_newcomer_join_what_has_begun():
    newcomer = th.Expert("ana", 1, ["sql"], 1, start="2027-03-01")
    gone = th.Expert("bo", 0, ["sql"], end="2027-01-31")
    projects = [
        th.Project("over", ["sql"], end="2027-02-01", group="g", value=7),
        th.Project("shop", ["sql"], start="2027-01-04", group="g"),
    ]
    instance = th.Instance([newcomer, gone], projects)
    clipped = instance.within("2027-03-01")
    assert clipped.projects == (replace(projects[1], start=date(2027, 3, 1), value=7),)
    assert (th.solve(instance).objective, th.solve(clipped).assignments) == (0, {"shop": ("ana",)})
    with pytest.raises(th.InputError, match="dates of another kind"):
        instance.within(end=5)


def test_the_commands(tmp_path):
    outputs = [word for end in ("json", "html", "xlsx", "csv") for word in ("-o", f"plan.{end}")]
    done = cli("solve", "example:consultancy", *outputs, cwd=tmp_path)
    assert (done.returncode, done.stdout.split()[:2]) == (0, ["optimal:", "profit"])
    assert "declined" in done.stdout
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert all(text in page for text in ('id="declined"', "Who works when", "Carmaker: ERP", "€"))
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert cli("check", "example:consultancy", "plan.json", cwd=tmp_path).returncode == 0
    done = cli(
        "solve",
        "example:consultancy",
        "--keep",
        "plan.json",
        "--json",
        "--from",
        "2027-01-04",
        cwd=tmp_path,
    )
    assert json.loads(done.stdout)["changes"] == []
    assert "Projects run from 2027-01-04" in cli("info", "example:consultancy").stdout
