"""Check a certificate of teamhire-cp:  python verifier.py INSTANCE.json CERTIFICATE

This file stands alone. It needs only Python's standard library, and computes only with integers.

A plan hires experts, hire[e] = 1, and gives them jobs, job[e, p] = 1. Only the hired have jobs,
nobody has more than their limit, and each need (one skill of one project) is met by a job of
someone who holds that skill. A certificate names a plan and a bound. Its first line assumes that
some plan costs less than the bound, and the others refute that, case by case. Each rule is stated
and proved in the project's docs/certificates.md.
"""

from __future__ import annotations

import io
import json
import math
import sys
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

VERSION = 1
MOST_BYTES, MOST_LINES, MOST_LINE_BYTES = 100_000_000, 1_000_000, 20_000_000
MOST_SIZE = 100_000_000  # of an instance: each need counts once for each of its holders
MOST_STORED = 20_000_000  # coefficients of cuts and sums
MOST_WORK = 5_000_000_000  # coefficients that all pricing steps go through
MOST_CASE_BYTES = 200_000_000  # for the cases that wait their turn
SPARE_DIGITS = 60  # that a number may have beyond those of the total cost

# All other keys could change what a plan is, or what it costs.
INSTANCE_KEYS = {"version", "name", "currency", "experts", "projects"}
EXPERT_KEYS = {"id", "cost", "limit", "skills", "name", "tags"}
PROJECT_KEYS = {"id", "skills", "name", "group"}
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
BARRED, OPEN, HIRED = range(3)


class RefusalError(Exception):
    """An instance or a certificate is not accepted."""


def require(holds: object, cause: str) -> None:
    if not holds:
        raise RefusalError(cause)


def whole(value: Any, what: str, least: int, most: int) -> int:
    require(type(value) is int and least <= value <= most, f"{what} is missing or out of range")
    return int(value)


def listed(value: Any, what: str, length: int | None = None) -> list[Any]:
    require(isinstance(value, list | tuple), f"{what} must be a list")
    require(length in (None, len(value)), f"{what} must have {length} entries")
    return list(value)


def parsed(text: bytes) -> dict[str, Any]:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        found = None
    require(isinstance(found, dict), "it is not a whole JSON object")
    return dict(found)


# --- The instance


