"""Seeded models of the shapes that the engine looks for, in the trees of `logical_models`.

Each has a few statements that are made for every person, for every project, or about an extreme
over all of them. Tiny ones are enumerated. Those of middle size are held against CP-SAT's own
constraints for logic and extremes, by no code of the product's.
"""

import functools
import math
import random
import time

from logical_models import SIGNS, LogicalModel
from ortools.sat.python import cp_model
from random_models import Numbers, RandomModel, state_problem

import teamhire_cp as th

PATIENCE = 20  # seconds; what is not proved by then is counted, but is not wrong


def _is(number, sign, constant):
    return sign, number, ("constant", constant)


def _less(number, constant):
    return "sum", number, ("constant", -constant)


class ShapedModel(LogicalModel):
    def __init__(self, seed, instance=None):
        r = self._r = random.Random(f"shaped {seed}")
        self.seed, self.instance = seed, instance or RandomModel(seed).instance
        self.problem, self.ranges = r.choice(["pcth", "pcth", "pfth"]), {}
        self._experts = list(self.instance.expert_by_id)
        self._projects = list(self.instance.project_by_id)
        self.constraints, self._costs = [], [("times", r.choice([2, 2, 2, 2, 0]), ("cost",))]
        kinds = [self._for_each_person, self._for_each_project, self._for_an_extreme]
        for state in (kinds[seed % 3], *r.choices(kinds[:2], k=r.randint(0, 2))):
            state()
        self.goals = [(1, ("sum", *self._costs))]

    def _charge(self, price, number):
        self._costs.append(("times", price, number))

    def _require(self, truth, penalty=None):
        self.constraints.append((truth, None, penalty))

    def _for_each_person(self):
        r, kind = self._r, self._r.randrange(7)
        parts, cap = r.choice([1, 2, 3]), r.choice([None, 1, 2])
        periods, busy = [self._projects[first::parts] for first in range(parts)], []
        for expert in self._experts:
            price, usual = r.choice([1, 2, 3, 8, 30]), r.choice([1, 1, 2])
            load, loads = ("assigned", expert, None), [("assigned", expert, p) for p in periods]
            if kind < 2:  # overtime
                for extra in (("max", _less(one, usual), ("constant", 0)) for one in loads):
                    self._charge(price, extra)
                    if cap:
                        self._require(_is(extra, "<=", cap))
            elif kind == 2:  # a fee for each period, or a retainer
                fees = ("sum", *(_is(one, ">=", 1) for one in loads))
                self._charge(price, ("min", fees, ("constant", 2)) if cap else fees)
            elif kind == 3:
                self._charge(r.choice([1, 1, -1]), ("abs", _less(load, usual)))
            elif kind == 4:
                self._require(("|", _is(load, "==", 0), _is(load, ">=", 2)), cap and price)
            elif kind == 5:
                self._require(_is(("sum", *(_is(one, ">=", 1) for one in loads)), "<=", 1))
            else:
                busy.append(_is(load, ">=", 2))
        if busy:
            self._require(_is(("sum", *busy), "<=", max(len(self._projects) // 3, 1)))

    def _for_each_project(self):
        r, kind, count = self._r, self._r.randrange(7), self._r.choice([2, 3, 3])
        groups = [self._experts[first::count] for first in range(count)]
        weights = {expert: r.choice([1, 1, 2, 3]) for expert in self._experts}
        for project in self.instance.projects:
            price, size = r.choice([1, 3, 10, 40]), ("assigned", None, project.id)
            one, other, *_ = parts = [("assigned", group, project.id) for group in groups]
            present = ("sum", *(_is(part, ">=", 1) for part in parts))
            if kind == 0:
                self._require(("|", _is(one, ">=", 1), _is(size, ">=", count)))
            elif kind == 1:
                self._charge(price, ("abs", ("sum", one, ("times", -1, other))))
            elif kind == 2:
                self._require(_is(present, "<=", count - 1), r.choice([None, price]))
            elif kind == 3:
                self._charge(price * r.choice([1, 1, -1]), present)
            elif kind == 4:
                for skill in project.skills:
                    holders = [e.id for e in self.instance.experts if skill in e.skills]
                    self._require(_is(("assigned", holders, project.id), ">=", 2), price)
            elif kind == 5:
                self._require(_is(("assigned", weights, project.id), "!=", r.randint(2, 4)))
            else:
                self._charge(price, ("product", _is(one, ">=", 1), other))

    def _for_an_extreme(self):
        r, kind = self._r, self._r.randrange(4)
        loads = {project: r.choice([1, 1, 2]) if kind == 1 else 1 for project in self._projects}
        heaviest = ("max", *(("assigned", expert, loads) for expert in self._experts))
        if kind == 2:  # only the extreme counts, within a budget
            costs = sorted(expert.cost for expert in self.instance.experts)
            self._require(_is(("cost",), "<=", math.ceil(sum(costs[: r.randint(3, 16)]))))
            self._costs = []
        self._charge(r.choice([1, 5, 40]), heaviest)
        for expert in self._experts if kind == 3 else ():  # so it is bound from both sides
            behind = ("sum", heaviest, ("times", -1, ("assigned", expert, None)))
            self._require(("implies", ("hired", expert), _is(behind, "<=", 1)))


shaped_model = functools.cache(ShapedModel)


def middle_instance(seed):
    r = random.Random(seed)
    sizes = {"experts": r.randint(40, 90), "projects": 10, "skills": r.randint(10, 16)}
    instance = th.generate(**sizes, project_skills=(2, 5), seed=seed)
    costs = r.choice([range(1, 30), (25, 25, 25, 30, 50)])
    experts = [th.Expert(e.id, r.choice(costs), e.skills, e.limit) for e in instance.experts]
    return instance.replace(experts=experts)


class MiddleModel(ShapedModel):
    """Ten projects, with the best value and bound that CP-SAT finds by itself."""

    def __init__(self, seed):
        super().__init__(seed, middle_instance(seed))

    @functools.cached_property
    def envelope(self):
        model, instance = cp_model.CpModel(), self.instance
        hire = {e: model.new_bool_var("") for e in self._experts}
        assign = {(e, p): model.new_bool_var("") for e in hire for p in self._projects}
        for (expert, _), job in assign.items():
            model.add_implication(job, hire[expert])
        plans = Numbers(instance, hire, assign, {})
        plans.number, plans.add = int, model.add
        plans.cost = plans.hired({e.id: e.cost for e in instance.experts})
        state_problem(plans, self.problem)
        loss = _on_cpsat(model, plans, self.goals[0][1])
        for tree, _, penalty in self.constraints:
            truth = _on_cpsat(model, plans, tree)
            loss += penalty * (1 - truth) if penalty else 0
            model.add(truth >= (not penalty))
        model.minimize(loss)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = PATIENCE, 1
        solver.parameters.linearization_level = 2
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return math.inf if status == cp_model.INFEASIBLE else -math.inf, math.inf
        return round(solver.best_objective_bound), round(solver.objective_value)

    def solve(self, **options):
        """The result, and the seconds that it took."""
        model, began = self.model()[0], time.perf_counter()
        return model.solve(**{"time_limit": PATIENCE} | options), time.perf_counter() - began

    def trials(self, backend):
        """Yield a description, the result and the faults of one seeded way to solve."""
        r, on_the_way = random.Random(f"{self.seed} {backend}"), []
        options = {"threads": r.choice([1, 2]), "seed": r.randrange(100)}
        result, _ = self.solve(backend=backend, callback=on_the_way.append, **options)
        faults = [fault for now in (*on_the_way, result) for fault in self._wrong_claims(now)]
        if result.has_team and self.reached(result) != (result.objective,):
            faults.append(f"the plan is given as {result.objective}, and is {self.reached(result)}")
        if result.stop_reason not in ("proved", "time-limit"):
            faults.append(f"it stopped for no reason: {result.stop_reason} {result.warnings}")
        yield f"shaped model {self.seed}, {backend}, {options}", result, faults

    def _wrong_claims(self, result):
        least, most = self.envelope
        if result.status == "infeasible" and most < math.inf:
            yield f"infeasible, but {most} is possible"
        if result.objective_bound is not None and result.objective_bound > most:
            yield f"a bound of {result.objective_bound}, but {most} is possible"
        if result.has_team and result.objective < least:
            yield f"a plan of {result.objective}, but none is under {least}"


def _on_cpsat(model, plans, tree):
    """A tree as a linear expression, with a variable of CP-SAT's for each operation."""
    kind, *parts = tree
    leaves = {
        "hired": plans.hired,
        "assigned": plans.assigned,
        "cost": lambda: plans.cost,
        "constant": int,
        "times": lambda factor, inner: factor * _on_cpsat(model, plans, inner),
    }
    if kind in leaves:
        return leaves[kind](*parts)
    items = [_on_cpsat(model, plans, part) for part in parts]
    if kind == "sum":
        return sum(items)
    if kind in ("max", "min", "abs", "product"):
        value = model.new_int_var(-1000, 1000, "")
        name = "multiplication" if kind == "product" else kind
        getattr(model, f"add_{name}_equality")(value, items[0] if kind == "abs" else items)
        return value
    kind, items = {"|": (">=", (sum(items), 1)), "implies": ("<=", items)}.get(kind, (kind, items))
    opposite = {"<=": ">", ">=": "<", "==": "!=", "!=": "=="}[kind]
    truth = model.new_bool_var("")
    model.add(SIGNS[kind](*items)).only_enforce_if(truth)
    model.add(SIGNS[opposite](*items)).only_enforce_if(~truth)
    return truth
