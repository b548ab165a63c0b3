"""Seeded instances of versions 3 and 4, and their optima by enumeration and by a plain model.

Both look at every single moment, and share no code with the product.
"""

import functools
import itertools
import math
import random
from dataclasses import replace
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
ON_ENGAGEMENTS = ["pin", "forbid", "apart", "max-project-size", "head-count", "project-count"]
NEW_FIELDS = ["salaried", "signed", "short", *(f"{rule} of engagements" for rule in ON_ENGAGEMENTS)]
ALL_FIELDS = FIELDS + NEW_FIELDS
MOMENTS = 7
FIRST = 10**4  # required work is worth more than all that can be gained otherwise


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
    chosen = [drawn[name] for name in drawn if name in fields]
    return with_version_4(th.Instance(experts, projects, rules=chosen), fields, r)


def with_version_4(instance, fields, r):
    experts = [
        replace(e, salaried="salaried" in fields and r.random() < 0.5) for e in instance.experts
    ]
    projects = [
        replace(p, signed="signed" in fields and r.random() < 0.3) for p in instance.projects
    ]
    named = [name.split()[0] for name in NEW_FIELDS[3:] if name in fields]
    if named:
        projects[:2] = [replace(project, group="g") for project in projects[:2]]
    skill, least = next(iter(projects[0].skills), None), r.randint(0, 2)
    most = r.choice([None] * least + [least + 1])
    whole = {"project": "g", "scope": "engagement"}
    drawn = {
        "pin": rules.Pin("e1", **whole),
        "forbid": rules.Forbid("e2", **whole),
        "apart": rules.Apart("e0", "e1", scope="engagement"),
        "max-project-size": rules.MaxProjectSize(size=r.randint(1, 2), **whole),
        "head-count": skill and rules.HeadCount(skill=skill, count=2, **whole),
        "project-count": rules.ProjectCount(
            "lead", least, most, r.choice([None, "g"]), scope="engagement"
        ),
    }
    more = filter(None, map(drawn.get, named))
    instance = instance.replace(experts=experts, projects=projects).with_rules(*more)
    return instance.with_short_leave(r.randint(0, 3)) if "short" in fields else instance


def exact(number):
    return number if type(number) is int else Fraction(str(number))


def day(moment, absent):
    return absent if moment is None else moment if type(moment) is int else moment.toordinal()


def runs(record, moment):
    return day(record.start, -math.inf) <= moment <= day(record.end, math.inf)


def working_days(record):
    if record.start is None or record.end is None:
        return math.inf
    days = range(day(record.start, 0), day(record.end, 0) + 1)
    return sum(type(record.start) is int or date.fromordinal(n).weekday() < 5 for n in days)


