"""Solve seeded instances of middle size in many ways, and hold every claim against a plain model.

The tests take the first few seeds. For a long run: python3 run differential --solves 5000
"""

import argparse
import functools
import itertools
import multiprocessing
import random
import sys
import tempfile
from collections import Counter
from fractions import Fraction

import plain_model
from firms import MiddleFirm
from hostile_models import HostileModel
from own_models import OwnModel
from shaped_models import MiddleModel
from tight_models import TightModel

import teamhire_cp as th
from teamhire_cp import rules

BACKENDS = ("cpsat", "scip", "cvxpy")
SOLVES_PER_BACKEND = 2
PATIENCE = 30  # seconds; what is not proved by then is counted, but is not wrong

# Each draws a weight for the plain model, and a cost that ranks all teams in the same order.
COSTS = [
    lambda r: (w := r.randint(1, 30), w),
    lambda r: (w := r.choice([25, 25, 25, 30, 50]), w),
    lambda r: (w := r.randint(20, 24), w),
    lambda r: (w := r.randint(0, 3), w),
    lambda r: (w := r.randint(100, 5000), w / 100),
    lambda r: (w := r.randint(1, 99), float(f"{w}e-9")),
    lambda r: (w := int(10 ** r.uniform(0, 4)), w),
    lambda r: (200 + (extra := r.randint(0, 3)), 1_000_000_007 + extra),
]


class Case:
    """An instance with too many pairs for enumeration or the engine's shortcut, and its optimum."""

    has_rules = True

    def __init__(self, seed):
        r = random.Random(seed)
        skills = [f"s{n}" for n in range(r.randint(7, 14))]
        skew, limits = r.choice([0, 1]), r.choice([[1, 2, 3], [1, 2, 3], [0, 1, 2, 5, None], [1]])

        def skill_sets(count, least, most, twins):
            sets = []
            for _ in range(count):
                odds = [(n + 1) ** -skew for n in range(len(skills))]
                fresh = r.choices(skills, odds, k=r.randint(least, most))
                sets.append(r.choice(sets) if sets and r.random() < twins else fresh)
            return enumerate(sets)

        experts, weights = [], {}
        for n, held in skill_sets(r.randint(50, 80), 1, 5, twins=0.15):
            weights[f"e{n}"], cost = COSTS[seed % len(COSTS)](r)
            experts.append(th.Expert(f"e{n}", cost, held, r.choice(limits)))
        needs = skill_sets(r.randint(7, 12), 2, 6, twins=r.choice([0, 0.4]))
        instance = th.Instance(experts, [th.Project(f"p{n}", asked) for n, asked in needs])
        count = r.choice([0, 2, 4, 9]) * self.has_rules
        instance = instance.with_rules(*(_rule(instance, r) for _ in range(count)))

        self.seed, self.problem = seed, "pfth" if r.random() < 0.15 else "pcth"
        self.rows = list(plain_model.rows_of(instance, self.problem))
        best = plain_model.minimize(self.rows, weights)
        self.optimum = None if best is None else plain_model.price(instance, best)
        # The hardest budgets are just enough, and just too low.
        if self.has_rules and self.optimum and r.random() < 0.3:
            short = r.choice([0, Fraction(1, 10**12)])
            budget = rules.Budget(float(self.optimum * (1 - short)))
            instance, self.optimum = instance.with_rules(budget), None if short else self.optimum
        self.instance = instance

    def trials(self, backend):
        """Yield a description, the result and the faults of each of some seeded ways to solve."""
        r = random.Random(f"{self.seed} {backend}")
        for way in ("tuned", r.choice(["tuned", "tuned", "strong", "textbook", "native"])):
            options = self._options(r, backend)
            if way == "native":
                solve = getattr(th, self.problem)(self.instance).to(backend).solve
            else:
                how = {"backend": backend, "problem": self.problem, "formulation": way}
                solve = functools.partial(th.solve, self.instance, **how)
            on_the_way = []
            result = solve(callback=on_the_way.append, **options)
            faults = [fault for now in (*on_the_way, result) for fault in self._wrong_claims(now)]
            faults += self._wrong_ending(result, options["gap"])
            yield f"seed {self.seed}, {backend}, {way}, {options}", result, faults

    def _options(self, r, backend):
        options = {
            "threads": r.choice([1, 1, 2]),
            "seed": r.randrange(100),
            "gap": r.choice([0, 0, 0, 0.03, 0.3]),
            "time_limit": r.choice([PATIENCE] * 7 + [0.1]),
            "start": r.choice([None, None, self._start(r)]),
        }
        if backend == "cvxpy":
            options["solver"] = r.choice([None] * 4 + ["SCIP", "SCIPY"])
        return options

    def _start(self, r):
        """A poor start: some people, or a plan that ignores the limits and the rules."""
        people = r.sample(self.instance.experts, 25)
        if r.random() < 0.5:
            return [expert.id for expert in people]
        return {
            p.id: sorted({e.id for s in p.skills for e in [e for e in people if s in e.skills][:1]})
            for p in self.instance.projects
        }

    def _wrong_claims(self, result):
        optimum = self.optimum
        if result.status == "infeasible" and optimum is not None:
            yield f"infeasible, but {optimum} is possible"
        if None not in (result.bound, optimum) and result.bound > float(optimum):
            yield f"a bound of {result.bound}, above the optimum of {optimum}"
        if result.has_team:
            cost = plain_model.price(self.instance, result.team)
            if result.cost != float(cost):
                yield f"a cost of {result.cost} for a team that costs {cost}"
            if optimum is None or cost < optimum or (result.status == "optimal" and cost > optimum):
                yield f"{result.status} at {cost}, but the optimum is {optimum}"

    def _wrong_ending(self, result, gap):
        if result.has_team and not plain_model.obeys(self.rows, result):
            yield "the plan breaks a constraint"
        within_gap = result.stop_reason == "gap" and result.gap <= gap
        if result.stop_reason not in ("proved", "time-limit") and not within_gap:
            yield f"it stopped for no reason: {result.stop_reason} {result.warnings}"


