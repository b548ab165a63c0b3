"""Users' own models at middle size, each stated on the product and as rows of the plain model."""

import math
import random
from collections import Counter

import plain_model

import teamhire_cp as th

PATIENCE = 20  # seconds; what is not proved by then is counted, but is not wrong


class OwnModel:
    """Seeded constraints and an objective over groups of people, and their optimum.

    A sum is a pair: the product's expression, and its terms for the plain model.
    """

    def __init__(self, seed):
        r = self._r = random.Random(seed)
        self.seed = seed
        instance = self._instance = th.generate(
            experts=r.randint(45, 65),
            projects=r.randint(6, 9),
            skills=12,
            project_skills=(2, 5),
            seed=seed,
        )
        problem = r.choice(["pcth"] * 4 + ["pfth"])
        self.model = getattr(th, problem)(instance)
        self.rows = list(plain_model.rows_of(instance, problem))
        self._switches = {name: self.model.boolean(name) for name in ("#1", "#2", "#3")}
        self.rows += [({name: 1}, 0, 1) for name in self._switches]
        for _ in range(r.randint(1, 6)):
            self._constrain()

        if seed % 2:
            self._share_out()

        costs = {expert.id: round(expert.cost) for expert in instance.experts}
        objective, self.weights = self.model.hired(costs), Counter(costs)
        for name, switch in self._switches.items():
            self.weights[name] = r.randint(-40, 10)
            objective += self.weights[name] * switch
        for _ in range(r.randint(0, 3)):
            more, terms = self._sum(r.choice([[1, 2, 3], [-9, -3, 2], [-2]]))
            objective += more
            self.weights.update(terms)
        self.sign = r.choice([1, -1])
        (self.model.minimize if self.sign > 0 else self.model.maximize)(self.sign * objective)
        best = plain_model.minimize(self.rows, self.weights)
        self.optimum = None if best is None else sum(self.weights[key] for key in best)

    def _sum(self, weights):
        r, instance = self._r, self._instance
        people = r.sample(list(instance.expert_by_id), r.choice([1, 3, 12, 40]))
        weight_of = {expert: r.choice(weights) for expert in people}
        if r.random() < 0.4:
            return self.model.hired(weight_of), weight_of
        projects = r.sample(list(instance.project_by_id), r.choice([1, 1, 3, 6]))
        terms = {(e, p): weight for e, weight in weight_of.items() for p in projects}
        return self.model.assigned(weight_of, projects), terms

    def _constrain(self):
        """Add `sum <= most`, or the same for its negative, perhaps under a condition."""
        r = self._r
        expression, terms = self._sum(r.choice([[1], [1], [1, 2, 5], [-1, 1, 2]]))
        most = r.randint(0, 4)
        if r.random() < 0.4:
            expression, most = -expression, -r.randint(1, min(len(terms), 4))
            terms = {key: -weight for key, weight in terms.items()}
        if name := r.choice([None, None, *self._switches]):
            self.model.add(expression <= most, only_if=self._switches[name])
            room = sum(map(abs, terms.values())) + abs(most)
            self.rows.append((terms | {name: room}, -math.inf, most + room))
        else:
            self.model.add(expression <= most)
            self.rows.append((terms, -math.inf, most))

    def _share_out(self):
        """Give everyone some room for each of a few weighted groups of projects."""
        r, instance = self._r, self._instance
        for _ in range(r.randint(1, 4)):
            loads = {p: r.randint(1, 3) for p in r.sample(list(instance.project_by_id), 4)}
            for expert in instance.expert_by_id:
                self.model.add(self.model.assigned(expert, loads) <= (room := r.randint(2, 4)))
                self.rows.append(({(expert, p): n for p, n in loads.items()}, -math.inf, room))

    def trials(self, backend):
        """Yield a description, the result and the faults of one seeded way to solve."""
        r = random.Random(f"{self.seed} {backend}")
        options = {"threads": r.choice([1, 2]), "seed": r.randrange(100), "time_limit": PATIENCE}
        on_the_way = []
        result = self.model.solve(backend=backend, callback=on_the_way.append, **options)
        faults = [fault for now in (*on_the_way, result) for fault in self._wrong_claims(now)]
        if result.has_team and not plain_model.obeys(self.rows, result):
            faults.append("the plan breaks a constraint")
        if result.stop_reason not in ("proved", "time-limit"):
            faults.append(f"it stopped for no reason: {result.stop_reason} {result.warnings}")
        yield f"own model {self.seed}, {backend}, {options}", result, faults

    def _wrong_claims(self, result):
        optimum, bound = self.optimum, result.objective_bound
        if result.status == "infeasible" and optimum is not None:
            yield f"infeasible, but {optimum} is possible"
        if None not in (bound, optimum) and self.sign * bound > optimum:
            yield f"a bound of {self.sign * bound}, above the optimum of {optimum}"
        if result.has_team:
            value = sum(self.weights[key] * n for key, n in plain_model.chosen(result).items())
            if self.sign * result.objective != value:
                yield f"an objective of {result.objective} for a plan that is worth {value}"
            if result.status == "optimal" and value != optimum:
                yield f"optimal at {value}, but the optimum is {optimum}"
