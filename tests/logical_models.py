"""Seeded random models in the whole language, and what they come to on every plan.

A model is a tree of tuples. `stated` writes it on the product, and `Enumeration` works it out on
arrays of exact numbers with an entry for each plan, by no code of the product's.
"""

import functools
import itertools
import operator
import random
from fractions import Fraction

import numpy as np
from random_models import WEIGHTS, Numbers, RandomModel, all_plans, one_plan, state_problem
from samples import unexpected

import teamhire_cp as th

SIGNS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
FACTORS = [2, 3, -1, -1, 0.5, -0.7]  # long ones would multiply up to rows that take hours to prove


class Trees:
    """Draws numbers and truth values. Some are drawn again, so that a model shares them."""

    def __init__(self, r, instance, ranges, weights):
        self.r, self.ranges, self.weights, self.drawn = r, ranges, weights, {"n": [], "t": []}
        self.experts, self.projects = list(instance.expert_by_id), list(instance.project_by_id)

    def some(self, ids):
        r = self.r
        chosen = r.sample(ids, r.randint(1, min(len(ids), 6)))
        weighted = {name: r.choice(self.weights) for name in chosen}
        return r.choice([None, r.choice(ids), r.choice(ids), chosen, weighted])

    def pairs(self, others):
        every = list(itertools.product(self.experts, others))
        return {pair: self.r.choice(self.weights) for pair in self.r.sample(every, 5)}

    def linear(self):
        r, some = self.r, self.some
        kinds = [
            lambda: ("hired", some(self.experts)),
            lambda: ("assigned", some(self.experts), some(self.projects)),
            lambda: ("assigned", r.choice(self.experts), None),
            lambda: ("assigned", some(self.experts), r.choice(self.projects)),
            lambda: ("pairs", self.pairs(self.projects)),
            lambda: ("together", self.pairs(self.experts), some(self.projects)),
            lambda: ("cost",),
        ]
        return r.choice(kinds + [lambda n=n: ("variable", n) for n in self.ranges])()

    def number(self, depth):
        r, below = self.r, functools.partial(self.number, depth - 1)
        if depth <= 0:
            return self.linear()
        kinds = [
            lambda: (
                r.choice(["max", "min"]),
                below(),
                below(),
                *[self.constant()] * r.randint(0, 1),
            ),
            lambda: (r.choice(["max", "min"]), below(), self.constant()),
            lambda: ("abs", ("sum", below(), ("times", -1, r.choice([below, self.constant])()))),
            lambda: ("product", self.truth(depth - 1), below()),
            lambda: ("sum", *(self.truth(depth - 1) for _ in range(r.randint(1, 3)))),
            lambda: ("sum", ("times", r.choice(FACTORS), self.number(depth)), below()),
        ]
        return self._or_earlier("n", kinds)

    def truth(self, depth):
        r, below = self.r, functools.partial(self.truth, depth - 1)
        if depth <= 0:
            flags = [("hired", r.choice(self.experts))]
            flags += [("assigned", r.choice(self.experts), r.choice(self.projects))]
            return r.choice(flags + [("variable", name) for name in self.ranges if name != "n"])
        kinds = [
            lambda: (r.choice(list(SIGNS)), self.number(depth - 1), self.constant()),
            lambda: (r.choice(list(SIGNS)), self.number(depth - 1), self.constant()),
            lambda: (r.choice(list(SIGNS)), self.number(depth - 1), self.number(depth - 2)),
            lambda: (r.choice(["&", "|", "|", "^", "implies"]), below(), below()),
            lambda: (r.choice(["any", "all"]), *(below() for _ in range(r.randint(0, 3)))),
            lambda: ("~", below()),
        ]
        return self._or_earlier("t", kinds)

    def constant(self):
        return "constant", self.r.choice([0, 1, 1, 2, 2, 3, *self.weights[-2:]])

    def _or_earlier(self, sort, kinds):
        if self.drawn[sort] and self.r.random() < 0.15:
            return self.r.choice(self.drawn[sort])
        self.drawn[sort].append(tree := self.r.choice(kinds)())
        return tree


