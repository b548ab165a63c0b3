"""Earlier plans: in a later export, in a workbook that was edited, or as a table of allocations."""

import json
from dataclasses import replace

import openpyxl
import pytest
from samples import cli
from spreadsheets import folder, read

import teamhire_cp as th

STAFF = (
    "ID,Name,Skills,Cost,Max projects / 1,Ida Moe,go,50,1 / 2,Jo Aas,go; ux,40,1 / 3,Kim Lie,go,1,1"
)
WITHOUT_KIM = STAFF.rpartition(" / ")[0]
SHOP = "Project code,Project name,Role,Skills / P1,Shop,Dev,go / P1,Shop,Design,ux"


@pytest.fixture
def export(tmp_path):
    def export(staff=STAFF, projects=SHOP):
        return read(folder(tmp_path / "firm", staff=staff, projects=projects), "--use all")

    return export


def who_does_what(firm, plan):
    return {
        firm.project_by_id[key].name or key: [firm.expert_by_id[m].name or m for m in staff]
        for key, staff in plan.assignments.items()
    }


@pytest.mark.parametrize("saved", ["plan.json", "plan.xlsx", "plan.csv"])
@pytest.mark.parametrize(
    "later",
    [
        {"projects": SHOP.replace("P1", "Q7")},
        {"projects": SHOP.replace("Shop", "Store")},
        {"projects": SHOP.replace("Dev", "Developer")},
        {
            "staff": STAFF.replace("1,Ida", "9,Ida")
            .replace("3,Kim", "1,Kim")
            .replace("2,Jo", "3,Jo")
        },
        {"staff": STAFF.replace("Ida Moe", "Ida Berg")},
        {"staff": "Name,Skills,Cost / Ida Moe,go,50 / Jo Aas,go; ux,40 / Kim Lie,go,1"},
        {"staff": STAFF.replace("1,Ida", "9,Ida") + " / 8,Ida Moe,qa,1,1"},
    ],
    ids=["recoded", "renamed", "role", "renumbered", "married", "without ids", "namesake"],
)
def test_people_and_roles_are_known_again(tmp_path, export, saved, later):
    before = export(WITHOUT_KIM)
    th.write_result(before, th.solve(before), tmp_path / saved)
    after = export(**later)
    plan = th.solve(after, keep=th.read_result(tmp_path / saved, after))
    assert (plan.status, plan.changes, plan.cost) == ("optimal", (), 90)


def test_roles_of_one_name_are_told_apart_when_their_numbers_shift(export):
    staff = "Name,Skills,Cost,Max projects / a,go; ux,9,1 / b,go; ux,9,1 / c,go; ux,9,1"
    header, rows = (
        "Project,Role,Skills,Start,End",
        ["app,Dev,go,1,5", "app,Dev,go; ux,1,5", "app,Dev,go; ux,2,4"],
    )
    before = export(staff, " / ".join([header, *rows]))
    earlier = th.solve(before)
    after = export(
        f"{staff} / d,go; ux,1,1 / e,go; ux,1,1", " / ".join([header, "app,Dev,go,3,3", *rows])
    )
    plan = th.solve(after, keep=earlier)
    assert list(plan.assignments.values())[1:] == list(earlier.assignments.values())
    assert plan.changes == ()


def test_whatever_matches_nothing_is_named(export):
    earlier = th.solve(export(WITHOUT_KIM, SHOP))
    after = export(
        STAFF.replace("Ida Moe", "Una Ray"),
        "Project code,Project name,Role,Skills / P1,Shop,Dev,go",
    )
    plan = th.solve(after, keep=earlier)
    assert plan.warnings[-3:] == (
        "these people of the earlier plan match nobody: 'Ida Moe'",
        "these allocations of the earlier plan match no project: 'Shop: Design' (Jo Aas)",
        "taken for the same as in the earlier plan: 'Shop: Dev' is now 'Shop'",
    )
    assert plan.changes[0] == ("Ida Moe", "leaves", "P1")


@pytest.mark.parametrize("is_new", [False, True])
def test_no_work_is_declined_to_save_a_change(backend, is_new):
    ida, jo = th.Expert("ida", 2, ["go", "ux"], 1), th.Expert("jo", 3, ["go"], 1)
    app, deal = th.Project("app", ["go"], value=50), th.Project("deal", ["ux"], value=90)
    earlier = th.solve(th.Instance([ida, jo], [app]))
    later = th.Instance([ida, jo], [app, deal]) if is_new else th.Instance([jo], [app])
    plan = th.solve(later, keep=earlier, backend=backend)
    assert (plan.status, plan.declined, plan.objective) == ("optimal", (), 2)
    assert [goal.name for goal in plan.goals] == ["changes", "profit"]


