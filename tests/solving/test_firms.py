"""Dates, hours, levels, roles and optional projects, against enumeration and a plain model."""

import functools
from dataclasses import replace

import pytest
import tuned
from firms import FIELDS, NEW_FIELDS, Firm, firm, middle_firm, new_firm, total, with_hires
from read_back import optima_read_back
from samples import seeds

import teamhire_cp as th
from teamhire_cp.solving.whole import NO_PRIORITY

best_of = functools.cache(Firm.by_enumeration)


@pytest.mark.parametrize("field", FIELDS)
def test_each_field_alone(backend, dealt, field):
    for case in dealt(firm(seed, (field,)) for seed in range(9)):
        case.assert_exact(case.model().solve(backend=backend), best_of(case))


@pytest.mark.parametrize("field", NEW_FIELDS)
def test_each_field_of_version_4(backend, dealt, field):
    for case in dealt(new_firm(seed, field) for seed in seeds(27)):
        case.assert_exact(case.model().solve(backend=backend), best_of(case))


@pytest.mark.parametrize("draw", [firm, new_firm], ids=["older", "newer"])
@pytest.mark.parametrize("way", ["solver", "engine", "textbook", "native"])
def test_random_combinations(backend, dealt, way, draw):
    for case in dealt(map(draw, seeds(150 if (way, draw) == ("solver", firm) else 45))):
        if way == "native":
            case = case.without_priority()
            result = case.model().to(backend).solve()
            said = [warning for warning in result.warnings if warning != NO_PRIORITY]
            assert (len(said) < len(result.warnings)) == bool(case.required)
            result = replace(result, warnings=said)
        elif way == "engine":
            result = tuned.solve(case.model(), tuned.AS_IF_LARGE, backend=backend)
        else:
            formulation = "textbook" if way == "textbook" else "tuned"
            result = case.model().solve(backend=backend, formulation=formulation)
        case.assert_exact(result, best_of(case), cheapest=way != "native")


def test_middle_size(backend, dealt):
    for case in dealt(map(middle_firm, range(12))):
        case.assert_exact(case.model().solve(backend=backend), case.by_plain_model())


def test_exports(tmp_path):
    drawn = [*(firm(seed, decimals=False) for seed in range(25)), *map(new_firm, seeds(24))]
    for case in map(Firm.without_priority, drawn):
        case.model().export(path := tmp_path / "model.lp")
        best = best_of(case) and float(best_of(case)[0]) * (1 if case.goal == "cost" else -1)
        assert optima_read_back(path) == pytest.approx((best, best))


@pytest.mark.parametrize("price", [None, 1.5])
def test_replanning(backend, dealt, price):
    changed = 0
    for seed in dealt(range(45)):
        before = firm(seed)
        if not (earlier := before.model().solve()).team:
            continue
        experts = [e for e in before.instance.experts if e.id != earlier.team[-1]]
        if before.instance.rules:
            experts.append(
                replace(before.instance.expert_by_id[earlier.team[-1]], skills=[], levels={})
            )
        case = Firm(before.instance.replace(experts=experts), before.problem, **before.options)
        was = {(e, p) for p, staff in earlier.assignments.items() for e in staff}

        def ranked(plan, case=case, was=was):
            now = {key for key in plan if key[1:] in {(p,) for _, p in was}}
            count, loss, first = len(now ^ was), total(case.loss, plan), -total(case.required, plan)
            return (
                first,
                *((count, loss) if price is None else (loss + price * count,)),
            ), now ^ was

        result = case.model().solve(backend=backend, keep=earlier, change_cost=price)
        assert result.status == ("optimal" if case.plans else "infeasible")
        if case.plans:
            rank, differences = ranked(plan := case.plan_of(result))
            best = [p for p in case.plans if total(case.rank, p) == best_of(case)[0]]
            # Of several best plans, any may have set the value that must be staffed.
            floors = {total(case.value, p) for p in best} if price is None else {0}
            ranks = [
                min(ranked(p)[0] for p in case.plans if total(case.value, p) >= floor)
                for floor in floors
                if total(case.value, plan) >= floor
            ]
            assert any(rank == pytest.approx(one) for one in ranks)
            assert {(change.expert, change.project) for change in result.changes} == differences
            changed += len(differences)
    assert changed


