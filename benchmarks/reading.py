"""Time the reading of generated tables at two sizes, ten times apart, in each layout and format."""

import argparse
import csv
import tempfile
import time
from pathlib import Path

import openpyxl

import teamhire_cp as th


def listed(instance):
    return {
        "experts": [
            ["Name", "Rate", "Skills"],
            *([e.id, e.cost, "; ".join(e.skills)] for e in instance.experts),
        ],
        "projects": [
            ["Project", "Skills"],
            *([p.id, "; ".join(p.skills)] for p in instance.projects),
        ],
    }


def joined(instance):
    """People and their skills apart, with levels; projects with a row for each skill, and dates."""
    people = ([e.id, f"Person {e.id}", f"€{e.cost}/h", "80%"] for e in instance.experts)
    held = ([e.id, skill, 1 + len(skill) % 3] for e in instance.experts for skill in e.skills)
    asked = (
        [p.id, s, 2, "13/01/2027", "4 Jun 2027", "20%"] for p in instance.projects for s in p.skills
    )
    return {
        "staff": [["Staff ID", "Name", "Rate", "FTE"], *people],
        "skills": [["Staff ID", "Skill", "Level"], *held],
        "projects": [["Project", "Skill", "Min level", "Start", "End", "Allocation"], *asked],
    }


def matrix(instance):
    skills = sorted({skill for expert in instance.experts for skill in expert.skills})
    rows = ([e.id, e.cost, *("x" * (s in e.skills) for s in skills)] for e in instance.experts)
    return listed(instance) | {"experts": [["Name", "Rate", *skills], *rows]}


def as_csv(tables, path):
    path.mkdir()
    for name, rows in tables.items():
        with open(path / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return path


def as_xlsx(tables, path):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path := path.with_suffix(".xlsx"))
    return path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experts", type=int, default=4477)
    parser.add_argument("--projects", type=int, default=2007)
    size = parser.parse_args()
    instances = [
        th.generate(
            "market",
            experts=n * size.experts,
            projects=n * size.projects,
            skills=300,
            feasible=False,
        )
        for n in (1, 10)
    ]
    print("| layout | format | seconds | at ten times the size |\n" + "| --- " * 4 + "|")
    for layout, write in ((listed, as_csv), (listed, as_xlsx), (joined, as_csv), (matrix, as_csv)):
        seconds = []
        for instance in instances:
            with tempfile.TemporaryDirectory() as folder:
                path, started = write(layout(instance), Path(folder, "firm")), time.perf_counter()
                assert len(th.read(path, use="all").experts) == len(instance.experts)
                seconds.append(f"{time.perf_counter() - started:.2f}")
        print(f"| {layout.__name__} | {write.__name__[3:]} | {' | '.join(seconds)} |", flush=True)


if __name__ == "__main__":
    main()
