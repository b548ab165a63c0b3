"""The paper's pseudo-code, line by line, with no regard for speed."""

import math

import numpy as np

READINGS = {
    "jaccard": lambda a, b: len(a & b) / len(a | b),
    "cosine": lambda a, b: math.sqrt(len(a & b) ** 2 / (len(a) * len(b))),
    "overlap": lambda a, b: len(a & b),
}


class Greedy:
    def __init__(self, instance, seed, similarity):
        self.reading = READINGS[similarity]
        self.experts, self.random = instance.experts, np.random.default_rng(seed)
        self.s = {p.id: set(p.skills) for p in instance.projects}
        self.w = {x.id: len(self.s) if x.limit is None else x.limit for x in self.experts}
        self.com = {p: [] for p in self.s}
        self.required = set().union(*self.s.values())

    def run(self, method):
        try:
            getattr(self, method.replace("-", "_"))()
        except LookupError:
            return None
        return None if any(self.s.values()) else {p: tuple(staff) for p, staff in self.com.items()}

    def sim(self, x, p):
        a, b = self.required & set(x.skills), self.s[p]
        return self.reading(a, b) if a & b else 0

    def assign(self, x, p):
        self.s[p] -= set(x.skills)
        self.com[p].append(x.id)

    def assign_to_most_similar(self, x, among):
        p = max(among, key=lambda p: self.sim(x, p), default=None)
        if p is not None and self.sim(x, p) > 0:
            self.assign(x, p)

    def best(self, options, gain, cost):
        if not (useful := [option for option in options if gain(option) > 0]):
            raise LookupError
        return max(
            useful, key=lambda option: (cost(option) == 0, gain(option) / (cost(option) or 1))
        )

    def take_best(self, pool, skills):
        x = self.best(pool, lambda x: len(skills & set(x.skills)) * self.w[x.id], lambda x: x.cost)
        pool.remove(x)
        return x

    def project_greedy(self):
        pool, projects = list(self.experts), list(self.s)
        for p in (projects[n] for n in self.random.permutation(len(projects))):
            while self.s[p]:
                x = self.take_best(pool, self.s[p])
                for _ in range(self.w[x.id] - 1):
                    self.assign_to_most_similar(x, [other for other in projects if other != p])
                self.assign(x, p)

    def expert_greedy(self):
        pool = list(self.experts)
        while ss := set().union(*self.s.values()):
            x = self.take_best(pool, ss)
            for _ in range(self.w[x.id]):
                self.assign_to_most_similar(x, self.s)

    def random_expert(self):
        for x in (self.experts[n] for n in self.random.permutation(len(self.experts))):
            for _ in range(self.w[x.id]):
                self.assign_to_most_similar(x, self.s)

    def expert_project_greedy(self):
        u = [(x, p) for x in self.experts for p in self.s if self.w[x.id] and self.s[p]]
        ctemp = {x.id: x.cost for x in self.experts}
        while u:
            x, p = self.best(u, lambda pair: self.sim(*pair), lambda pair: ctemp[pair[0].id])
            u.remove((x, p))
            ctemp[x.id] = 1
            self.assign(x, p)
            self.w[x.id] -= 1
            u = [(x, p) for x, p in u if self.w[x.id] and self.s[p]]


def lpa(instance):
    """Return the cost that Algorithm 1 ends with."""
    wanted = {skill for project in instance.projects for skill in project.skills}

    def s(eset):
        return wanted & {skill for x in eset for skill in x.skills}

    def c(eset):
        return sum(x.cost for x in eset)

    team = []
    while lacking := wanted - s(team):
        team.append(max(instance.experts, key=lambda x: len(lacking & set(x.skills)) / x.cost))
    min_cost, layer = c(team), {frozenset([x]) for x in instance.experts}
    while layer:
        min_cost = min([min_cost, *(c(eset) for eset in layer if s(eset) == wanted)])
        known = [(s(eset), c(eset)) for eset in layer]
        layer = {
            e
            for e in layer
            if c(e) <= min_cost and not any(s(e) <= t and d < c(e) for t, d in known)
        }
        layer = {i | j for i in layer for j in layer if len(i | j) == len(i) + 1}
    return min_cost
