"""Time solves with a certificate, and the verifier on what they write.

A problem is a file, or a suite or a shape of shapes.py. Run nothing else meanwhile. It needs Linux
or macOS, for the verifier's memory.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from shapes import SHAPES, SUITES

import teamhire_cp as th
from teamhire_cp.certificates import verifier

COLUMNS = "problem,status,cost,bound,gap,seconds,steps,MB,seconds to verify,GB"
# A child's peak memory starts at its parent's, so a small process starts the verifier.
MEASURING = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def row(name, instance, time_limit):
    with tempfile.TemporaryDirectory() as folder:
        data, proof = Path(folder, "instance.json"), Path(folder, "proof")
        th.write(instance, data)
        start = time.perf_counter()
        result = th.solve(instance, time_limit=time_limit, certificate=proof)
        solved = time.perf_counter()
        command = [sys.executable, "-c", MEASURING, sys.executable, verifier.__file__, data, proof]
        verdict, peak = subprocess.check_output(command, text=True).splitlines()
        verified, content = time.perf_counter(), proof.read_bytes()
    shown = json.loads(verdict)
    assert [shown[key] for key in ("status", "cost")] == [result.status, result.cost]
    cells = [name, shown["status"], shown["cost"], shown["bound"], f"{result.gap or 0:.2%}"]
    cells += f"{solved - start:.1f}", content.count(b'"price"'), f"{len(content) / 1e6:.2f}"
    cells += (
        f"{verified - solved:.1f}",
        f"{int(peak) / (1e9 if sys.platform == 'darwin' else 1e6):.2f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=["proofs"], help=", ".join(SUITES))
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    print(f"| {COLUMNS.replace(',', ' | ')} |\n{'| --- ' * len(COLUMNS.split(','))}|")
    for name in (name for asked in given.problems for name in SUITES.get(asked, [asked])):
        instance = SHAPES[name]().instance if name in SHAPES else th.read(name)
        print(row(Path(name).stem, instance, given.time_limit), flush=True)


if __name__ == "__main__":
    main()
