"""Models of middle size where capacity is tight, in each shape that has stages of its own."""

import random

import numpy as np
import plain_model
import tuned

import teamhire_cp as th

SHAPES = ("assignment", "packing", "shifts", "busy", "limits")
DAYS = 12


class TightModel:
    """A case for the long differential run. Its plain model is written apart from the product's."""

    def __init__(self, seed):
        r, self.seed, self.shape = random.Random(seed), seed, SHAPES[seed % len(SHAPES)]
        projects = [self._project(f"p{n}", r) for n in range(r.randint(14, 22))]
        people = r.randint(4, 7) if self.shape == "assignment" else r.randint(12, 20)
        experts = [self._expert(f"e{n}", r, 9 * len(projects) / people) for n in range(people)]
        self.instance, has_fees = (
            th.Instance(experts, projects),
            self.shape in ("assignment", "busy"),
        )
        self.fees = {(e.id, p.id): r.randint(1, 20) for e in experts for p in projects if has_fees}
        self.costs = self.fees | {expert.id: expert.cost for expert in experts}
        self.rows = list(self._rows())
        best = plain_model.minimize(self.rows, self.costs)
        self.optimum = None if best is None else self._price(best)

    def _project(self, name, r):
        skills = r.sample("abcd", r.randint(1, 3) if self.shape in ("busy", "limits") else 1)
        load, start = (
            1 if self.shape in ("shifts", "limits") else r.randint(3, 15),
            r.randrange(DAYS),
        )
        if self.shape in ("shifts", "busy"):
            return th.Project(name, skills, load=load, start=start, end=start + r.randint(1, 6))
        return th.Project(name, skills, load=load)

    def _expert(self, name, r, fair_share):
        limits = {
            "assignment": round(fair_share * r.uniform(0.9, 1.7)),
            "shifts": 1,
            "limits": r.randint(1, 3),
        }
        skills = r.sample(
            "abcd", r.randint(3, 4) if self.shape == "assignment" else r.randint(2, 3)
        )
        cost = r.randint(5, 40) if self.seed % 3 else int(self.shape != "assignment")
        return th.Expert(name, cost, skills, limits.get(self.shape, r.randint(16, 26)))

    def _rows(self):
        experts, projects = self.instance.experts, self.instance.projects
        for p in projects:
            for skill in p.skills:
                yield {(e.id, p.id): 1 for e in experts if skill in e.skills}, 1, np.inf
        for day in range(DAYS if projects[0].start is not None else 1):
            running = [p for p in projects if p.start is None or p.start <= day <= p.end]
            for e in experts:
                yield {(e.id, p.id): p.load for p in running} | {e.id: -e.limit}, -np.inf, 0

    def _price(self, chosen):
        return sum(self.costs.get(key, 0) for key in chosen)

    def model(self):
        model, projects = th.pcth(self.instance), list(self.instance.project_by_id)
        if self.fees:
            paid = (
                model.assigned(e, {p: self.fees[e, p] for p in projects})
                for e in self.instance.expert_by_id
            )
            model.minimize(model.cost + sum(paid))
        return model

    def trials(self, backend):
        """Yield a description, the result and the faults of one seeded way to solve."""
        r = random.Random(f"{self.seed} {backend}")
        options = {"threads": r.choice([1, 2]), "seed": r.randrange(100), "time_limit": 20}
        tuning = r.choice([tuned.ENGINE, tuned.AS_IF_LARGE])
        result = tuned.solve(self.model(), tuning, backend=backend, **options)
        yield f"{self.shape} {self.seed}, {backend}, {options}", result, list(self._faults(result))

    def _faults(self, result):
        optimum, bound = np.inf if self.optimum is None else self.optimum, result.objective_bound
        if result.status == "infeasible" and optimum < np.inf:
            yield f"infeasible, but {optimum} is possible"
        if bound is not None and bound > optimum:
            yield f"a bound of {bound}, above the optimum of {optimum}"
        if result.has_team:
            cost = self._price(plain_model.chosen(result))
            if cost != result.objective or not plain_model.obeys(self.rows, result):
                yield f"a plan of {cost} that is given as {result.objective}, or breaks a row"
            if result.status == "optimal" and cost > optimum:
                yield f"optimal at {cost}, but the optimum is {optimum}"
