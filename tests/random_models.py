"""Seeded random models, and their optima by trying every plan, with no code of the product's.

A model is a function of anything that has `hired`, `assigned`, `add` and so on. So it can be stated
on the product, or run on the numbers of one plan, or of all plans at once.
"""

import functools
import itertools
import operator
import random
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from samples import unexpected

import teamhire_cp as th

WEIGHTS = [
    [1, 1, 1, 2, 3, -1, -2],
    [1, 1, 0.5, 0.1, 0.2, 0.3, -0.7, 2.25],
    [1, -1, 1_000_000_007, 1_000_000_008, 1e-6],
    [1, 0.1 + 0.2, 1 / 3, -0.3],
]
SENSES = [operator.le, operator.le, operator.ge, operator.ge, operator.eq]


class Numbers:
    """The modelling contract on plans, as arrays of exact numbers with an entry for each."""

    def __init__(self, instance, hire, assign, values):
        self.instance, self.hire, self.assign, self.values = instance, hire, assign, values
        self.holds, self.sign = True, 1
        self.objective = self.cost = self.hired({e.id: e.cost for e in instance.experts})

    number = staticmethod(lambda given: given if type(given) is int else Fraction(str(given)))

    def _weights(self, chosen, everyone):
        if isinstance(chosen, Mapping):
            return {name: self.number(weight) for name, weight in chosen.items()}
        return dict.fromkeys(
            everyone if chosen is None else [chosen] if type(chosen) is str else chosen, 1
        )

    def holders(self, skill):
        return [expert.id for expert in self.instance.experts if skill in expert.skills]

    def hired(self, experts=None):
        return sum(self.hire[e] * w for e, w in self._weights(experts, self.hire).items())

    def assigned(self, experts=None, projects=None):
        across = self._weights(projects, self.instance.project_by_id).items()
        people = self._weights(experts, self.hire).items()
        return sum(self.assign[e, p] * (w * v) for e, w in people for p, v in across)

    def boolean(self, name):
        return self.values[name]

    def integer(self, name, low, high):
        return self.values[name]

    def add(self, constraint, name=None, only_if=None):
        self.holds = self.holds & (constraint | (only_if is not None and only_if == 0))

    def minimize(self, objective):
        self.objective, self.sign = objective, 1

    def maximize(self, objective):
        self.objective, self.sign = objective, -1


def state_problem(m, problem):
    for project in m.instance.projects if problem != "custom" else ():
        for skill in project.skills:
            m.add(m.assigned(m.holders(skill), project.id) >= 1)
    for expert in m.instance.experts if problem == "pcth" else ():
        if expert.limit is not None:
            m.add(m.assigned(expert.id) <= expert.limit)


def all_plans(instance, ranges=()):
    """The numbers of every plan at once; `ranges` has the values of each variable."""
    ranges, projects = dict(ranges), list(instance.project_by_id)
    places = [None, *itertools.product((0, 1), repeat=len(projects))]
    plans = list(itertools.product(*[places] * len(instance.experts), *ranges.values()))

    def column(pick):
        return np.array([pick(plan) for plan in plans], dtype=object)

    hire, assign = {}, {}
    for e, name in enumerate(instance.expert_by_id):
        hire[name] = column(lambda plan, e=e: int(plan[e] is not None))
        for p, project in enumerate(projects):
            assign[name, project] = column(lambda plan, e=e, p=p: plan[e][p] if plan[e] else 0)
    values = {n: column(operator.itemgetter(len(hire) + v)) for v, n in enumerate(ranges)}
    return Numbers(instance, hire, assign, values)


def best_value(instance, problem, state, ranges=()):
    """The optimum of a model, or None."""
    m = all_plans(instance, ranges)
    state_problem(m, problem)
    state(m)
    valid = np.broadcast_to(np.array(m.holds, dtype=bool), len(m.cost))
    reached = np.broadcast_to(np.array(m.objective, dtype=object), len(m.cost))[valid]
    return m.sign * min(m.sign * reached) if len(reached) else None


def one_plan(instance, result, without=None):
    """The numbers of a result's plan, perhaps without one hire or one assignment."""
    hire = {e: int(e in result.team and e != without) for e in instance.expert_by_id}
    pairs = itertools.product(hire, instance.project_by_id)
    assign = {
        (e, p): int(e in result.assignments[p] and without not in (e, (e, p))) for e, p in pairs
    }
    return Numbers(instance, hire, assign, {name: int(v) for name, v in result.values.items()})