class Instance:
    """Experts and projects, numbered from 0 in their order. Costs are counted in `unit`."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._require_plain(document, INSTANCE_KEYS)
        require(document.get("version") in (None, 1, 2, 3), "its format version is not known")
        experts, projects = (listed(document.get(key), key) for key in ("experts", "projects"))
        self.experts = self._numbered(experts, EXPERT_KEYS)
        self.projects = self._numbered(projects, PROJECT_KEYS)
        self.holds = [set(self._skills(expert)) for expert in experts]
        self.asks = [self._skills(project) for project in projects]
        limits = [self._amount(e, "limit", absent=len(projects)) for e in experts]
        require(all(limit.denominator == 1 for limit in limits), "a limit is a fraction")
        self.limit = [min(int(limit), len(projects)) for limit in limits]
        costs = [self._amount(expert, "cost") for expert in experts]
        denominator = math.lcm(*(cost.denominator for cost in costs))
        self.unit = Fraction(math.gcd(*(int(c * denominator) for c in costs)) or 1, denominator)
        self.cost = [int(cost / self.unit) for cost in costs]
        holders = Counter(skill for skills in self.holds for skill in skills)
        size = sum(holders[skill] for skills in self.asks for skill in skills)
        require(size <= MOST_SIZE, "it is too large for a certificate")

    def needs(self, merged: bool) -> list[tuple[int, str]]:
        """Return each need's project and skill. If `merged`, one project has all the skills."""
        needs = ((p * (not merged), s) for p, skills in enumerate(self.asks) for s in skills)
        return list(dict.fromkeys(needs))

    def cost_of(self, team: Any, assignments: Any, limit: list[int]) -> int:
        """Check a plan, and return its cost."""
        members, load = self._people(team), Counter[int]()
        require(isinstance(assignments, dict), "assignments must be an object")
        require(assignments.keys() <= self.projects.keys(), "a project is not in the instance")
        for name, project in self.projects.items():
            staff = self._people(assignments.get(name, []))
            require(staff <= members, f"someone on {name!r} is not in the team")
            for skill in self.asks[project]:
                require(any(skill in self.holds[e] for e in staff), f"{name!r} lacks {skill!r}")
            load.update(staff)
        for name, expert in self.experts.items():
            require(load[expert] <= limit[expert], f"{name!r} is on too many projects")
        return sum(self.cost[expert] for expert in members)

    def _people(self, names: Any) -> set[int]:
        for name in listed(names, "a team"):
            require(isinstance(name, str) and name in self.experts, "an expert is not known")
        return {self.experts[name] for name in names}

    def _numbered(self, records: list[Any], keys: set[str]) -> dict[str, int]:
        for record in records:
            self._require_plain(record, keys)
            require(type(record.get("id")) in (str, int), "an id is missing")
        numbers = {str(record["id"]): number for number, record in enumerate(records)}
        require(len(numbers) == len(records), "an id appears twice")
        return numbers

    @staticmethod
    def _require_plain(record: Any, keys: set[str]) -> None:
        require(isinstance(record, dict), "an expert or a project must be an object")
        for key in sorted(record.keys() - keys):
            require(record[key] in (None, []), f"a certificate cannot cover {key!r}")

    @staticmethod
    def _amount(expert: Mapping[str, Any], key: str, absent: int = -1) -> Fraction:
        """Return the decimal that a number prints as."""
        value = absent if expert.get(key) is None else expert[key]
        is_amount = type(value) in (int, float) and 0 <= value <= 1e300
        require(is_amount, f"the {key} of {expert['id']!r} is missing or out of range")
        return Fraction(repr(value))

    @staticmethod
    def _skills(record: Mapping[str, Any]) -> list[str]:
        """Return the skills without repeats. Case, spacing and Unicode form do not count."""
        found = []
        for skill in listed(record.get("skills"), "skills"):
            require(isinstance(skill, str), "a skill must be text")
            folded = unicodedata.normalize("NFC", unicodedata.normalize("NFKC", skill).casefold())
            found.append(" ".join(folded.translate(INVISIBLE).split()))
        return list(dict.fromkeys(found))


class Roles:
    """What each job is good for. Its role is the needs of its project that its expert holds."""

    def __init__(self, instance: Instance, merged: bool) -> None:
        self.needs, self.n_projects = instance.needs(merged), 1 if merged else len(instance.asks)
        needs_for = defaultdict(list)
        for need, (_, skill) in enumerate(self.needs):
            needs_for[skill].append(need)
        numbers: dict[tuple[int, ...], int] = {}
        self.holders: defaultdict[str, list[int]] = defaultdict(list)
        self.of_expert: list[list[int]] = []  # one for each project where they hold a need
        for expert, skills in enumerate(instance.holds):
            met = defaultdict(list)
            for skill in sorted(skills):
                self.holders[skill].append(expert)
                for need in needs_for[skill]:
                    met[self.needs[need][0]].append(need)
            self.of_expert.append(
                [numbers.setdefault(tuple(n), len(numbers)) for n in met.values()]
            )
        self.meets = list(numbers)
        self.meeting: list[list[int]] = [[] for _ in self.needs]
        for role, needs in enumerate(self.meets):
            for need in needs:
                self.meeting[need].append(role)
        self.size = sum(len(self.holders[s]) + 1 for _, s in self.needs) + len(instance.holds)


# --- The proof


class Row(NamedTuple):
    """A weighted sum of hires and jobs is `least` or more. Jobs have weights by role, and alone."""

    least: int
    hires: Mapping[int, int] = {}
    roles: Mapping[int, int] = {}
    jobs: Mapping[tuple[int, int], int] = {}

    @property
    def size(self) -> int:
        return 1 + len(self.hires) + len(self.roles) + len(self.jobs)