def stated(model, own, tree):
    """A tree as one of a model's expressions."""
    kind, *parts = tree
    leaves = {
        "hired": model.hired,
        "assigned": model.assigned,
        "pairs": lambda weights: model.assigned(pairs=weights),
        "together": model.together,
        "cost": lambda: model.cost,
        "variable": own.get,
        "constant": lambda number: number,
        "times": lambda factor, inner: model.hired([]) + factor * stated(model, own, inner),
    }
    if kind in leaves:
        return leaves[kind](*parts)
    items = [stated(model, own, part) for part in parts]
    if kind in ("max", "min", "any", "all"):
        return getattr(model, kind)(items)
    binary = {"&": operator.and_, "|": operator.or_, "^": operator.xor, "product": operator.mul}
    others = {"abs": abs, "~": operator.invert, "implies": th.Expression.implies}
    return sum(items) if kind == "sum" else (SIGNS | binary | others)[kind](*items)


def worked_out(plans, tree):
    """A tree's value on each of these plans."""
    kind, *parts = tree
    exact, assign = plans.number, plans.assign

    def together(weights, projects):
        across = plans._weights(projects, plans.instance.project_by_id).items()
        shared = itertools.product(weights.items(), across)
        return sum(assign[a, p] * assign[b, p] * (exact(w) * v) for ((a, b), w), (p, v) in shared)

    leaves = {
        "hired": plans.hired,
        "assigned": plans.assigned,
        "pairs": lambda weights: sum(assign[pair] * exact(w) for pair, w in weights.items()),
        "together": together,
        "cost": lambda: plans.cost,
        "variable": plans.values.get,
        "constant": exact,
        "times": lambda factor, inner: worked_out(plans, inner) * exact(factor),
    }
    zero = np.zeros(np.size(plans.cost), dtype=object)
    if kind in leaves:
        return zero + leaves[kind](*parts)
    items = [worked_out(plans, part) for part in parts]
    total = sum(items, zero)
    meanings = {
        **{sign: lambda test=test: test(*items) for sign, test in SIGNS.items()},
        **dict.fromkeys(["&", "all"], lambda: total == len(items)),
        **dict.fromkeys(["|", "any"], lambda: total > 0),
        "^": lambda: total == 1,
        "~": lambda: total == 0,
        "implies": lambda: items[0] <= items[1],
        "max": lambda: functools.reduce(np.maximum, items),
        "min": lambda: functools.reduce(np.minimum, items),
        "abs": lambda: abs(total),
        "product": lambda: items[0] * items[1],
        "sum": lambda: total,
    }
    found = meanings[kind]()
    return found.astype(int).astype(object) if found.dtype == bool else found