class CertifiedCase(Case):
    """A case without rules, whose every result must be just what its certificate shows."""

    has_rules = False

    def trials(self, backend):
        options = self._options(random.Random(f"{self.seed} {backend}"), backend)
        with tempfile.TemporaryDirectory() as folder:
            how = {"backend": backend, "problem": self.problem, "certificate": f"{folder}/proof"}
            result = th.solve(self.instance, **how, **options)
            faults = [*self._wrong_claims(result), *self._wrong_ending(result, options["gap"])]
            try:
                shown = th.verify(self.instance, how["certificate"])
                claims = result.status, result.cost, result.bound or 0
                if (shown.status, shown.cost, shown.bound or 0) != claims:
                    faults.append(f"it claims {claims}, but its certificate shows {shown}")
            except th.CertificateError as error:
                faults.append(f"its certificate is refused: {error}")
        yield f"seed {self.seed}, {backend}, {options}", result, faults


def _rule(instance, r):
    cheap = sorted(instance.experts, key=lambda e: e.cost / len(e.skills))[:15]  # so that it binds
    one, other, third = (expert.id for expert in r.sample(cheap, 3))
    project = r.choice(instance.projects)
    return r.choice(
        [
            rules.MustHire(r.choice(instance.experts).id),
            rules.NeverHire(one),
            rules.NotAll([one, other, third][: r.randint(2, 3)]),
            rules.Pin(r.choice(instance.experts).id, project.id),
            rules.Forbid(one, project.id),
            rules.Apart(one, other),
            rules.MaxTeamSize(r.randint(7, 20)),
            rules.MaxProjectSize(project.id, r.randint(2, 3)),
            rules.HeadCount(project.id, r.choice(project.skills), r.randint(2, 3)),
        ]
    )


def _all_trials(kind, seed):
    try:
        case = kind(seed)
    except TimeoutError as error:
        print(f"seed {seed} is left out: {error}", flush=True)
        return []
    return [trial for backend in BACKENDS for trial in case.trials(backend)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--solves", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--workers", type=int, help="by default one for each core")
    for flag, kind, about in (
        ("--certify", CertifiedCase, "cases without rules, each with a certificate to verify"),
        ("--own-models", OwnModel, "random constraints and goals"),
        ("--shaped", MiddleModel, "logic and extremes for each person or project"),
        ("--firms", MiddleFirm, "dates, hours, levels and values"),
        ("--tight", TightModel, "assignment, packing, shifts and other tight capacities"),
        ("--hostile", HostileModel, "tiny models with long rows, wide integers and odd scales"),
    ):
        parser.add_argument(flag, dest="kind", action="store_const", const=kind, help=about)
    given = parser.parse_args()
    kind = given.kind or Case
    per_backend = SOLVES_PER_BACKEND if kind is Case else 1
    count = -(-given.solves // (len(BACKENDS) * per_backend))
    endings, wrong = Counter(), 0
    with multiprocessing.Pool(given.workers, maxtasksperchild=100) as pool:
        spare = count // 100  # some seeds are left out
        seeds = range(given.first_seed, given.first_seed + count + spare)
        trials = pool.imap(functools.partial(_all_trials, kind), seeds)
        for how, result, faults in itertools.chain.from_iterable(trials):
            endings[f"{result.status} ({result.stop_reason})"] += 1
            wrong += bool(faults)
            if faults:
                print(f"WRONG: {how}: {faults[0]}", flush=True)
            if endings.total() % 100 == 0:
                print(f"{endings.total()} solves so far, {wrong} wrong", flush=True)
    print(f"{endings.total()} solves, {wrong} wrong:", dict(endings.most_common()))
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
