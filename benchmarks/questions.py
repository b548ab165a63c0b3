"""Time the commands that plan the example firm and ask about its plan, from start to exit."""

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import teamhire_cp as th

FIRM = Path(__file__).parents[1] / "instances/firm.xlsx"
ANSWERS = {
    "use": "all",
    "pay": "full-time",
    "short-leave": 10,
    "salaried": "Staff",
    "signed": "Status=Signed",
}


def timed(*arguments):
    started = time.perf_counter()
    command = [sys.executable, "-m", "teamhire_cp", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return time.perf_counter() - started, json.loads(done.stdout)


def questions(firm, plan, count, seed):
    """Draw so many of each kind. People are asked about projects that they have the skills for."""
    r, out = random.Random(seed), set(plan.declined)
    pairs = [
        f"{expert.id}={project.group or project.id}"
        for project in firm.projects
        for expert in firm.experts
        if project.id not in out
        and expert.id not in plan.assignments[project.id]
        and all(expert.levels.get(skill, 0) >= level for skill, level in project.levels.items())
    ]
    deals = [key for key, parts in firm.engagement_by_id.items() if parts[0].id in out]
    asked = {"--why-not": pairs, "--lose": list(plan.team), "--take": deals}
    return {flag: r.sample(some, min(count, len(some))) for flag, some in asked.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", nargs="?", default=FIRM)
    parser.add_argument("--count", type=int, default=10, help="of each kind of question")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        answers, saved = Path(folder, "answers.json"), Path(folder, "plan.json")
        answers.write_text(json.dumps(ANSWERS))
        source = given.workbook, "--answers", answers
        seconds, plan = timed("solve", *source, "--gap", "1%", "--time-limit", 60, "-o", saved)
        print(f"The plan takes {seconds:.0f} s, and has a gap of {plan['gap']:.2%}.\n")
        firm = th.read(given.workbook, answers=answers)
        print("| question | asked | median seconds | most | with a plan | proved | most changes |")
        print("| --- " * 7 + "|")
        for flag, some in questions(firm, th.read_result(saved), given.count, given.seed).items():
            runs = [timed("explain", *source, "--plan", saved, flag, one) for one in some]
            times, found = [t for t, _ in runs], [run["answers"][0] for _, run in runs]
            figures = (
                *(len(runs), f"{statistics.median(times):.1f}", f"{max(times):.1f}"),
                *(sum(bool(a[key]) for a in found) for key in ("plan", "proved")),
                max(len(answer["changes"]) for answer in found),
            )
            print(f"| `{flag}` | {' | '.join(map(str, figures))} |", flush=True)


if __name__ == "__main__":
    main()
