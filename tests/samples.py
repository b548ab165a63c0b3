"""Seeded small instances, full of the awkward cases, and a quick way to run the command."""

import functools
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import teamhire_cp as th
from teamhire_cp import rules
from teamhire_cp.data.rules import RULE_TYPES

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "teamhire_cp"]  # for the tests that need a start from nothing
PRELOADED = ["cli.terminal", "backends.cpsat", "explaining.explain", "studies.study"]
LIBRARIES = ["typer._adapters", "openpyxl", "matplotlib.figure"]  # any that is missing is skipped
THOROUGH = False  # set by the option --thorough
COST_DRAWS = [
    lambda r: r.randint(1, 9),
    lambda r: r.randint(0, 2),
    lambda r: r.choice([25, 25, 25, 30, 50]),
    lambda r: r.randint(100, 5000) / 100,
    lambda r: float(f"{r.randint(1, 9)}e-6"),
    lambda r: 1_000_000_007 + r.randint(0, 3),
    lambda r: r.choice([0, 1e-6, 2e-6, 30.55, 1_000_000_007]),
    lambda r: r.choice([0.1, 0.2, 0.3, 0.1 + 0.2, 1 / 3]),
    lambda r: r.choice([1e-30, 1, 10**30, 10**30 + 1]),
]
RULE_NAMES = [
    name for name in RULE_TYPES if name not in ("team-count", "project-count")
]  # see firms

processes = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
processes.set_forkserver_preload([f"teamhire_cp.{name}" for name in PRELOADED] + LIBRARIES)


@functools.cache
def small(seed, most_experts=7, most_projects=4):
    """With twin projects and experts, limits of 0 and None, and no projects or no skills."""
    r = random.Random(seed)
    skills, cost = "abcde"[: r.randint(2, 5)], COST_DRAWS[seed % len(COST_DRAWS)]

    def skill_sets(count, sizes):
        sets = []
        for _ in range(count):
            fresh = r.sample(skills, min(len(skills), r.choice(sizes)))
            sets.append(r.choice(sets) if sets and r.random() < 0.3 else fresh)
        return enumerate(sets)

    experts = [
        th.Expert(f"e{n}", cost(r), held, r.choice([0, 1, 1, 1, 2, 2, 2, 3, None]))
        for n, held in skill_sets(
            r.choice([0, 2, *[most_experts - 1, most_experts] * 8]), [0, 1, 2, 2, 2, 3, 3]
        )
    ]
    count = r.choice([0, 1, *list(range(2, most_projects + 1)) * 4])
    return th.Instance(
        experts, [th.Project(f"p{n}", s) for n, s in skill_sets(count, [0, 1, 2, 3, 3, 3, 4])]
    )


def unexpected(warnings):
    """Leave out the warnings that awkward draws earn, none of which costs a proof."""
    earned = ("even of 0", "nobody has the tag", "CP-SAT took over", "is taken as it is written")
    return [warning for warning in warnings if not any(words in warning for words in earned)]


def seeds(count):
    """Return the seeds of a property test: all in a thorough run, and else the first third."""
    return range(count if THOROUGH else count // 3)


def with_rules(seed, names=None):
    """A small instance with these kinds of rule, or with a random few."""
    r = random.Random(seed)
    while True:
        instance = small(r.randrange(10**9), most_projects=3)
        if len(instance.experts) > 2 and any(project.skills for project in instance.projects):
            break
    ids = list(instance.expert_by_id)

    def draw(name):
        one, other, third = r.sample(ids, 3)
        project = r.choice([p for p in instance.projects if p.skills or name != "head-count"])
        return {
            "must-hire": lambda: rules.MustHire(one),
            "never-hire": lambda: rules.NeverHire(one),
            "not-all": lambda: rules.NotAll([one, other, third][: r.randint(1, 3)]),
            "pin": lambda: rules.Pin(one, project.id),
            "forbid": lambda: rules.Forbid(one, project.id),
            "apart": lambda: rules.Apart(one, other),
            "max-team-size": lambda: rules.MaxTeamSize(r.randint(1, 4)),
            "max-project-size": lambda: rules.MaxProjectSize(
                project.id, r.choice([0, 1, 1, 1, 2, 2])
            ),
            "budget": lambda: rules.Budget(
                sum(e.cost for e in r.sample(instance.experts, 1 + seed % 3))
            ),
            "head-count": lambda: rules.HeadCount(
                project.id, r.choice(project.skills), r.randint(2, 3)
            ),
        }[name]()

    return instance.with_rules(*map(draw, names or r.choices(RULE_NAMES, k=r.randint(2, 4))))


def cli(*arguments, cwd=None):
    """Run the command in a process of its own, forked from one that has imported the package."""
    arguments = list(map(str, arguments))
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder, "out"), Path(folder, "err")
        (process := started(arguments, cwd or os.getcwd(), outputs)).join(200)
        process.kill()
        stdout, stderr = (path.read_text("utf-8") for path in outputs)
    assert "Traceback" not in stderr
    return subprocess.CompletedProcess(arguments, process.exitcode, stdout, stderr)


def started(arguments, cwd, outputs, environment=()):
    """Start the command in a session of its own, with its output and errors going to two paths."""
    given = arguments, cwd, dict(os.environ) | dict(environment), outputs
    (process := processes.Process(target=_run, args=given)).start()
    return process


def _run(arguments, cwd, environment, outputs):
    from teamhire_cp.cli import main

    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    if os.name == "posix":
        os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    os.chdir(cwd)
    os.environ.update(environment)
    sys.argv[1:] = arguments
    if arguments[0] == "study":
        from teamhire_cp.studies import figures

        figures.drawings = lambda runs: ()  # they are slow, and have a test of their own
    main()