class Firm:
    """An instance and a goal, as rows on `e` (hired), `(e, p)` (assigned) and `(p,)` (staffed)."""

    def __init__(self, instance, problem="pcth", objective=None, partial=False, first=FIRST):
        self.instance, self.problem = instance, problem
        self.options = {"objective": objective, "partial": partial}
        valued = any(project.value is not None for project in instance.projects)
        self.goal = objective or ("value" if partial else "profit" if valued else "cost")
        self.cost, self.payroll = {}, {}
        for e in instance.experts:
            pay = {(e.id, p.id): exact(e.rate) * exact(p.hours) for p in instance.projects}
            (self.payroll if e.salaried else self.cost).update(pay | {e.id: exact(e.cost)})
        self.value, self.required, self.rows = {}, {}, []
        groups = {}
        for project in instance.projects:
            groups.setdefault(project.group or project, []).append(project)
        self.groups = list(groups.values())
        for head, *rest in self.groups:
            worth = [exact(p.value) for p in (head, *rest) if p.value is not None]
            is_required = not worth or any(p.signed for p in (head, *rest))
            self.value[head.id,] = sum(worth or [1] * partial)
            if is_required and partial and valued:
                self.required[head.id,] = first * (self.value[head.id,] or 1)
            is_forced = self.goal == "cost" or (is_required and not partial)
            self.rows.append(({(head.id,): 1}, int(is_forced), 1))
            self.rows += [({(head.id,): 1, (other.id,): -1}, 0, 0) for other in rest]
        rows = [*self._needs(), *self._people(), *self._rules()]
        self.rows += {repr(row): row for row in rows}.values()
        self.loss = {key: cost * (self.goal != "value") for key, cost in self.cost.items()}
        self.loss |= {key: -value * (self.goal != "cost") for key, value in self.value.items()}
        self.rank = {key: loss - self.required.get(key, 0) for key, loss in self.loss.items()}

    def without_priority(self):
        """The same as a solver's own model has it."""
        return Firm(self.instance, self.problem, **self.options, first=0) if self.required else self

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
                now = [booking for booking in e.busy if runs(booking, moment)]
                for leave, p in itertools.product((b for b in now if b.short), projects):
                    if runs(p, moment) and working_days(p) <= working_days(leave):
                        yield {(e.id, p.id): exact(p.load)}, 0, 0
                booked = [booking.load for booking in now if not booking.short]
                if None in booked or e.limit is not None:
                    room = 0 if None in booked else max(exact(e.limit) - sum(map(exact, booked)), 0)
                    yield (
                        {(e.id, p.id): exact(p.load) for p in projects if runs(p, moment)},
                        0,
                        room,
                    )

    def _rules(self):
        for rule in (rule for rule in self.instance.rules if not is_on_engagements(rule)):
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

    def _obeys(self, rule, parts, plan):
        """A rule on engagements counts people, so it has no rows."""
        if (
            getattr(rule, "project", None) not in (None, parts[0].group)
            or (parts[0].id,) not in plan
        ):
            return True
        jobs = [(e, p) for e in self.instance.experts for p in parts if (e.id, p.id) in plan]
        people = {e.id for e, _ in jobs}
        if rule.name in ("pin", "forbid"):
            return (rule.expert in people) == (rule.name == "pin")
        if rule.name == "apart":
            return not {rule.expert, rule.other} <= people
        if rule.name == "max-project-size":
            return len(people) <= rule.size
        if rule.name == "head-count":
            s = rule.skill
            asked = [(e, p) for e, p in jobs if s in e.skills and s in p.skills]
            return (
                len({e for e, p in asked if e.levels.get(s, 1) >= p.levels.get(s, 0)}) >= rule.count
            )
        count = len({e for e, _ in jobs if rule.tag in e.tags})
        return (rule.at_least or 0) <= count <= (math.inf if rule.at_most is None else rule.at_most)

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
        for rule in filter(is_on_engagements, self.instance.rules):
            plans = [p for p in plans if all(self._obeys(rule, parts, p) for parts in self.groups)]
        return plans

    def by_enumeration(self):
        """The best rank, and the least cost and payroll that go with it."""
        figures = (self.rank, self.cost if self.goal == "value" else {}, self.payroll)
        return min(
            (tuple(total(one, plan) for one in figures) for plan in self.plans), default=None
        )

    def by_plain_model(self):
        rows = [({k: float(v) for k, v in terms.items()}, a, b) for terms, a, b in self.rows]
        best = plain_model.minimize(rows, {key: float(loss) for key, loss in self.rank.items()})
        return None if best is None else (total(self.rank, best), None, None)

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
        assert total(self.rank, plan) == best[0]
        assert result.objective == result.objective_bound == sign * float(total(self.loss, plan))
        assert result.cost == float(total(self.cost, plan))
        assert result.payroll == (float(total(self.payroll, plan)) if self.payroll else None)
        if cheapest and best[1] is not None:
            assert self.goal != "value" or result.cost == float(best[1])
            assert total(self.payroll, plan) == best[2]
            assert plan in self.plans


def with_hires(instance, hires):
    """Add a person of their own for each seat, who has just the skills and the time."""
    wanted = [hire for hire in hires for _ in range(hire.people)]
    people = [
        th.Expert(f"new{n}", 0, list(h.skills), h.load, levels=h.skills, start=h.start, end=h.end)
        for n, h in enumerate(wanted)
    ]
    return instance.replace(experts=[*instance.experts, *people])


def is_on_engagements(rule):
    return getattr(rule, "scope", None) == "engagement"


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


def new_firm(seed, field=None):
    """One field of version 4, or a random few, with those of version 3 that give it an effect."""
    r = random.Random(f"new {seed}")
    new = [field] if field else r.sample(NEW_FIELDS, r.randint(1, 4))
    needed = {"salaried": ["rate"], "signed": ["value", "group"], "short": ["dates", "busy"]}
    older = [name for one in new for name in needed.get(one, ["group"])]
    return firm(seed, (*new, *older, *r.sample(FIELDS, r.randint(0, 3))))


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