def value_of(instance, problem, state, result, *, without=None):
    """What a result's plan reaches, or None if it breaks the model."""
    m = one_plan(instance, result, without)
    state_problem(m, problem)
    state(m)
    return (
        m.sign * m.objective
        if m.holds and all(m.hire[e] >= x for (e, _), x in m.assign.items())
        else None
    )


class RandomModel:
    """Mixed signs, decimals, equalities, conditions, integers and both senses."""

    def __init__(self, seed, instance=None):
        r = self._random = random.Random(seed)
        self.seed, self.problem = seed, r.choice(["pcth", "pcth", "pfth", "custom"])
        self.instance = instance or self._small_instance(r)
        self.ranges = dict(
            r.sample([("a", (0, 1)), ("b", (0, 1)), ("n", (-1, 0, 1))], r.randint(0, 2))
        )

    @staticmethod
    def _small_instance(r):
        n_experts, n_projects = r.choice([(4, 2), (4, 2), (3, 3)])
        experts = [
            th.Expert(
                f"e{n}", r.choice([0, 1, 2, 3, 2.5]), r.sample("xyz", 2), r.choice([1, 2, 2, None])
            )
            for n in range(n_experts)
        ]
        needs = [r.sample("xyz", r.choice([0, 1, 1, 2])) for _ in range(n_projects)]
        needs[-1] = needs[0] if r.random() < 0.4 else needs[-1]
        return th.Instance(experts, [th.Project(f"p{n}", s) for n, s in enumerate(needs)])

    @functools.cached_property
    def optimum(self):
        return best_value(self.instance, self.problem, self.state, self.ranges)

    def model(self):
        model = getattr(th, self.problem, th.Model)(self.instance)
        self.state(model)
        return model

    def state(self, m):
        r, weights = random.Random(self.seed), WEIGHTS[self.seed % 7 % len(WEIGHTS)]
        experts, projects = list(self.instance.expert_by_id), list(self.instance.project_by_id)
        number = getattr(m, "number", lambda given: given)
        own = {n: m.integer(n, span[0], span[-1]) for n, span in self.ranges.items()}

        def some(ids):
            chosen = r.sample(ids, r.randint(0, len(ids)))
            return r.choice([None, r.choice(ids), chosen, {n: r.choice(weights) for n in chosen}])

        def term():
            kinds = [
                lambda: m.hired(some(experts)),
                lambda: m.assigned(some(experts), some(projects)),
            ]
            kinds += [lambda: r.choice(list(own.values()))] * bool(own)
            return number(r.choice(weights)) * r.choice(kinds)()

        def condition():
            flags = [m.hired(r.choice(experts)), m.assigned(r.choice(experts), r.choice(projects))]
            flag = r.choice(flags + [own[name] for name in own if name != "n"] * 3)
            return r.choice([None, None, None, flag, 1 - flag])

        for count in range(r.randint(1, 3)):
            left, right = r.choice(
                [
                    lambda: (
                        sum(term() for _ in range(r.randint(1, 3))),
                        number(r.choice(weights)),
                    ),
                    lambda: (term(), term()),
                    lambda: (m.assigned(r.sample(experts, 2), r.choice(projects)), r.randint(1, 2)),
                    lambda: (m.assigned(e := r.choice(experts)), r.randint(1, 2) * m.hired(e)),
                    lambda: (m.hired(r.sample(experts, 2)), 1),
                    lambda: (m.assigned(r.choice(experts), some(projects)), r.randint(1, 3)),
                    lambda: (m.cost, r.randint(2, 6)),
                ]
            )()
            m.add(r.choice(SENSES)(left, right), f"c{count}", only_if=condition())
        if r.random() < 0.75:
            objective = r.choice([0, 1, 1]) * m.cost + sum(term() for _ in range(r.randint(1, 3)))
            r.choice([m.minimize, m.minimize, m.maximize])(objective + r.choice([0, 0, 7, -7]))

    def assert_exact(self, result):
        """It is the proved optimum, with nobody needless, or the proof that there is none."""
        assert not unexpected(result.warnings), self.seed
        if self.optimum is None:
            assert (result.status, result.objective) == ("infeasible", None), self.seed
            return
        assert (result.status, result.gap) == ("optimal", 0), self.seed
        assert result.objective == result.objective_bound, self.seed
        assert float(result.objective) == float(self.optimum), self.seed
        value = functools.partial(value_of, self.instance, self.problem, self.state, result)
        assert abs(value()) == abs(self.optimum), self.seed
        jobs = [(e, p) for p, staff in result.assignments.items() for e in staff]
        idle = set(result.team).difference(e for e, _ in jobs)
        for spared in (*jobs, *idle):
            assert value(without=spared) is None or value(without=spared) > value(), self.seed


random_model = functools.cache(RandomModel)
