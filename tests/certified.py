"""Solving with a certificate, and giving the verifier its lines."""

import json
import random
import tempfile
from pathlib import Path

import tuned

import teamhire_cp as th
from teamhire_cp.certificates import verifier
from teamhire_cp.io.json_format import instance_document


def certified(instance, problem="pcth", tuning=tuned.ENGINE, **options):
    """Return the result, and its certificate as a list of steps."""
    with tempfile.TemporaryDirectory() as folder:
        path, model = Path(folder, "proof"), getattr(th, problem)(instance)
        result = tuned.solve(model, tuning, certificate=path, **{"threads": 1} | options)
        return result, [json.loads(line) for line in path.read_text().splitlines()]


def verdict(instance, steps):
    """Return what the verifier makes of some steps. It may raise `RefusalError`."""
    text = "".join(json.dumps(step) + "\n" for step in steps)
    return verifier.verify(verifier.Instance(instance_document(instance)), text.encode())


def tight(seed):
    """A small instance whose LP is weak: projects of several skills, and people who hold two."""
    r = random.Random(seed)
    skills, costs = "abcde"[: r.randint(3, 5)], r.choice([[1], [2, 3, 4, 5], [25, 25, 26, 30, 51]])
    experts = [
        th.Expert(f"e{n}", r.choice(costs), r.sample(skills, r.choice([2, 2, 3])), r.randint(1, 3))
        for n in range(r.randint(5, 7))
    ]
    projects = [
        th.Project(f"p{n}", r.sample(skills, r.randint(2, 3))) for n in range(r.randint(3, 5))
    ]
    return th.Instance(experts, projects)


def triangles(seed):
    """Each project takes two people, where the LP makes do with three halves."""
    r = random.Random(seed)
    pairs = ["ab", "bc", "ac", *r.choices(["ab", "bc", "ac"], k=r.randint(0, 2))]
    experts = [
        th.Expert(f"e{n}", r.randint(1, 5), list(pair), r.randint(1, 2))
        for n, pair in enumerate(pairs)
    ]
    return th.Instance(experts, [th.Project(f"p{n}", list("abc")) for n in range(r.randint(2, 3))])
