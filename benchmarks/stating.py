"""How long models take to state, and to compile to sparse rows.

usage: python benchmarks/stating.py INSTANCE MODELS.py

MODELS.py has a mapping `MODELS` from names to functions of a model and the instance's JSON data.
Those that its set `FROM_EMPTY` names start from an empty model, and the others from PCTH.
"""

import json
import runpy
import sys
import time
from pathlib import Path

import teamhire_cp as th
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.language.builder import specification_of
from teamhire_cp.language.noise import warnings_about


def main(instance_path: str, models_path: str) -> None:
    sys.path.insert(0, str(Path(models_path).parent))
    module = runpy.run_path(models_path)
    instance, data = th.read(instance_path), json.loads(Path(instance_path).read_bytes())
    print("| model | stating, s | compiling, s | auxiliary variables | side rows |")
    print("| --- " * 5 + "|")
    for name, state in module["MODELS"].items():
        began = time.perf_counter()
        model = th.Model(instance) if name in module.get("FROM_EMPTY", ()) else th.pcth(instance)
        state(model, data)
        stated = time.perf_counter()
        problem = compiled(spec := specification_of(model))
        list(warnings_about(spec))  # a solve does this too, before it starts
        times = f"{stated - began:.2f} | {time.perf_counter() - stated:.2f}"
        print(f"| {name} | {times} | {len(problem.definitions):,} | {len(problem.rows):,} |")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
