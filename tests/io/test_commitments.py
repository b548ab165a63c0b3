"""Short leave, salaries, signed work, allocations and rules on engagements, from tables."""

import json
from dataclasses import replace
from datetime import date

import pytest
from samples import cli
from spreadsheets import folder, read

import teamhire_cp as th
from teamhire_cp import Booking, rules

SPRING = "2027-03-01,2027-05-21"  # twelve weeks
STAFF = "Name,Skills,FTE,Hourly rate / ida,go,1,10 / jo,go,1,50"
APP = f"Project,Skills,Start,End,FTE / app,go,{SPRING},1"
THREE = "Name,Skills,FTE,Hourly rate,Tags / ida,go,1,10, / jo,ux,1,20, / kim,go; ux,1,30,lead"
ROLES = (
    "Project code,Project name,Role,Skills,Start,End,FTE"
    f" / P1,Shop,Dev,go,{SPRING},1 / P1,Shop,Design,ux,{SPRING},1"
)
PIPELINE = (
    "Project,Status,Skills,Start,End,FTE,Value"
    f" / job,Won,go,{SPRING},1,6000 / lead,Lead,go,{SPRING},1,9000"
)
WHOLE = {"scope": "engagement"}


@pytest.fixture
def tables(tmp_path):
    def tables(flags="", staff=STAFF, projects=APP, **more):
        return read(folder(tmp_path, staff=staff, projects=projects, **more), f"--use all {flags}")

    return tables


def leave(*spans):
    return " / ".join(["Name,From,To", *(f"ida,2027-{a},2027-{b}" for a, b in spans)])


@pytest.mark.parametrize(
    ("spans", "flags", "who"),
    [
        ([("03-10", "03-10")], "", "jo"),
        ([("03-10", "03-10")], "--short-leave 1", "ida"),
        ([("03-13", "03-14")], "", "ida"),
        ([("03-08", "03-21")], "--short-leave 10", "ida"),
        ([("03-08", "03-22")], "--short-leave 10", "jo"),
        ([("03-08", "03-12"), ("03-15", "03-19")], "--short-leave 5", "jo"),
        ([("03-08", "03-12"), ("03-16", "03-19")], "--short-leave 5", "ida"),
    ],
)
def test_short_leave_bars_nobody(tables, spans, flags, who):
    assert th.solve(tables(flags, leave=leave(*spans))).team == (who,)


def test_short_leave_bars_from_a_project_that_is_no_longer(tables):
    days = [(f"03-0{n}", f"03-0{n}") for n in (1, 2, 3)]
    firm = tables("--short-leave 5", projects=APP.replace("05-21", "03-03"), leave=leave(*days))
    assert firm.experts[0].busy == (Booking(start="2027-03-01", end="2027-03-03", short=True),)
    assert th.solve(firm).team == ("jo",)


def test_a_note_says_what_short_leave_rules_out(tables):
    note = tables(leave=leave(("03-10", "03-11"))).warnings[0]
    assert "rules out 50% (1) of the pairs" in note
    assert "such as ida on app; to plan through it, give --short-leave 10" in note
    assert "short-leave" not in str(tables(leave=leave(("03-01", "04-01"))).warnings)


def test_stored_leave_keeps_its_meaning_until_the_flag_is_given(tmp_path, tables):
    firm = tables(leave=leave(("03-13", "03-14")))
    ida = replace(firm.experts[0], busy=[replace(firm.experts[0].busy[0], short=False)])
    th.write(firm.replace(experts=[ida, firm.experts[1]]), path := tmp_path / "stored.json")
    assert json.loads(path.read_text())["version"] == 3
    assert th.solve(th.read(path)).team == ("jo",)
    assert json.loads(cli("solve", path, "--short-leave", 0, "--json").stdout)["team"] == ["ida"]


def test_a_short_allocation_to_other_work_is_no_leave(tables):
    other = "Name,Project,From,To,Allocation / ida,Audit,2027-03-08,2027-03-10,100%"
    assert th.solve(tables("--short-leave 10", allocations=other)).team == ("jo",)


def test_an_allocation_to_planned_work_is_no_booking_while_that_runs(tables):
    rows = "ida,App,2027-02-01,2027-05-21,100% / jo,Audit,2027-02-01,2027-05-21,50%"
    firm = tables(allocations=f"Name,Project,From,To,Allocation / {rows}")
    assert firm.experts[0].busy == (Booking(start="2027-02-01", end="2027-02-28"),)
    assert firm.experts[1].busy == (Booking(start="2027-02-01", end="2027-05-21", load=20),)
    assert th.solve(firm).team == ("ida",)
    assert "--keep takes them: 'ida'" in firm.warnings[0]


@pytest.mark.parametrize("flag", ["staff", "staff.csv", "sheet=Staff", "Kind=Permanent", "Perm"])
def test_salaried_people_come_first_and_their_pay_breaks_ties(tables, flag):
    staff = "Name,Skills,FTE,Annual salary,Kind,Perm"
    staff += " / ann,go,1,208000,Permanent,yes / bo,go,1,187200,Permanent,yes"
    firm = tables(f"--salaried {flag}", staff, contractors="Name,Skills,FTE,Day rate / con,go,1,8")
    plan = th.solve(firm)
    assert (plan.status, plan.team, plan.cost, plan.payroll) == ("optimal", ("bo",), 0, 90 * 480)
    assert [goal.name for goal in plan.goals] == ["cost", "payroll"]
    assert th.check(firm, replace(plan, payroll=1))[0].startswith("payroll:")