def test_conflicts_and_repairs(backend, dealt):
    for case in dealt(
        case for case in (*map(firm, range(90)), *map(new_firm, seeds(60))) if not case.plans
    ):
        found = case.model().explain(backend=backend, time_limit=None)
        assert found.conflict.minimal
        for repair in found.repairs:
            assert repair.apply(case.model()).solve().has_team
        if found.hires:
            assert th.solve(
                with_hires(case.instance, found.hires), problem=case.problem, **case.options
            ).has_team


def test_alternatives_come_in_order(backend, dealt):
    for case in dealt(case for case in map(firm, range(24)) if case.plans):
        options = {"backend": backend, "problem": case.problem, **case.options}
        plans, experts = case.plans, set(case.instance.expert_by_id)
        for result in th.cheapest_teams(case.instance, 3, **options):
            assert th.check(case.instance, result) == []
            assert total(case.rank, case.plan_of(result)) == min(total(case.rank, p) for p in plans)
            plans = [plan for plan in plans if not plan & experts >= set(result.team)]


def test_a_shortage_names_the_weeks_and_the_skill():
    experts = [th.Expert("ana", 1, ["sql"], 40, levels={"sql": 3}), th.Expert("bo", 1, ["sql"], 40)]
    senior = {"skills": ["sql"], "levels": {"sql": 2}, "load": 30}
    projects = [
        th.Project("shop", start="2027-01-04", end="2027-03-26", **senior),
        th.Project("blog", start="2027-03-01", end="2027-04-30", **senior),
        *(
            th.Project(f"later{n}", start=f"2027-0{n}-01", end=f"2027-0{n}-09", **senior)
            for n in (5, 6)
        ),
    ]
    projects += [replace(projects[-1], id="light", load=1, skills=[], levels={})]
    why = th.explain(th.Instance(experts, projects))
    assert why.conflict.projects == ("shop", "blog")
    assert why.conflict.reasons == (
        "from 2027-03-01 until 2027-03-26, 'sql' at level 2 is needed for a load of 60, by shop, "
        "blog, but those who have it can take only 30",
    )
    assert why.repairs[0].new_limits == {"ana": 60}


def test_partial_says_what_was_lacking():
    experts = [th.Expert("ana", 5, ["sql", "go"], 1), th.Expert("bo", 2, ["go"], 1)]
    needs = {"a": ["sql"], "b": ["go"], "c": ["go", "cobol"], "d": ["sql", "go"]}
    instance = th.Instance(experts, [th.Project(*item) for item in needs.items()])
    instance = instance.replace(
        projects=[replace(p, value=3 if p.id == "a" else 1) for p in instance.projects]
    )
    result = th.solve(instance, partial=True)
    assert (result.status, result.objective, result.declined) == ("optimal", 4, ("c", "d"))
    assert result.lacking == {"c": ("go", "cobol"), "d": ("sql", "go")}
    assert set(result.metrics) == {"team_size"}
    unvalued = instance.replace(projects=[replace(p, value=None) for p in instance.projects])
    assert th.check(unvalued, replace(result, partial=False))[0] == "declined: c is not optional"


def test_the_papers_methods_refuse_by_name():
    instance = th.generate(features=["dates", "levels"])
    with pytest.raises(th.InputError, match="expert-greedy cannot honour busy, end, levels, start"):
        th.solve(instance, method="expert-greedy")
    with pytest.raises(th.InputError, match="cannot honour optional projects"):
        th.solve(th.generate(features=["values"]), method="expert-greedy")


@pytest.mark.parametrize("features", [["levels", "dates", "hours", "tags"], ["roles", "levels"]])
def test_generated_instances_can_be_staffed(features):
    for seed in range(4):
        instance = th.generate(experts=30, projects=6, skills=14, features=features, seed=seed)
        assert th.solve(instance, gap=1).has_team


def test_the_consultancy_uses_everything_and_is_proved():
    instance = th.read("example:consultancy")
    assert instance.features >= {
        "levels",
        "start",
        "load",
        "busy",
        "rate",
        "seats",
        "group",
        "value",
    }
    result = th.solve(instance)
    assert (result.status, bool(result.declined)) == ("optimal", True)


def test_a_study_compares_backends_and_names_what_a_greedy_cannot_honour():
    instance = th.generate(experts=30, projects=4, skills=8, features=["dates", "levels"])
    with pytest.warns(UserWarning, match="cannot honour .*levels.*: expert-greedy"):
        runs = th.study(instance, methods=["expert-greedy"], backends=["cpsat", "scip"], workers=1)
    assert list(runs["cost"]) == [th.solve(instance).cost] * 2
