"""Solving a model again after each of twenty edits, beside twenty fresh solves of the same models.

usage: python benchmarks/editing.py INSTANCE [SEED [what-if]]

Each edit adds a constraint or, one time in three, removes any one that was added. The constraints
are mostly about people in the latest team. One that leaves no team, or no proof in the time limit,
is removed by the next edit. With `what-if` every one is, and each breaks the best plan.
"""

import random
import sys
import time

import teamhire_cp as th

EDITS, TIME_LIMIT = 20, 120


def drawn(model: th.Model, plan: th.Result, draw: random.Random) -> th.Constraint:
    member, other = draw.sample(plan.team, 2)
    project = draw.choice(model.instance.projects).id
    staff, anyone = plan.assignments[project], draw.choice(model.instance.experts).id
    return draw.choice(
        [
            model.hired(member) == 0,
            model.hired(anyone) == 0,
            model.assigned(member) <= 1,
            model.assigned(draw.choice(staff), project) == 0,
            model.assigned(projects=project) <= 2,
            ~(model.hired(member) & model.hired(other)),
            model.together({(member, other): 1}) == 0,
        ]
    )


def main(path: str, seed: str = "0", what_if: str = "") -> None:
    model, draw, handles = th.pcth(th.read(path)), random.Random(int(seed)), list[object]()
    plan, totals, is_undone = model.solve(), [0.0, 0.0], False
    print("| edit | again | s | fresh | s |\n" + "| --- " * 5 + "|")
    for _ in range(EDITS):
        if is_undone or (handles and draw.random() < 1 / 3):
            model.remove(handle := handles.pop(-1 if is_undone else draw.randrange(len(handles))))
            edit = repr(handle).replace("added", "removed")
        else:
            constraint = drawn(model, plan, draw)
            while what_if and model.evaluate(constraint, plan):
                constraint = drawn(model, plan, draw)
            handles.append(model.add(constraint))
            edit = repr(handles[-1])
        print(f"| {edit} ", end="", flush=True)
        results, seconds = [], []
        for subject in (model, model.copy()):
            began = time.perf_counter()
            results.append(subject.solve(time_limit=TIME_LIMIT))
            seconds.append(time.perf_counter() - began)
        proved = [result for result in results if result.stop_reason == "proved"]
        assert len({result.objective for result in proved}) <= 1, results
        is_undone = results[0].status != "optimal" or bool(what_if and handles)
        plan = plan if is_undone else results[0]
        totals = [total + more for total, more in zip(totals, seconds, strict=True)]
        for result, taken in zip(results, seconds, strict=True):
            print(f"| {result.objective}, {result.status} | {taken:.1f} ", end="")
        print("|")
    print(f"| all | | {totals[0]:.0f} | | {totals[1]:.0f} |")


if __name__ == "__main__":
    main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 4 else sys.exit(__doc__)
