"""Questions about a plan, whom to hire, and the truth of each reason."""

import json
from dataclasses import replace
from datetime import date

import pytest
from firms import Firm, firm, new_firm, total, with_hires
from samples import cli, seeds

import teamhire_cp as th
from teamhire_cp import rules

WINTER, SPRING = ({"start": f"2027-0{n}-01", "end": f"2027-0{n + 2}-26"} for n in (1, 3))
ANN = th.Expert("e1", 0, ["sql"], 40, name="Ann", rate=10, levels={"sql": 4})
BO = th.Expert("e2", 0, ["sql"], 40, name="Bo", rate=20, levels={"sql": 2})
CY = th.Expert("e3", 0, ["sql"], 40, name="Cy", rate=30, levels={"sql": 3})
ALPHA = th.Project("alpha", ["sql"], levels={"sql": 3}, load=40, hours=100, seats=1, **WINTER)
BETA = replace(ALPHA, id="beta", **SPRING)


def cases(dealt, count):
    for case in dealt(draw(seed) for seed in seeds(count) for draw in (firm, new_firm)):
        if (plan := case.model().solve()).team:
            yield case, plan


def keys(case, plan, departure):
    """Return the plans that take on nothing new but this, and those that also give nothing up."""
    staffed = {key for key in case.plan_of(plan) if len(key) == 1 and isinstance(key, tuple)}
    projects = {(key,) for key in case.instance.project_by_id}
    plans = [p for p in case.plans if p & projects <= staffed | departure]
    return plans, [p for p in plans if p >= staffed | departure]


def test_losing_someone_matches_enumeration(backend, dealt):
    for case, plan in cases(dealt, 45):
        lost, was = plan.team[0], case.plan_of(plan)
        (answer,) = th.explain(case.instance, plan=plan, lose=lost, backend=backend).answers
        kept = [
            r for r in case.instance.rules if (r.name, getattr(r, "expert", 0)) != ("pin", lost)
        ]
        case = Firm(case.instance.replace(rules=kept), case.problem, **case.options)
        some, whole = ([p for p in ps if lost not in p] for ps in keys(case, plan, set()))
        assert answer.proved
        assert bool(answer.plan) == bool(some)
        assert bool(answer.plan and not answer.dropped) == bool(whole)
        if answer.plan:
            assert (found := case.plan_of(answer.plan)) in some
            assert answer.extra_cost == pytest.approx(
                total(case.loss, found) - total(case.loss, was)
            )
        if whole:
            places = {(p,) for p, staff in plan.assignments.items() if staff}
            fewest = min(sum(key[1:] in places for key in p ^ was) for p in whole)
            assert sum((change.project,) in places for change in answer.changes) == fewest
        if answer.hires:
            work = case.instance.project_by_id.keys() - set(plan.declined)
            hired = with_hires(case.instance.with_only(work), answer.hires)
            without = hired.with_rules(rules.NeverHire(lost))
            assert th.solve(without, problem=case.problem, objective="cost").has_team


def test_a_reason_is_given_only_if_it_is_true(backend, dealt):
    for case, plan in cases(dealt, 24):
        project = case.instance.projects[-1]
        if project.id in plan.declined or project.group == project.id:
            continue
        pairs = [(e.id, project.id) for e in case.instance.experts]
        for answer in th.explain(case.instance, plan=plan, why_not=pairs, backend=backend).answers:
            job = answer.expert, project.id
            if any(word in str(answer.reasons) for word in ("room", "leave", "starts", "a rule")):
                assert case.plan_of(plan) | {job, answer.expert} not in case.plans
            if "so no plan allows it" in answer.reasons:
                assert not any(job in one for one in case.plans)
            assert not answer.plan or job in case.plan_of(answer.plan)


def asked(instance, tmp_path, *question):
    th.write(instance, tmp_path / "firm.json")
    cli("solve", "firm.json", "-o", "plan.xlsx", cwd=tmp_path)
    done = cli(
        "explain", "firm.json", *["--plan", "plan.xlsx"] * bool(question), *question, cwd=tmp_path
    )
    return " ".join((done.stdout + done.stderr).split())


@pytest.mark.parametrize(
    ("other", "said"),
    [
        (CY, "the time with 2 changes, the cost rises by 2,000: alpha: Ann leaves, Cy joins"),
        (replace(CY, levels={}), "Cy has sql at level 1, not 3"),
        (replace(CY, start="2027-01-04"), "3 days after it begins so no plan allows it"),
        (
            replace(CY, busy=[th.Booking(start="2027-02-01", load=16)]),
            "Cy has room for only 24 of 40 on 2027-02-01, beside other bookings",
        ),
    ],
)
def test_why_someone_is_not_on_a_project(tmp_path, other, said):
    assert said in asked(th.Instance([ANN, other], [ALPHA]), tmp_path, "--why-not", "cy=Alpha")


