"""Write the set in instances/benchmark, with a best team and a certificate for each instance."""

import argparse
import csv
from pathlib import Path

import teamhire_cp as th

FOLDER = Path(__file__).parent.parent / "instances/benchmark"
SEEDS = (1, 2, 3)
OPTIONS = "kind experts projects skills expert_skills project_skills costs limits"
FAMILIES = {
    "uniform": ("uniform", 300, 20, 60, (1, 6), (4, 12), (5, 100), (1, 3)),
    "market": ("market", 400, 60, 120, (1, 10), (1, 6), (5, 100), (1, 3)),
    "large-limits": ("market", 100, 200, 20, (1, 6), (1, 4), (10, 40), (5, 50)),
    "wide": ("market", 400, 8, 200, (1, 12), (20, 30), (5, 100), (1, 3)),
    "close-costs": ("uniform", 150, 20, 20, (1, 4), (3, 5), (100, 103), (1, 3)),
    "scarce": ("uniform", 80, 30, 40, (1, 6), (3, 6), (5, 100), (1, 3)),
    "cover": ("uniform", 500, 1, 150, (3, 10), (150, 150), (5, 100), None),
}


def instances():
    for family, shape in FAMILIES.items():
        options = dict(zip(OPTIONS.split(), shape, strict=True))
        for seed in SEEDS:
            yield family, seed, th.generate(**options, seed=seed).replace(name=f"{family}-{seed}")


def best_of(instance, seconds):
    """Solve from the stored result, unless its certificate shows that it is optimal."""
    path, proof = (FOLDER / "best" / f"{instance.name}.{suffix}" for suffix in ("json", "proof"))
    stored = th.read_result(path) if path.exists() else None
    if stored and proof.exists() and th.verify(instance, proof).bound == stored.cost:
        return stored
    result = th.solve(instance, time_limit=seconds, start=stored, certificate=proof)
    if stored and (stored.cost, stored.bound) == (result.cost, result.bound):
        return stored
    th.write_result(instance, result, path)
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    seconds = parser.parse_args().time_limit
    (FOLDER / "best").mkdir(parents=True, exist_ok=True)
    rows = [["instance", "family", "seed", "cost", "bound"]]
    for family, seed, instance in instances():
        th.write(instance, FOLDER / f"{instance.name}.json")
        best = best_of(instance, seconds)
        rows.append([instance.name, family, seed, f"{best.cost:g}", f"{best.bound:g}"])
        print(*rows[-1], flush=True)
    with (FOLDER / "index.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