class LogicalModel:
    """Constraints three deep, some soft or conditional, and one or two goals of either sense."""

    def __init__(self, seed, instance=None):
        plain, r = RandomModel(seed, instance), random.Random(f"logic {seed}")
        self.seed, self.problem, self.instance = seed, plain.problem, plain.instance
        self.ranges = plain.ranges
        self.has_long_numbers = seed % 10 > 7
        weights = WEIGHTS[seed % 2 + 2 * self.has_long_numbers]
        trees = Trees(r, self.instance, self.ranges, weights)
        self.constraints = [
            (
                self._telling(trees, r),
                r.choice([None, None, trees.truth(r.randint(0, 2))]),
                r.choice([None, None, None, 1, 2.5]),
            )
            for _ in range(r.randint(1, 3))
        ]
        first = ("sum", ("times", r.choice([0, 1, 1]), ("cost",)), trees.number(r.randint(0, 3)))
        self.goals = [(r.choice([1, 1, -1]), first), (r.choice([1, -1]), trees.number(2))]
        self.goals = self.goals[: r.choice([1, 2, 2])]
        work = ("times", -1, ("assigned", None, None))  # more of it costs more, so the two conflict
        self.axes = ("sum", ("cost",), trees.number(1)), ("sum", work, trees.number(2))

    def _telling(self, trees, r):
        """Draw a constraint that many plans break, and some meet."""

        def column(values):
            return np.array(r.choices(values, k=40), dtype=object)

        hire = {e: column([0, 1, 1]) for e in trees.experts}
        assign = {(e, p): hire[e] * column([0, 1]) for e in hire for p in trees.projects}
        values = {name: column(span) for name, span in self.ranges.items()}
        while True:
            tree = trees.truth(r.randint(2, 3))
            if 4 <= worked_out(Numbers(self.instance, hire, assign, values), tree).sum() <= 28:
                return tree

    def model(self, goals=2):
        """The model, and a function that states other trees on it."""
        model = getattr(th, self.problem, th.Model)(self.instance)
        own = {n: model.integer(n, span[0], span[-1]) for n, span in self.ranges.items()}
        write = functools.partial(stated, model, own)
        for number, (tree, condition, penalty) in enumerate(self.constraints):
            model.add(write(tree), f"c{number}", condition and write(condition), penalty=penalty)
        for prefix, (sign, tree) in zip(("", "then_")[:goals], self.goals, strict=False):
            getattr(model, prefix + ("minimize" if sign > 0 else "maximize"))(write(tree))
        return model, write

    def losses(self, plans, goals, without=None):
        """For each valid plan, what these goals lose, with the penalties in the first."""
        valid, losses = self.outcomes(plans, goals, without)
        return set(zip(*(loss[valid] for loss in losses), strict=True))

    def outcomes(self, plans, goals, without=None):
        """Whether each plan is valid, and for each goal what each plan loses."""
        state_problem(plans, self.problem)
        losses = [worked_out(plans, tree) * sign for sign, tree in goals]
        valid = np.broadcast_to(np.array(plans.holds, dtype=bool), len(losses[0]))
        for number, (tree, condition, penalty) in enumerate(self.constraints):
            broken = worked_out(plans, ("&", ("~", tree), condition or ("all",)))
            if without == f"c{number}":
                continue
            if penalty is None:
                valid = valid & (broken == 0)
            else:
                losses[0] = losses[0] + broken * Fraction(str(penalty))
        return valid, losses

    @functools.cached_property
    def plans(self):
        return all_plans(self.instance, self.ranges)

    @functools.cached_property
    def optimum(self):
        """What the best plans lose on each goal, or None."""
        return min(self.losses(self.plans, self.goals), default=None)

    @functools.cached_property
    def frontier(self):
        found = []
        for point in sorted(self.losses(self.plans, [(1, tree) for tree in self.axes])):
            if not found or point[1] < found[-1][1]:
                found.append(point)
        return found

    def reached(self, result, goals=None, spared=None):
        """What a result's plan loses on each goal, or None if it is not valid."""
        plan = one_plan(self.instance, result, spared)
        return min(self.losses(plan, goals or self.goals), default=None)

    def assert_exact(self, result, goals=2):
        """It is the proved optimum, with nobody needless, or the proof that there is none."""
        warnings = [w for w in result.warnings if "later goals are left out" not in w]
        assert not unexpected(warnings), self.seed
        if self.optimum is None:
            assert (result.status, result.objective) == ("infeasible", None), self.seed
            return
        best, wanted = self.optimum[:goals], self.goals[:goals]
        assert (result.status, self.reached(result, wanted)) == ("optimal", best), self.seed
        values = [float(sign * loss) for (sign, _), loss in zip(wanted, best, strict=True)]
        told = [(float(goal.value), float(goal.bound), goal.proved) for goal in result.goals]
        assert told == [(value, value, True) for value in values], self.seed
        jobs = [(e, p) for p, staff in result.assignments.items() for e in staff]
        for spared in (*jobs, *set(result.team).difference(e for e, _ in jobs)):
            less = self.reached(result, wanted, spared)
            assert less is None or less > best, self.seed


logical_model = functools.cache(LogicalModel)