class Proof:
    """Follows the steps. In a `dry` run, it checks their form and size, but not the prices."""

    def __init__(self, costs: list[int], limit: list[int], roles: Roles, bound: int, dry: bool):
        self.limit, self.roles, self.dry = limit, roles, dry
        self.largest = (sum(costs) + 1) * 10**SPARE_DIGITS
        self.rows = {1: Row(1 - bound, {e: -cost for e, cost in enumerate(costs)})}  # by line
        self.sums: dict[int, Row] = {}
        # The case at hand: who is barred or hired, and what the splits above it say of sums.
        self.state, self.is_refuted = bytes([OPEN]) * len(costs), False
        self.conditions: dict[int, tuple[int, int, Row]] = {}  # sign * sum >= least, by line
        # For each split above it: the line, and the second case unless that has begun.
        self.splits: list[tuple[int, tuple[bytes, bool] | None]] = []
        self.is_done, self.stored, self.work = False, 0, 0

    def follow(self, line: int, step: dict[str, Any]) -> None:
        rules = {
            "round": self.round_needs,
            "whole-hires": self.whole_hires,
            "sum": self.name_sum,
            "split": self.split,
            "price": self.price,
            "close": self.close,
        }
        require(not self.is_done, "the proof has ended already")
        require(isinstance(step.get("rule"), str) and step["rule"] in rules, "it names no rule")
        rules[step["rule"]](line, step)
        require(self.work <= MOST_WORK, "the certificate would take too long to check")

    def round_needs(self, line: int, step: dict[str, Any]) -> None:
        """Add up multiples of one project's needs, divide, and round everything up."""
        divisor = whole(step.get("divisor"), "the divisor", 1, self.largest)
        terms = self._terms(step.get("needs"), "needs", len(self.roles.needs))
        require(len({self.roles.needs[n][0] for n, _ in terms}) == 1, "it is not on one project")
        met = Counter[int]()
        for need, multiple in terms:
            self._store(len(self.roles.meeting[need]))
            for role in self.roles.meeting[need]:
                met[role] += multiple
        least = -(-sum(multiple for _, multiple in terms) // divisor)
        self.rows[line] = Row(least, roles={role: -(-n // divisor) for role, n in met.items()})

    def whole_hires(self, line: int, step: dict[str, Any]) -> None:
        """Round what experts can do for some needs. Those `by_jobs` count with what they do."""
        divisor = whole(step.get("divisor"), "the divisor", 1, self.largest)
        numbers = self._numbers(step.get("needs"), "needs", len(self.roles.needs))
        by_jobs = set(self._numbers(step.get("by_jobs"), "by_jobs", len(self.limit)))
        needs = [self.roles.needs[need] for need in numbers]
        require(len({project for project, _ in needs}) == len(needs), "two are of one project")
        held, holders = Counter[int](), self.roles.holders
        jobs: dict[tuple[int, int], int] = {}
        projects_asking = defaultdict(list)
        for project, skill in needs:
            projects_asking[skill].append(project)
        for skill, projects in projects_asking.items():
            working = by_jobs.intersection(holders[skill])
            self._store(len(holders[skill]) + len(working) * len(projects))
            held.update(dict.fromkeys(holders[skill], len(projects)))
            jobs |= {(expert, project): 1 for expert in working for project in projects}
        rest = (len(needs) - 1) % divisor + 1
        most = {e: min(count, self.limit[e]) for e, count in held.items() if e not in by_jobs}
        hires = {e: rest * (n // divisor) + min(rest, n % divisor) for e, n in most.items()}
        self.rows[line] = Row(rest * -(-len(needs) // divisor), hires, jobs=jobs)

    def name_sum(self, line: int, step: dict[str, Any]) -> None:
        """Name a sum of hires and jobs, which is a whole number in every plan."""
        experts, projects = len(self.limit), self.roles.n_projects
        hires = {term[0]: term[1] for term in self._terms(step.get("hires"), "hires", experts)}
        terms = self._terms(step.get("jobs"), "jobs", experts, projects)
        self.sums[line] = Row(0, hires, jobs={(e, p): weight for e, p, weight in terms})
        self._store(self.sums[line].size)

    def split(self, line: int, step: dict[str, Any]) -> None:
        """Take two cases: an expert is not hired, or is; or a sum is at most `at`, or is more."""
        second = self.state, self.is_refuted
        if "expert" in step:
            expert = whole(step["expert"], "the expert", 0, len(self.limit) - 1)
            second = self._with(expert, HIRED)
            self.state, self.is_refuted = self._with(expert, BARRED)
        else:
            require(whole(step.get("sum"), "the sum", 1, line) in self.sums, "that is no sum")
            at = whole(step.get("at"), "at", -self.largest, self.largest)
            self.conditions[line] = -1, -at, self.sums[step["sum"]]
        self.splits.append((line, second))
        self.work += len(self.state)
        require(len(self.splits) * len(self.state) <= MOST_CASE_BYTES, "the splits go too deep")

    def close(self, line: int, step: dict[str, Any]) -> None:
        """Leave a case that is refuted, and go on to the next."""
        require(self.is_refuted, "the case is not refuted")
        while self.splits:
            split, second = self.splits.pop()
            condition = self.conditions.pop(split, None)
            if second:
                self.splits.append((split, None))
                self.state, self.is_refuted = second
                if condition:
                    self.conditions[split] = 1, 1 - condition[1], condition[2]
                return
        self.is_done = True

    def price(self, line: int, step: dict[str, Any]) -> None:
        """Add up the needs and some rows at prices, and see whether the experts can meet that."""
        prices = listed(step.get("needs"), "needs") or [0] * len(self.roles.needs)
        require(len(prices) == len(self.roles.needs), "it must have a price for each need, or none")
        require(set(map(type, prices)) <= {int}, "a price is not a whole number")
        for extreme in (min(prices, default=0), max(prices, default=0)):
            whole(extreme, "a price", 0, self.largest)
        demand, weighted = sum(prices), []
        for number, price in self._terms(step.get("rows"), "rows", line):
            if number in self.rows:
                sign, least, row = 1, self.rows[number].least, self.rows[number]
            else:
                require(number in self.conditions, f"line {number} gives no row in this case")
                sign, least, row = self.conditions[number]
            demand += price * least
            weighted.append((sign * price, row))
        self.work += self.roles.size + sum(row.size for _, row in weighted)
        if self.dry or self.is_refuted:
            self.is_refuted = True
            return
        worth = self._worths(prices, weighted)
        spare = sum(w for e, w in worth.items() if w > 0 or self.state[e] == HIRED) - demand
        self.is_refuted, state = spare < 0, bytearray(self.state)
        for expert, amount in worth.items():
            if spare + amount < 0 and state[expert] == OPEN:
                state[expert] = BARRED
        self.state = bytes(state)

    def _worths(self, prices: list[int], weighted: Iterable[tuple[int, Row]]) -> dict[int, int]:
        """Return the most that each expert who is not barred can add to the sum, if hired."""
        roles, for_hire = self.roles, [0] * len(self.state)
        for_role = [sum(map(prices.__getitem__, needs)) for needs in roles.meets]
        for_job: defaultdict[int, Counter[int]] = defaultdict(Counter)
        for price, row in weighted:
            for expert, weight in row.hires.items():
                for_hire[expert] += price * weight
            for role, weight in row.roles.items():
                for_role[role] += price * weight
            for (expert, project), weight in row.jobs.items():
                for_job[expert][project] += price * weight
        worth = {}
        for expert in (expert for expert, state in enumerate(self.state) if state != BARRED):
            pay: Iterable[int] = map(for_role.__getitem__, roles.of_expert[expert])
            if expert in for_job:
                for role in roles.of_expert[expert]:
                    for_job[expert][roles.needs[roles.meets[role][0]][0]] += for_role[role]
                pay = (max(amount, 0) for amount in for_job[expert].values())
            worth[expert] = for_hire[expert] + sum(sorted(pay, reverse=True)[: self.limit[expert]])
        return worth

    def _with(self, expert: int, wanted: int) -> tuple[bytes, bool]:
        """Return the case in which an expert is barred or hired; it is refuted if they are both."""
        state = self.state[:expert] + bytes([wanted]) + self.state[expert + 1 :]
        return state, self.is_refuted or self.state[expert] not in (OPEN, wanted)

    def _store(self, coefficients: int) -> None:
        self.stored += coefficients
        require(self.stored <= MOST_STORED, "the certificate has too many cuts to keep")

    def _numbers(self, given: Any, what: str, count: int) -> list[int]:
        return [whole(n, f"an entry of {what}", 0, count - 1) for n in listed(given, what)]

    def _terms(self, given: Any, what: str, *counts: int) -> list[list[int]]:
        """Return a list whose entries have a number below each count, and then a weight."""
        entry, ends = f"an entry of {what}", [*(count - 1 for count in counts), self.largest]
        terms = [listed(term, entry, len(ends)) for term in listed(given, what)]
        return [[whole(n, entry, 0, end) for n, end in zip(t, ends, strict=True)] for t in terms]


def verify(instance: Instance, certificate: bytes) -> dict[str, Any]:
    """Return the problem, and the status, cost and bound that a certificate establishes for it."""
    require(len(certificate) <= MOST_BYTES, f"it is larger than {MOST_BYTES:,} bytes")
    require(certificate.count(b"\n") <= MOST_LINES, f"it has more than {MOST_LINES:,} lines")
    line, total = 1, sum(instance.cost)
    try:
        claim = parsed(io.BytesIO(certificate).readline(MOST_LINE_BYTES))
        require(claim.get("certificate") == VERSION, f"it is no certificate of version {VERSION}")
        require(claim.get("problem") in ("pcth", "pfth"), "its problem must be pcth or pfth")
        bound, cost = whole(claim.get("bound"), "the bound", 0, total + 1), None
        limit = instance.limit
        if claim["problem"] == "pfth":
            limit = [len(instance.projects)] * len(limit)
        if claim.get("team") is not None:
            cost = instance.cost_of(claim["team"], claim.get("assignments"), limit)
        roles = Roles(instance, merged=bool(claim.get("merged")))
        for dry in (True, False):  # so that most faults are found before any long work
            proof, lines = Proof(instance.cost, limit, roles, bound, dry), io.BytesIO(certificate)
            lines.readline()
            for line, text in enumerate(lines, start=2):
                require(len(text) <= MOST_LINE_BYTES, "it is too long")
                proof.follow(line, parsed(text))
            require(proof.is_done, "the certificate ends before the proof does")
    except RefusalError as error:
        raise RefusalError(f"line {line}: {error}") from None
    status = "optimal" if cost == bound else "feasible"
    if cost is None:
        status = "infeasible" if bound > total else "unknown"
    return {
        "problem": claim["problem"],
        "status": status,
        "cost": None if cost is None else cost * instance.unit,
        "bound": None if bound > total else bound * instance.unit,
    }


def main(instance_path: str, certificate_path: str) -> None:
    path = instance_path
    try:
        with open(path, "rb") as file:
            instance = Instance(parsed(file.read(MOST_BYTES)))
        with open(path := certificate_path, "rb") as file:
            verdict = verify(instance, file.read(MOST_BYTES + 1))
    except (OSError, RefusalError) as error:
        sys.exit(f"{path}: {getattr(error, 'strerror', error)}")
    print(json.dumps(verdict, default=lambda n: int(n) if n.denominator == 1 else float(n)))


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
