"""Time the work around a search, at a usual size and at ten times that.

Each case runs in a process of its own. Those with a time limit show when the call returned, whether
it left a thread behind, and when the process ended.

usage: python benchmarks/setting_up.py [CASE...]
"""

import random
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace

import teamhire_cp as th

LIMIT = 3  # seconds


def pool(r):
    skills = [f"s{n}" for n in range(30)]
    experts = [th.Expert(f"e{n}", r.randint(5, 99), r.sample(skills, 4), 3) for n in range(2000)]
    return th.Instance(experts, [th.Project(f"p{n}", r.sample(skills, 3)) for n in range(500)])


def apart(r, times):
    """1,000 Apart rules on 500 projects, with a limit."""
    instance = pool(r)
    pairs = (r.sample(list(instance.expert_by_id), 2) for _ in range(1000 * times))
    instance = instance.with_rules(*(th.rules.Apart(*pair) for pair in pairs))
    return lambda: th.solve(instance, time_limit=LIMIT).status


def rules(r, times):
    """2,000 rules of other kinds on 500 projects, to a first team."""
    instance = pool(r)
    experts, projects = list(instance.expert_by_id), list(instance.project_by_id)
    drawn = [th.rules.Forbid(r.choice(experts), r.choice(projects)) for _ in range(1500 * times)]
    drawn += [th.rules.NotAll(r.sample(experts, 4)) for _ in range(500 * times)]
    instance = instance.with_rules(*drawn)
    return lambda: th.solve(instance, gap=1).status


def booked(r, times):
    instance = th.generate(experts=300, projects=60, features=["dates", "hours"], seed=1)
    first = min(project.start for project in instance.projects)
    day = (max(project.end for project in instance.projects) - first) / 400

    def bookings():
        starts = (first + r.randrange(400) * day for _ in range(10 * times))
        return [th.Booking(start=start, end=start + 2 * day, load=1) for start in starts]

    return instance.replace(experts=[replace(e, busy=bookings()) for e in instance.experts])


def bookings(r, times):
    """300 people with 10 bookings each, to a first team."""
    instance = booked(r, times)
    return lambda: th.solve(instance, gap=1).status


def unknown_ids(r, times):
    """800 preferences of unknown people, among 4,000."""
    names = ["".join(r.choices("abcdefghijklmnop", k=18)) for _ in range(4800 * times)]
    experts = [th.Expert(name, 1, ["sql"]) for name in names[: 4000 * times]]
    wishes = [th.Preference(name, "shop") for name in names[4000 * times :]]

    def refuse():
        with suppress(th.InputError):
            return th.Instance(experts, [th.Project("shop", ["sql"])], preferences=wishes)
        return "refused"

    return refuse


def alternatives(r, times):
    """The 10 cheapest teams of the agency."""
    agency = th.read("example:agency")
    return lambda: f"{len(th.cheapest_teams(agency, 10 * times))} teams"


def alternatives_in_time(r, times):
    """3 teams for 30 projects with roles and rates, with a limit."""
    sizes = {"experts": 200 * times, "projects": 30 * times}
    instance = th.generate(**sizes, features=["dates", "hours", "roles"], seed=1)
    instance = instance.replace(experts=[replace(e, cost=0) for e in instance.experts])

    def run():
        teams = th.cheapest_teams(instance, 3, time_limit=5 * LIMIT)
        return f"{len(teams)} teams, {len({w for team in teams for w in team.warnings})} warnings"

    return run


CASES = (apart, rules, bookings, unknown_ids, alternatives, alternatives_in_time)


def measure(name, times):
    run = next(case for case in CASES if case.__name__ == name)(random.Random(0), times)
    started = time.perf_counter()
    outcome = run()
    seconds, left = time.perf_counter() - started, threading.active_count() - 1
    print(f"{seconds:6.1f} s, {outcome}, {left} threads left", end="", flush=True)


def main():
    if sys.argv[1:2] == ["--measure"]:
        return measure(sys.argv[2], int(sys.argv[3]))
    for name in sys.argv[1:] or [case.__name__ for case in CASES]:
        for times in (1, 10):
            print(f"{name} x{times}".ljust(26), end="", flush=True)
            started = time.perf_counter()
            with suppress(subprocess.TimeoutExpired):
                command = [sys.executable, __file__, "--measure", name, str(times)]
                subprocess.run(command, timeout=90, check=False)
            print(f"; process {time.perf_counter() - started:.1f} s")
    return None


if __name__ == "__main__":
    main()
