import itertools
from collections import Counter
from dataclasses import replace

import pytest
from enumeration import feasible, optimum, price, staffings, subsets, teams
from samples import small, with_rules

import teamhire_cp as th
from teamhire_cp import rules


def instances(count, wanted):
    drawn = (with_rules(seed) if seed % 2 else small(seed) for seed in itertools.count())
    return itertools.islice((instance for instance in drawn if feasible(instance) == wanted), count)


def least_repairs(instance):
    """The size of the smallest repair of each kind that has one."""
    projects, unique = set(instance.project_by_id), list(dict.fromkeys(instance.rules))
    unlimited = instance.replace(experts=[replace(e, limit=None) for e in instance.experts])

    def overload(staff):
        load = Counter(member for people in staff.values() for member in people)
        return sum(max(load[e.id] - e.limit, 0) for e in instance.experts if e.limit is not None)

    sizes = {
        "projects": [
            len(s) for s in subsets(projects) if feasible(instance.with_only(projects - s))
        ],
        "rules": [
            len(s)
            for s in subsets(unique)
            if feasible(instance.replace(rules=list(set(unique) - s)))
        ],
        "limits": [overload(staff) for _, staff in staffings(unlimited)],
    }
    return {kind: min(found) for kind, found in sizes.items() if found}


def test_conflicts_are_minimal_and_repairs_are_the_least_that_suffice(backend, dealt):
    kinds = set()
    for instance in dealt(instances(50, wanted=False)):
        found = th.explain(instance, backend=backend, time_limit=None)
        conflict = instance.replace(rules=found.conflict.rules).with_only(found.conflict.projects)
        assert found.conflict.minimal
        assert not feasible(conflict)
        for project in conflict.projects:
            assert feasible(conflict.with_only(set(conflict.project_by_id) - {project.id}))
        for rule in conflict.rules:
            assert feasible(
                conflict.replace(rules=[other for other in conflict.rules if other != rule])
            )

        sizes = {}
        for repair in found.repairs:
            assert repair.smallest
            assert feasible(repair.apply(instance))
            rise = sum(
                new - instance.expert_by_id[name].limit for name, new in repair.new_limits.items()
            )
            own = {
                "projects": len(repair.drop_projects),
                "rules": len(repair.drop_rules),
                "limits": rise,
            }
            sizes |= {kind: size for kind, size in own.items() if size}
        assert sizes == least_repairs(instance)
        kinds |= set(sizes)
    assert len(kinds) == 3


def test_losses_and_savings_match_enumeration(backend, dealt):
    for instance in dealt(instances(25, wanted=True)):
        found, best = th.explain(instance, backend=backend, time_limit=None), optimum(instance)
        assert [loss.expert for loss in found.losses] == list(found.result.team)
        for loss in found.losses:
            kept = [
                r
                for r in instance.rules
                if r.name not in ("pin", "must-hire") or r.expert != loss.expert
            ]
            without = optimum(instance.replace(rules=[*kept, rules.NeverHire(loss.expert)]))
            assert loss.proved
            assert loss.extra_cost == (
                None if without is None else pytest.approx(float(without - best))
            )
            if without is not None:
                team = {*found.result.team, *loss.joining} - {loss.expert, *loss.leaving}
                assert price(instance, team) == without
        assert len(found.savings) == len(instance.projects)
        for saving in found.savings:
            rest = optimum(instance.with_only(set(instance.project_by_id) - {saving.project}))
            assert (saving.proved, saving.saving) == (True, pytest.approx(float(best - rest)))


def test_time_limit_marks_what_is_not_proved(hard):
    found = th.explain(hard, time_limit=3)
    assert found.result.status == "feasible"
    assert not any(item.proved for item in (*found.losses, *found.savings))
    assert found.notes == ("stopped early: time-limit",)


