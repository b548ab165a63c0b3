"""Ids, labels and DataFrames are taken as they are meant, or refused."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import teamhire_cp as th

HOLDS = pd.DataFrame({"sql": [1, 0], "ux": [0, 1]}, index=["ana", "bo"])
NEEDS = pd.DataFrame({"sql": [0], "ux": [1]}, index=["shop"])
COSTS = pd.Series({"ana": 10.1, "bo": 20.2})
LABELLED = th.Instance(
    [th.Expert("ana", 10.1, ["sql"], 1), th.Expert("bo", 20.2, ["ux"])],
    [th.Project("shop", ["ux"])],
)
LONG = pd.DataFrame(
    {"name": ["ana", "ana", "bo"], "cost": [10.1, 10.1, 20.2], "skills": ["sql", None, "ux"]}
)
PEOPLE = LONG.dropna()


@pytest.mark.parametrize(
    "needs", [NEEDS, NEEDS[["ux", "sql"]], NEEDS[["ux"]], NEEDS.replace(0, None)]
)
@pytest.mark.parametrize(
    "costs",
    [COSTS, COSTS[::-1], dict(COSTS[::-1]), COSTS.astype("float32"), COSTS.to_numpy("float32")],
)
def test_labelled_matrices_are_matched_by_label(needs, costs):
    limits = pd.Series({"bo": None, "ana": 1}, dtype="Int64")
    assert th.from_matrices(HOLDS, needs, costs, limits) == LABELLED


def test_a_sorted_frame_with_its_own_columns():
    table = HOLDS.assign(cost=COSTS).reset_index(names="name")[::-1]
    instance = th.from_matrices(
        table[["sql", "ux"]], NEEDS, table["cost"].sort_index(), expert_ids=table["name"]
    )
    assert [(e.id, e.cost, e.skills) for e in instance.experts] == [
        ("bo", 20.2, ("ux",)),
        ("ana", 10.1, ("sql",)),
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"costs": {"Ana": 1, "bo": 2}}, "no entry for 'ana' .did you mean 'Ana'"),
        ({"costs": pd.Series([1, 2], ["bo", "bo"])}, "'bo' appears twice"),
        ({"costs": {1, 2}}, "in the matrix's order"),
        ({"expert_ids": ["bo", "ana"]}, "expert_ids has 'bo' in place 0"),
        ({"skills": ["ux", "sql"]}, "skills has 'ux' in place 0"),
        ({"project_skills": NEEDS.add_prefix("needs ")}, "no column label in common"),
    ],
)
def test_labels_that_do_not_match_are_refused(changes, message):
    given = {"expert_skills": HOLDS, "project_skills": NEEDS, "costs": COSTS}
    with pytest.raises(th.InputError, match=message):
        th.from_matrices(**given | changes)


@pytest.mark.parametrize(
    "experts",
    [
        LONG.groupby("name").agg({"cost": "first", "skills": "unique"}),
        LONG.groupby("name").agg({"cost": ["first"], "skills": [list]}),
        LONG.groupby(["name", "cost"]).agg(set),
        PEOPLE.set_index("name", drop=False),
        PEOPLE.set_index("name").rename_axis("badge"),
        PEOPLE.astype({"cost": "float32", "skills": "category"}),
        PEOPLE.astype({"cost": "Float32", "name": "string"}),
        PEOPLE.astype({"cost": "float32"}).astype({"cost": "category"}),
        pd.crosstab([PEOPLE["name"], PEOPLE["cost"]], PEOPLE["skills"]),
        PEOPLE.assign(has=1).pivot_table("has", ["name", "cost"], "skills"),
    ],
)
def test_frames_as_pandas_users_build_them(experts):
    projects = pd.DataFrame({"job": ["shop"], "needs": ["ux"]}).groupby("job")["needs"].unique()
    instance = th.read_tables(experts, projects)
    assert instance.experts == (th.Expert("ana", 10.1, ["sql"]), th.Expert("bo", 20.2, ["ux"]))
    assert instance.projects == LABELLED.projects


def test_a_narrow_float_is_the_decimal_that_it_prints_as():
    experts = [th.Expert(s, np.float32(cost), [s]) for s, cost in (("x", 10.1), ("y", 20.2))]
    instance = th.Instance(experts, [th.Project("p", ["x", "y"])])
    assert th.solve(instance.with_rules(th.rules.Budget(np.float32(30.3)))).cost == 30.3


def test_with_only_checks_its_ids(agency, paper):
    shop = agency.project_by_id["shop"]
    for given in ("shop", shop, [shop], np.array(["shop"]), pd.Series(["shop"])):
        assert agency.with_only(given).projects == (shop,)
    for given, message in (
        (["Shop"], "did you mean 'shop'"),
        ("x", "no project 'x'"),
        ([1], "text"),
    ):
        with pytest.raises(th.InputError, match=message):
            agency.with_only(given)
    with pytest.warns(FutureWarning, match="give a list"):
        assert len(paper.with_only("12").projects) == 2


def test_other_functions_check_theirs(agency, paper):
    repair = th.explain(paper.with_rules(th.rules.Budget(1))).repairs[0]
    with pytest.raises(th.InputError, match="for another instance"):
        repair.apply(agency)
    for start in ({1: ["ana"]}, {"shop": "ana"}, PEOPLE):
        with pytest.raises(th.InputError, match="start"):
            th.solve(agency, start=start)
    with pytest.raises(th.InputError, match="no variable"):
        th.pcth(paper).to().assign[["A", "1"]]


def test_a_workbooks_escapes_and_error_values_are_no_skills(tmp_path):
    def read(skills):
        book = openpyxl.Workbook()
        for row in (["id", "cost", "skills"], ["ana", 5, skills]):
            book.active.append(row)
        book.save(tmp_path / "a.xlsx")
        return th.read_tables(tmp_path / "a.xlsx", pd.Series({"shop": "sql"})).experts[0].skills

    assert read("python_x000D_\nsql") == ("python", "sql")
    with pytest.raises(th.InputError, match=r"row 2, column 'skills'.*#N/A, the error value"):
        read("#N/A")
    (tmp_path / "a.csv").write_text("id,cost,skills\nana,5,#REF!\n")
    with pytest.raises(th.InputError, match="#REF!, the error value"):
        th.read_tables(tmp_path / "a.csv", NEEDS)