def test_salaried_people_need_no_price(tables):
    outside = "Name,Skills,FTE,Day rate / con,go,1,8"
    firm = tables("--salaried staff", "Name,Skills,FTE / ann,go,1", contractors=outside)
    assert [(e.id, e.salaried, e.rate) for e in firm.experts] == [
        ("ann", True, 0),
        ("con", False, 1),
    ]


def test_preferences_come_before_the_payroll():
    people = [th.Expert(name, cost, ["go"], salaried=True) for name, cost in (("a", 1), ("b", 2))]
    firm = th.Instance(people, [th.Project("app", ["go"])], preferences=[th.Preference("b", "app")])
    assert th.solve(firm).team == ("b",)


@pytest.mark.parametrize(
    "flags", ["--salaried Kind=Permanent", "--salaried staf", "--signed Skills=rust"]
)
def test_a_flag_that_chooses_nobody_is_refused(tables, flags):
    with pytest.raises(th.InputError, match=r"--\w+: (there is no .*(Kind|staff)|no 'Skills' is)"):
        tables(flags)


def test_a_flag_for_tables_is_named_as_unused_beside_an_example():
    assert "flags for tables are not used" in read("example:paper", "--salaried Staff").warnings[0]


def test_signed_work_keeps_its_value_and_is_not_declined(tables):
    alone = STAFF.rpartition(" / ")[0]
    unsigned = tables(staff=alone, projects=PIPELINE)
    assert th.solve(unsigned).declined == ("job",)
    assert "give --signed Status=Won" in unsigned.warnings[0]
    firm = tables("--signed Status=Won", alone, PIPELINE)
    plan = th.solve(firm)
    assert (plan.declined, plan.objective, firm.warnings[0][:6]) == (("lead",), 1200, "minor:")
    assert th.solve(firm.with_only("job")).objective == 1200


@pytest.mark.parametrize("objective", ["value", "profit"])
def test_partial_staffs_required_work_first(objective):
    work = [th.Project("small", ["go"], value=1, signed=True), th.Project("lead", ["go"], value=99)]
    work.append(th.Project("large", ["go"], value=2, signed=True))
    firm = th.Instance([th.Expert("ida", 5, ["go"], 1)], work)
    plan = th.solve(firm, partial=True, objective=objective)
    assert (plan.status, plan.declined) == ("optimal", ("small", "lead"))
    assert plan.objective == plan.objective_bound == {"value": 2, "profit": -3}[objective]


@pytest.mark.parametrize(
    ("rule", "made", "team"),
    [
        ("expert,other / apart,ida,jo", rules.Apart("ida", "jo", **WHOLE), "ida kim"),
        ("expert,other,scope / apart,ida,jo,role", rules.Apart("ida", "jo"), "ida jo"),
        ("expert,project / forbid,ida,Shop", rules.Forbid("ida", "P1", **WHOLE), "jo kim"),
        ("expert,project / forbid,ida,Shop: Design", rules.Forbid("ida", "P1: Design"), "ida jo"),
        ("expert,project / pin,kim,P1", rules.Pin("kim", "P1", **WHOLE), "ida kim"),
        ("tag,at_least / project-count,lead,1", rules.ProjectCount("lead", 1, **WHOLE), "ida kim"),
    ],
)
def test_in_tables_of_roles_a_project_is_the_engagement(tables, rule, made, team):
    firm = tables(staff=THREE, projects=ROLES, rules=f"rule,{rule}")
    assert firm.rules == (made,)
    assert th.solve(firm).team == tuple(team.split())


def test_a_preference_for_an_engagement_is_one_for_each_role(tables):
    firm = tables(staff=THREE, projects=ROLES, preferences="expert,project / kim,Shop")
    assert [wish.project for wish in firm.preferences] == ["P1: Dev", "P1: Design"]


def test_a_rule_that_names_a_group_means_the_engagement():
    work = [th.Project(name, ["go"], group="shop") for name in "ab"]
    firm = th.Instance([th.Expert("ida", 1, ["go"])], work, rules=[rules.Forbid("ida", "shop")])
    assert firm.rules[0].scope == "engagement"
    assert (len(firm.with_only("b").rules), len(firm.with_only([]).rules)) == (1, 0)
    with pytest.raises(th.InputError, match="no engagement 'a'"):
        firm.with_rules(rules.Pin("ida", "a", scope="engagement"))


def test_a_window_cuts_hours_and_values_on_request(tables):
    firm = tables(projects=f"Project,Skills,Start,End,FTE,Value / app,go,{SPRING},1,12000")
    whole, cut = firm.within("2027-05-17"), firm.within("2027-05-17", prorate=True)
    assert (whole.projects[0].hours, whole.projects[0].value) == (480, 12000)
    assert "give --prorate" in whole.warnings[-1]
    assert (cut.projects[0].start, cut.projects[0].hours) == (date(2027, 5, 17), 40)
    assert (th.solve(cut).objective, cut.warnings) == (1000 - 400, firm.warnings)
