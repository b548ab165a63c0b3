"""The engine beside `--formulation strong`, on the tests' seeded models of ten projects.

usage: python benchmarks/floor.py [COUNT [FIRST_SEED [BACKEND]]]

The engine holds the floor if it proves all that `strong` does, in twice the time plus a second.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from shaped_models import MiddleModel

STRONG_LIMIT = 10


def main(count: str = "40", first: str = "0", backend: str = "cpsat") -> None:
    for formulation in ("strong", "tuned"):  # neither is to pay for loading the solver
        MiddleModel(0).solve(backend=backend, formulation=formulation, time_limit=3)
    proved, behind = 0, 0
    print("| seed | strong | s | engine | s | behind |\n" + "| --- " * 6 + "|")
    for seed in range(int(first), int(first) + int(count)):
        case = MiddleModel(seed)
        plain, plain_time = case.solve(
            backend=backend, formulation="strong", time_limit=STRONG_LIMIT
        )
        is_proved = plain.stop_reason == "proved"
        allowed = 2 * plain_time + 1 if is_proved else STRONG_LIMIT
        ours, our_time = case.solve(backend=backend, time_limit=allowed + 2 * is_proved)
        is_behind = is_proved and (ours.stop_reason != "proved" or our_time > allowed)
        proved, behind = proved + is_proved, behind + is_behind
        cells = [seed]
        for result, seconds in ((plain, plain_time), (ours, our_time)):
            cells += f"{result.objective} / {result.objective_bound}", f"{seconds:.1f}"
        cells.append("yes" * is_behind)
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print(f"\nThe engine is behind on {behind} of the {proved} that strong proves.")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) <= 4 else sys.exit(__doc__)