def test_cheapest_teams_equal_enumeration(backend, dealt, monkeypatch):
    for number, instance in enumerate(dealt(instances(45, wanted=True))):
        monkeypatch.setattr("teamhire_cp.explaining.alternatives.TEAMS_PER_REGION", 2 + number % 3)
        every = teams(instance)
        minimal = [team for team in every if not any(other < team for other in every)]
        results = th.cheapest_teams(instance, 7, backend=backend)
        assert [price(instance, r.team) for r in results] == sorted(
            price(instance, t) for t in minimal
        )[:7]
        assert len({frozenset(r.team) for r in results} & set(minimal)) == len(results)
        for result in results:
            assert th.check(instance, result) == []
            assert (result.status == "optimal") == (
                price(instance, result.team) == optimum(instance)
            )
            assert result.stop_reason in ("proved", "rank-proved")


def test_cheapest_teams_says_why_there_is_none():
    (result,) = th.cheapest_teams(next(instances(1, wanted=False)), 3)
    assert result.status == "infeasible"


def test_a_large_k_under_a_time_limit_gives_all_that_there_are(paper):
    found = th.cheapest_teams(paper, 10**9, time_limit=600)
    assert [team.cost for team in found] == [21, 22, 22, 23, 30, 31]


def test_constraints_that_read_the_same_are_told_apart():
    experts = [th.Expert(f"e{n}", 1, ["sql"] * (n < 5)) for n in range(8)]
    model = th.pcth(th.Instance(experts, [th.Project("shop", ["sql"])]))
    for last in ("e5", "e4", "e6"):
        model.add(model.hired(["e0", "e1", "e2", "e3", last]) <= 0)
    found = model.explain()
    repair = found.repairs[0]
    assert found.conflict.constraints == repair.drop_constraints
    assert [name[-4:] for name in repair.drop_constraints] == ["(#2)"]
    assert "2 constraints" in repr(repair.apply(model))
    assert (repair.smallest, repair.apply(model).solve().team) == (True, ("e4",))


@pytest.mark.parametrize(
    ("limit", "booked", "load", "needed"),
    [(30, 30, 8, 38), (30, 29, 8, 37), (2, 5, 1, 6), (0, 0.5, 1, 1.5), (1, 3 * 10**9, 1, None)],
)
def test_a_booked_persons_limit_is_raised(backend, limit, booked, load, needed):
    expert = th.Expert("ana", 1, ["sql"], limit, busy=[th.Booking(start=1, end=9, load=booked)])
    instance = th.Instance([expert], [th.Project("shop", ["sql"], start=4, end=5, load=load)])
    repair = th.explain(instance, backend=backend).repairs[0]
    assert th.solve(repair.apply(instance)).status == "optimal"
    assert repair.smallest == bool(needed)  # else the steps were too many to count one by one
    assert not needed or repair.new_limits == {"ana": needed}


def test_an_overbooked_person_who_stays_idle_needs_no_rise():
    ana = th.Expert("ana", 1, ["sql"], 1, busy=[th.Booking(load=9)])
    instance = th.Instance([ana, th.Expert("bo", 1, ["sql"], 0)], [th.Project("shop", ["sql"])])
    assert th.explain(instance).repairs[0].new_limits == {"bo": 1}


def test_a_kind_of_repair_that_is_missing_says_why():
    ana = th.Expert("ana", 1, ["sql"], 1, busy=[th.Booking()])
    instance = th.Instance([ana], [th.Project("shop", ["sql"])], rules=[rules.MaxTeamSize(5)])
    found = th.explain(instance)
    assert [repair.drop_projects for repair in found.repairs] == [("shop",)]
    assert found.notes == (
        "dropping rules cannot make a team possible on its own",
        "raising limits cannot make a team possible on its own",
    )


def test_a_kind_of_repair_that_is_not_settled_says_so(paper, monkeypatch):
    monkeypatch.setattr("teamhire_cp.explaining.repairs.SHARE", 0)
    found = th.explain(paper.replace(experts=[replace(e, limit=1) for e in paper.experts]))
    assert "no repair by raising limits was found or ruled out in the time allowed" in found.notes


def test_an_optional_project_that_a_constraint_insists_on_can_be_dropped():
    model = th.pcth(th.Instance([th.Expert("ana", 1, [])], [th.Project("p", ["sql"], value=9)]))
    model.add(model.staffed("p") >= 1)
    repair = model.explain().repairs[-1]
    assert (repair.drop_projects, repair.apply(model).solve().status) == (("p",), "optimal")
