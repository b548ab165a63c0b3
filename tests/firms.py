"""Seeded instances of version 3, and their optima by enumeration and by a plain model.

Both look at every single moment, and share no code with the product.
"""

import functools
import itertools
import math
import random
from datetime import date, timedelta
from fractions import Fraction

import plain_model
from samples import unexpected

import teamhire_cp as th
from teamhire_cp import rules

FIELDS = [
    *("levels", "dates", "available", "load", "busy", "rate", "seats", "value", "group"),
    *("team-count", "project-count", "budget", "pin"),
]
MOMENTS = 7


def draw(seed, fields, n_experts=4, n_projects=3, skills="abc", decimals=True):
    r, fields = random.Random(seed), set(fields)
    as_moment = r.choice([int, lambda n: date(2027, 2, 26) + timedelta(n)])

    def some(field, *choices):
        whole = [c for c in choices if decimals or not isinstance(c, float)]
        return r.choice(whole) if field in fields else None

    def span(open_sides):
        ends = sorted(r.choices(range(MOMENTS), k=2))
        ends = [None if r.random() < open_sides else as_moment(end) for end in ends]
        return dict(zip(("start", "end"), ends, strict=True))

    def levels(listed, *choices):
        return {s: r.choice(choices) for s in listed if "levels" in fields and r.random() < 0.7}

    experts = [
        th.Expert(
            f"e{n}",
            r.choice([0, 1, 2, 3, 5, 8]),
            held := r.sample(skills, r.choice([1, 2, 2, 3])),
            some("load", 0.3, 1, 1.5, 2, 3, 4) or r.choice([0, 1, 1, 1, 2, 2, 2, None]),
            rate=some("rate", 0, 1, 2, 0.1),
            levels=levels(held, 0, 1, 2, 3, 3),
            tags=r.sample(["lead", "far"], r.randint(0, 2)),
            busy=[
                th.Booking(**span(0.1), load=r.choice([None, 1, 1, 0.5 if decimals else 2]))
                for _ in range(some("busy", 0, 1, 2) or 0)
            ],
            **(span(0.6) if "available" in fields else {}),
        )
        for n in range(n_experts)
    ]
    projects, twin = [], None
    for n in range(n_projects):
        asked = r.sample(skills, r.choice([0, 1, 1, 1, 2, 2]))
        own = {
            "levels": levels(asked, 1, 2, 2),
            "load": some("load", 0, 0.1, 0.2, 1, 1, 2, 1 / 3),
            "hours": some("rate", 0, 1, 2, 3, 2.5),
            "seats": some("seats", None, 1, 2),
            **(span(0.15) if fields & {"dates", "available", "busy"} else {}),
        }
        if twin and r.random() < 0.25:
            asked, own = twin
        twin = asked, own
        group = some("group", None, "g", f"g{n // 3}")
        projects.append(
            th.Project(
                f"p{n}", asked, value=some("value", None, 0, 3, 6, 9, 2.5), group=group, **own
            )
        )
    least = r.randint(0, 1)
    counts = {"at_least": least or None, "at_most": r.choice([None] * least + [1, n_experts // 2])}
    drawn = {
        "team-count": rules.TeamCount("far", **counts),
        "project-count": rules.ProjectCount("lead", **counts, project=r.choice([None, "p0"])),
        "budget": rules.Budget(r.randint(n_projects, 4 * n_projects)),
        "pin": rules.Pin("e0", "p1"),
    }
    return th.Instance(experts, projects, rules=[drawn[name] for name in drawn if name in fields])


def exact(number):
    return number if type(number) is int else Fraction(str(number))


def day(moment, absent):
    return absent if moment is None else moment if type(moment) is int else moment.toordinal()


def runs(record, moment):
    return day(record.start, -math.inf) <= moment <= day(record.end, math.inf)


class Firm:
    """An instance and a goal, as rows on `e` (hired), `(e, p)` (assigned) and `(p,)` (staffed)."""

    def __init__(self, instance, problem="pcth", objective=None, partial=False):
        self.instance, self.problem = instance, problem
        self.options = {"objective": objective, "partial": partial}
        valued = any(project.value is not None for project in instance.projects)
        self.goal = objective or ("value" if partial else "profit" if valued else "cost")
        self.cost = {e.id: exact(e.cost) for e in instance.experts} | {
            (e.id, p.id): exact(e.rate) * exact(p.hours)
            for e, p in itertools.product(instance.experts, instance.projects)
        }
        self.value, self.rows = {}, []
        groups = {}
        for project in instance.projects:
            groups.setdefault(project.group or project, []).append(project)
        for first, *rest in groups.values():
            worth = [exact(p.value) for p in (first, *rest) if p.value is not None] or [1] * partial
            self.value[first.id,] = sum(worth)
            self.rows.append(({(first.id,): 1}, int(self.goal == "cost" or not worth), 1))
            self.rows += [({(first.id,): 1, (other.id,): -1}, 0, 0) for other in rest]
        rows = [*self._needs(), *self._people(), *self._rules()]
        self.rows += {repr(row): row for row in rows}.values()
        self.loss = {key: cost * (self.goal != "value") for key, cost in self.cost.items()}
        self.loss |= {key: -value * (self.goal != "cost") for key, value in self.value.items()}

    def _needs(self):
        for p in self.instance.projects:
            for skills in [p.skills] if p.seats else [[skill] for skill in p.skills]:
                able = [
                    (e.id, p.id)
                    for e in self.instance.experts
                    if all(
                        s in e.skills and e.levels.get(s, 1) >= p.levels.get(s, 0) for s in skills
                    )
                ]
                yield dict.fromkeys(able, 1) | {(p.id,): -(p.seats or 1)}, 0, math.inf

    def _people(self):
        projects = self.instance.projects
        dated = [*projects, *(booking for e in self.instance.experts for booking in e.busy)]
        days = [day(m, 0) for record in dated for m in (record.start, record.end) if m is not None]
        for e in self.instance.experts:
            for p in projects:
                there = all(runs(e, day(m, 0)) for m in (p.start, p.end) if m is not None)
                yield {(e.id, p.id): 1, e.id: -there}, -math.inf, 0
                yield {(e.id, p.id): 1, (p.id,): -1}, -math.inf, 0
            moments = range(min(days, default=0) - 1, max(days, default=0) + 2)
            for moment in moments if self.problem == "pcth" else ():
                booked = [booking.load for booking in e.busy if runs(booking, moment)]
                if None in booked or e.limit is not None:
                    room = 0 if None in booked else max(exact(e.limit) - sum(map(exact, booked)), 0)
                    yield (
                        {(e.id, p.id): exact(p.load) for p in projects if runs(p, moment)},
                        0,
                        room,
                    )

    def _rules(self):
        for rule in self.instance.rules:
            if rule.name == "budget":
                yield self.cost, 0, exact(rule.amount)
            elif rule.name == "pin":
                yield {(rule.expert, rule.project): 1, (rule.project,): -1}, 0, math.inf
            else:
                tagged = [e.id for e in self.instance.experts if rule.tag in e.tags]
                least, most = rule.at_least or 0, math.inf if rule.at_most is None else rule.at_most
                if rule.name == "team-count":
                    yield dict.fromkeys(tagged, 1), least, most
                for p in self.instance.project_by_id if rule.name == "project-count" else ():
                    if rule.project in (None, p):
                        yield {(e, p): 1 for e in tagged}, 0, most
                        yield {(e, p): 1 for e in tagged} | {(p,): -least}, 0, math.inf

    @functools.cached_property
    def plans(self):
        """Every valid plan, as the set of what is 1: each row is tried as soon as it is decided."""
        experts, projects = self.instance.expert_by_id, self.instance.project_by_id
        order = [(p,) for p in projects] + [
            k for e in experts for k in (e, *((e, p) for p in projects))
        ]
        plans, place = [frozenset()], {key: number for number, key in enumerate(order)}
        for number, key in enumerate(order):
            due = [row for row in self.rows if max(map(place.get, row[0]), default=0) == number]
            plans = [plan for old in plans for plan in (old, old | {key}) if _meets(due, plan)]
        return plans

    def by_enumeration(self):
        """The least loss, and the least cost that goes with it."""
        losses = {plan: total(self.loss, plan) for plan in self.plans}
        if (least := min(losses.values(), default=None)) is None:
            return None
        return least, min(total(self.cost, plan) for plan in losses if losses[plan] == least)

    def by_plain_model(self):
        rows = [({k: float(v) for k, v in terms.items()}, a, b) for terms, a, b in self.rows]
        best = plain_model.minimize(rows, {key: float(loss) for key, loss in self.loss.items()})
        return None if best is None else (total(self.loss, best), None)

    def plan_of(self, result):
        staffed = [(p,) for p in self.instance.project_by_id if p not in result.declined]
        return {*plain_model.chosen(result), *staffed}

    def model(self):
        return th.Model(self.instance, self.problem, **self.options)

    def assert_exact(self, result, best, *, cheapest=True):
        assert not unexpected(result.warnings)
        assert th.check(self.instance, result) == []
        if best is None:
            assert result.status == "infeasible"
            return
        plan, sign = self.plan_of(result), 1 if self.goal == "cost" else -1
        assert (result.status, result.objective_name, result.values) == ("optimal", self.goal, {})
        assert _meets(self.rows, plan)
        assert total(self.loss, plan) == best[0]
        assert result.objective == result.objective_bound == sign * float(best[0])
        assert result.cost == float(total(self.cost, plan))
        if self.goal == "value" and cheapest and best[1] is not None:
            assert result.cost == float(best[1])


def total(weights, plan):
    return sum(map(weights.get, weights.keys() & plan))


def _meets(rows, plan):
    return all(least <= total(terms, plan) <= most for terms, least, most in rows)


@functools.cache
def firm(seed, fields=None, **sizes):
    """A random few fields, or these, with a random goal."""
    r = random.Random(f"goal {seed}")
    instance = draw(seed, fields or r.sample(FIELDS, r.randint(2, 7)), **sizes)
    goals = [{}] * 4 + [{"partial": True}, {"partial": True, "objective": "profit"}]
    if any(project.value is not None for project in instance.projects):
        goals += [{"objective": "value"}, {"objective": "cost"}]
    return Firm(instance, r.choice(["pcth"] * 5 + ["pfth"]), **r.choice(goals))


def middle_firm(seed):
    return firm(seed, n_experts=40, n_projects=12, skills="abcdefg", decimals=False)


class MiddleFirm:
    """A case for the long differential run."""

    def __init__(self, seed):
        self.seed, self.case = seed, middle_firm(seed)
        self.best = self.case.by_plain_model()

    def trials(self, backend):
        """Yield a description, the result and the faults of one seeded way to solve."""
        r = random.Random(f"{self.seed} {backend}")
        options = {"threads": r.choice([1, 2]), "seed": r.randrange(100), "time_limit": 20}
        result, faults = self.case.model().solve(backend=backend, **options), []
        if result.stop_reason != "time-limit":
            try:
                self.case.assert_exact(result, self.best)
            except AssertionError:
                faults.append(f"{result.status} at {result.objective}, for a loss of {self.best}")
        yield f"firm {self.seed}, {backend}, {options}", result, faults