def test_what_a_declined_deal_would_need():
    instance = th.Instance([ANN, BO], [replace(ALPHA, value=9000), replace(BETA, value=5000)])
    (answer,) = th.explain(instance, plan=th.solve(instance), take="beta").answers
    assert answer.reasons == ("for beta, too few are free with sql at level 3",)
    (hire,) = answer.hires
    assert (hire.project, hire.skills, hire.people, hire.load) == ("beta", {"sql": 3}, 1, 40)
    assert (hire.start, hire.end) == (date(2027, 3, 1), date(2027, 5, 26))
    assert (hire.short, hire.trainees) == ((date(2027, 3, 1), date(2027, 3, 26)), ("e2",))
    assert (answer.dropped, answer.extra_cost, answer.moves) == (("alpha",), 4000, ())


def test_without_a_question_each_deal_and_each_member_is_asked_about(tmp_path):
    instance = th.Instance([ANN], [replace(ALPHA, value=9000), replace(BETA, value=5000)])
    asked(instance, tmp_path, "-o", "why.json", "-o", "why.html")
    answers = json.loads((tmp_path / "why.json").read_text())["answers"]
    assert [(a["question"], a["expert"], a["project"]) for a in answers] == [
        ("take", None, "beta"),
        ("lose", "e1", None),
    ]
    assert "If you lose Ann" in (tmp_path / "why.html").read_text("utf-8")


def test_bad_questions_are_refused():
    instance = th.Instance([ANN, replace(BO, name="Ann")], [ALPHA])
    plan = th.solve(instance)
    for keywords, message in (
        ({"lose": "e1"}, "so they need one"),
        ({"plan": plan, "lose": "Ann"}, "the name of e1, e2; give the id"),
        ({"plan": plan, "take": "alfa"}, "no project 'alfa'"),
        ({"plan": plan, "why_not": ["e1"]}, "why_not"),
        ({"plan": replace(plan, assignments={})}, "does not fit the instance: cover"),
    ):
        with pytest.raises(th.InputError, match=message):
            th.explain(instance, **keywords)


def test_a_shortage_says_whom_to_hire(tmp_path):
    said = asked(th.Instance([ANN, BO], [ALPHA, replace(BETA, end="2027-06-30")]), tmp_path)
    assert (
        "hire 1 person at 1 FTE with sql at level 3 from 2027-01-01 until 2027-03-26, for alpha; "
        "your people's time falls short only from 2027-03-01 until 2027-03-26; or train Bo"
    ) in said


def test_a_near_miss_is_named(tmp_path):
    people = [replace(ANN, end="2027-03-25"), replace(CY, start="2027-01-02")]
    said = asked(th.Instance(people, [ALPHA]), tmp_path)
    assert "Ann leaves on 2027-03-25, 1 day before it ends; Cy starts on 2027-01-02" in said
    assert "a handover might do" in said


def test_leave_in_the_way_of_a_pin_is_named():
    away = replace(ANN, busy=[th.Booking(start="2027-03-10", end="2027-03-10")])
    instance = th.Instance([away, CY], [ALPHA], rules=[rules.Pin("e1", "alpha")])
    assert "Ann is on leave or fully booked on 2027-03-10" in th.solve(instance).reasons[0]


def test_only_a_proof_shows_that_a_deal_does_not_pay():
    poor, rich = (th.Instance([ANN], [replace(ALPHA, value=n)]) for n in (10, 9000))
    proved = th.solve(poor)
    unproved = th.solve(rich, start=proved, gap=1)
    why = [th.to_frames(*pair)["declined"]["why"][0] for pair in ((poor, proved), (rich, unproved))]
    assert why[0].endswith("no plan that takes it does better")
    assert why[1].endswith("it may be worth taking, as the search stopped early")


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize(
    "limit", [rules.MaxTeamSize, lambda size: rules.MaxProjectSize("g", size, scope="engagement")]
)
def test_each_hire_counts_as_a_person_under_a_limit_on_people(limit, size):
    projects = [th.Project(name, ["sql"], group="g") for name in ("shop", "bank")]
    instance = th.Instance([th.Expert("ana", 1, ["art"])], projects, rules=[limit(size)])
    hires = th.explain(instance).hires
    assert [hire.project for hire in hires] == (["shop", "bank"] if size == 2 else [])
    assert th.solve(with_hires(instance, hires)).has_team == (size == 2)