def test_a_replan_does_not_move_everyone_for_work_that_was_declined_before():
    people, work = [], []
    for n in range(12):  # each deal needs one move
        people += (
            th.Expert(f"a{n}", 1, [f"go{n}", f"ux{n}"], 1),
            th.Expert(f"b{n}", 2, [f"go{n}"], 1),
        )
        work += th.Project(f"app{n}", [f"go{n}"]), th.Project(f"deal{n}", [f"ux{n}"], value=0)
    better = th.Instance(people, [replace(p, value=9) if p.value == 0 else p for p in work])
    for projects, declined in ((work, 2), (work[::2], 0)):
        earlier = th.solve(th.Instance(people, projects))
        assert len(th.solve(better, keep=earlier).declined) == declined


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"callback": lambda so_far: so_far.has_team}])
def test_a_replan_that_is_stopped_claims_nothing(limit):
    firm = th.read("example:consultancy")
    earlier = th.solve(firm, gap=1)
    plan = th.solve(firm, keep=earlier, **limit)
    assert (plan.status, plan.objective_bound, th.check(firm, plan)) == ("feasible", None, [])
    assert any(warning.startswith("the choice of work is not proved") for warning in plan.warnings)


def edited(path, **cells):
    book = openpyxl.load_workbook(path)
    header, first = list(book["Assignments"].rows)[:2]
    for title, cell in zip(header, first, strict=True):
        cell.value = cells.get(title.value, cell.value)
    book.save(path)


@pytest.mark.parametrize(
    "cells",
    [{"expert": 1}, {"expert_name": "ida moe"}, {"expert": "Ida Moe", "expert_name": None}],
    ids=["id", "name", "name for id"],
)
def test_a_workbook_is_edited_by_hand(tmp_path, export, cells):
    firm, path = export(), tmp_path / "plan.xlsx"
    th.write_result(firm, th.solve(firm), path)
    edited(path, **cells)
    plan = th.read_result(path, firm)
    assert who_does_what(firm, plan) == {"Shop: Dev": ["Ida Moe"], "Shop: Design": ["Jo Aas"]}
    assert (plan.cost, plan.warnings, th.check(firm, plan)) == (90, (), [])
    assert th.solve(firm, keep=plan).cost == 90


@pytest.mark.parametrize(
    ("name", "code", "said"),
    [
        ("Ida Moe", 0, "valid: the plan meets every constraint\ncost 90, 2 hired"),
        ("Jo Aas", 1, "limit: Jo Aas joins 2 projects"),
        ("Zed", 1, "no expert 'Zed'"),
    ],
)
def test_check_takes_the_workbook(tmp_path, export, name, code, said):
    export()
    cli("solve", "firm", "-o", "plan.xlsx", cwd=tmp_path)
    edited(tmp_path / "plan.xlsx", expert_name=name)
    done = cli("check", "firm", "plan.xlsx", cwd=tmp_path)
    assert (done.returncode, said in done.stdout) == (code, True)


def test_a_row_whose_id_and_name_clash_is_refused(tmp_path):
    people = [th.Expert(f"e{n}", 1, [str(n)], name=f"Name {n}") for n in range(6)]
    firm = th.Instance(people, [th.Project(f"p{n}", [str(n)]) for n in range(6)])
    th.write_result(firm, th.solve(firm), path := tmp_path / "plan.csv")
    path.write_text(path.read_text().replace("Name 0", "Name 1"))
    with pytest.raises(th.InputError, match=r"plan.csv, row 2: 'e0' is 'Name 0', not 'Name 1'"):
        th.read_result(path, firm)


def test_declined_and_idle_survive_the_workbook(tmp_path):
    people = [th.Expert("ida", 1, ["go"], 1), th.Expert("jo", 2, [])]
    work = [th.Project(name, ["go"]) for name in ("app", "web")]
    firm = th.Instance(people, work, rules=[th.rules.MustHire("jo")])
    th.write_result(firm, plan := th.solve(firm, partial=True), tmp_path / "plan.xlsx")
    again = th.read_result(tmp_path / "plan.xlsx", firm)
    assert (set(again.team), again.declined, again.objective) == ({"ida", "jo"}, plan.declined, 1)
    assert th.check(firm, again) == []


@pytest.mark.parametrize(
    "rows",
    [
        "Name,Project / Jo Aas,shop / Ida Moe,Shop / Kim Lie,Audit",
        "Person,Person ID,Project / Jo Aas,2,Shop / I. Moe,1,Shop / Kim Lie,3,Audit",
        "Live work,, / Emp ID,Project code,Role / 2,P1,Design / 1,P1,Dev / 3,Audit,Dev",
    ],
)
def test_a_table_of_allocations_is_kept(tmp_path, export, rows):
    export()
    folder(tmp_path, live=rows)
    done = cli("solve", "firm", "--keep", "live.csv", "--json", cwd=tmp_path)
    plan = json.loads(done.stdout)
    assert (plan["assignments"], plan["changes"]) == ({"P1: Dev": ["1"], "P1: Design": ["2"]}, [])
    assert done.stderr.count("match no project") == str(plan["warnings"]).count("'Audit") == 1


def test_half_a_row_of_allocations_is_named(tmp_path, export):
    folder(tmp_path, live="Name,Project / Jo Aas, / ,Shop")
    plan = th.read_result(tmp_path / "live.csv", export())
    assert plan.warnings == ("live.csv: not used, for lack of a person or a project: row 2, row 3",)


def test_a_table_that_is_no_plan_is_refused(tmp_path, export):
    with pytest.raises(th.InputError, match=r"staff.csv: it lacks a column for the person and one"):
        th.read_result(tmp_path / "firm/staff.csv", export())
    with pytest.raises(th.InputError, match="needs the instance"):
        th.read_result(tmp_path / "firm/staff.csv")
