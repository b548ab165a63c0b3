"""Frontiers against enumeration, cut short, and on the command line."""

import itertools
import json
import threading

import pytest
import tuned
from logical_models import logical_model
from samples import cli

import teamhire_cp as th
from teamhire_cp import rules
from teamhire_cp.explaining.inquiry import Inquiry

# One generalist, two people or three: the smaller the team, the dearer.
LADDER = th.Instance(
    [
        th.Expert("<all>", 30, ["a", "b", "c"]),
        th.Expert("two", 12, ["a", "b"]),
        *(th.Expert(skill, 3, [skill]) for skill in "abc"),
    ],
    [th.Project("p", ["a", "b", "c"])],
    name="ladder",
)


def pairs(frontier):
    return [tuple(float(goal.value) for goal in result.goals) for result in frontier]


@pytest.mark.parametrize("tuning", [tuned.USUAL, tuned.ENGINE], ids=["usual", "engine"])
@pytest.mark.thorough
def test_random_frontiers_match_enumeration(backend, dealt, tuning):
    sizes = set()
    for case in map(logical_model, dealt(range(18) if tuning is tuned.USUAL else range(18, 30))):
        model, write = case.model()
        limit = 600 if case.seed % 2 else None  # under a limit, it goes about it in another order
        axes = map(write, case.axes)
        found = tuned.frontier(model, *axes, tuning, backend=backend, threads=1, time_limit=limit)
        assert found.complete, case.seed
        assert pairs(found) == [(float(a), float(b)) for a, b in case.frontier], case.seed
        for result, point in zip(found, case.frontier, strict=True):
            assert case.reached(result, [(1, tree) for tree in case.axes]) == point, case.seed
            assert (result.status, model.check(result)) == ("optimal", []), case.seed
        sizes.add(len(found))
    assert max(sizes) > 2


def test_when_it_is_stopped_no_point_is_dominated_and_each_claim_is_true(monkeypatch):
    instance = th.generate(experts=40, projects=4, skills=12, seed=1)
    model, solve = th.pcth(instance), Inquiry.solve
    truth = pairs(model.frontier(model.cost, model.hired()))
    assert len(truth) == 3
    for solves, gap in itertools.product(range(1, 5), (0, 0.5)):
        cancel, count = threading.Event(), itertools.count(1)

        def roughly(inquiry, *asked, gap=gap, cancel=cancel, count=count, solves=solves):
            result = solve(inquiry, *asked, gap=gap)
            if next(count) == solves:
                cancel.set()
            return result

        monkeypatch.setattr(Inquiry, "solve", roughly)
        found = model.frontier(model.cost, model.hired(), time_limit=600, cancel=cancel, threads=1)
        points = pairs(found)
        assert points
        assert not found.complete or points == truth
        assert bool(found.notes) != found.complete
        assert all(a < c and b > d for (a, b), (c, d) in itertools.pairwise(points))
        for result, (cost, size) in zip(found, points, strict=True):
            assert result.status == "feasible" or (cost, size) in truth
            assert (result.objective_bound or 0) <= min(a for a, b in truth if b <= size)
            assert th.check(instance, result) == []


def test_the_command_gives_a_table_json_and_a_page(tmp_path):
    th.write(LADDER, path := tmp_path / "ladder.json")
    done = cli("frontier", path, "-o", page := tmp_path / "page.html", "-o", tmp_path / "out.json")
    lines = [line.split() for line in done.stdout.splitlines()]
    assert lines[1:4] == [
        ["3", "9", "proved"],
        ["2", "15", "+6", "proved"],
        ["1", "30", "+21", "proved"],
    ]
    assert (done.returncode, lines[5][0]) == (0, "Proved:")
    document = json.loads(cli("frontier", path, "--json").stdout)
    points = [(p["team_size"], p["cost"], p["result"]["team"][0]) for p in document["points"]]
    assert (document["complete"], points) == (True, [(3, 9, "a"), (2, 15, "two"), (1, 30, "<all>")])
    assert json.loads((tmp_path / "out.json").read_bytes()).keys() == document.keys()
    html = page.read_text("utf-8")
    assert ("&lt;all&gt;" in html, "<all>" in html, "image/svg+xml" in html) == (True, False, True)


def test_the_command_without_a_team(tmp_path):
    th.write(LADDER.with_rules(rules.Budget(1)), path := tmp_path / "stuck.json")
    stuck = cli("frontier", path, "-o", tmp_path / "page.html")
    assert (stuck.returncode, stuck.stdout.startswith("Proved: no team")) == (3, True)
    hurried = cli("frontier", "example:agency", "--time-limit", "0")
    assert (hurried.returncode, hurried.stdout.startswith("Not proved complete")) == (4, True)
