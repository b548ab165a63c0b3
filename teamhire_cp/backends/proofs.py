"""What counts as a proof. Every run of a solver goes through `run`, and every bound through here.

A solver's bound, or its verdict of infeasibility, is believed only if

* it is about the whole program: backends never report the bounds of a sub-solve;
* every parameter of the user's merely steers the search. Those known to are listed below, and any
  other costs the proof, as it may fix variables, relax the model or loosen a tolerance;
* the program's numbers are within the solver's range, which `optimize` sees to;
* it stands clear of the solver's tolerances: see `whole_bound` and `Precision`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from teamhire_cp.backends.base import Backend, Listener, Outcome, Settings
from teamhire_cp.backends.ranges import FLOATING
from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.running.clock import Clock

RESOLUTION = 1e-9  # of a float objective, relative to its value and its largest weight

# CP-SAT's release is pinned, so its list can name the exceptions.
_STEERING = {
    "CP-SAT": r"(?!fix_variables_|mip_|debug_|subsolver_params|use_exact_lp_reason|only_solve_ip"
    r"|instantiate_all_|use_optional_variables|disable_constraint_exp|optimize_with_max_hs).*",
    "SCIP": r"(limits|heuristics|separating|cutselection|branching|nodeselection|presolving"
    r"|propagating|conflict|misc|randomization|display|table|visual|write|reading|timing|memory"
    r"|history|estimation|solvingphases|parallel|concurrent)/.*|lp/(?!check).*"
    r"|constraints/(?!countsols/).*|numerics/(boundstreps|pseudocost.*)",
    "HIGHS": r"presolve(_mode)?|parallel|threads|random_seed|run_crossover|objective_target"
    r"|.*_limit|output_flag|log_.*|timeless_log|write_.*|solution_file|(simplex|hipo)_.*"
    r"|mip_(?!feasibility_tolerance).*",
    "SCIPY": r"disp|presolve|node_limit|time_limit|mip_rel_gap|method",
    "GUROBI": r"(?i)(time|node|solution|work|iteration|mem|softmem)limit|mipgap|seed|threads"
    r"|outputflag|log.*|mipfocus|heuristics|.*cuts|presolve|(node)?method|symmetry|numericfocus",
    "CPLEX": r"timelimit|randomseed|threads|parallel|mip\.tolerances\.mipgap"
    r"|mip\.(limits|cuts|strategy|display).*|emphasis\..*|preprocessing\.(presolve|symmetry)",
}
# The defaults of some others; no more than that is harmless too.
_HARMLESS_UP_TO = {
    "fix_variables_to_their_hinted_value": False,
    "solve_relaxation": False,
    "mip_feasibility_tolerance": 1e-6,
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-7,
    "numerics/feastol": 1e-6,
    "numerics/dualfeastol": 1e-7,
    "numerics/epsilon": 1e-9,
    "numerics/sumepsilon": 1e-6,
}


def doubtful(solver: str, parameters: Mapping[str, Any]) -> list[str]:
    """Return the parameters under which a solver proves nothing."""

    def harmless(name: str, value: Any) -> bool:
        if name in _HARMLESS_UP_TO:
            return isinstance(value, int | float) and value <= _HARMLESS_UP_TO[name]
        return bool(re.fullmatch(_STEERING.get(solver, ""), name))

    return [name for name, value in parameters.items() if not harmless(name, value)]


def review(backend: Backend, settings: Settings, *, has_start: bool) -> list[str]:
    """Refuse wrong settings; return a warning for each that is ignored, or that costs the proof."""
    warnings = backend.review(settings, has_start=has_start)
    if names := doubts(backend, settings):
        solver = backend.solver_name(settings)
        warnings.append(f"with {', '.join(names)} set, {solver}'s bounds are not taken as proof")
    return warnings


def run(
    backend: Backend, settings: Settings, clock: Clock, start: Ints | None, listener: Listener
) -> Outcome:
    """Run a solver, and pass on only the bounds that can be believed."""
    if settings.is_in_range and not doubts(backend, settings):
        return backend.solve(settings, clock, start, listener)
    outcome = backend.solve(settings, clock, start, Listener(listener.solution))
    return replace(outcome, bound=-math.inf)


def beyond_range(backend: Backend, settings: Settings, consequence: str) -> str:
    """Return the warning for a program on which a solver is not believed."""
    solver, within = backend.solver_name(settings), backend.range
    return (
        f"some numbers are beyond the range in which {solver} is exact, so {consequence}; "
        f"weights and integers of well under {within.term:,} of their smallest step avoid that"
    )


def whole_bound(bound: float) -> int:
    """Round a bound on a whole number up, unless it is within tolerance of the one below."""
    return math.ceil(bound - min(0.4, 1e-4 + 1e-6 * abs(bound)))


class Precision(NamedTuple):
    """How finely a solver sees an objective that is not ours, once it is multiplied by `scale`."""

    scale: float = 1
    step: float = 1  # the least difference that matters; this and `largest` are scaled
    largest: float = 0  # 0 if the solver's arithmetic is exact

    @classmethod
    def of(cls, weights: Floats | None) -> Precision:
        """Choose a power of two that lifts the weights clear of absolute tolerances."""
        if weights is None or not weights.any():
            return cls()
        sizes = np.abs(weights[weights != 0])
        if sizes.max() < 2**53 and (sizes == np.rint(sizes)).all():
            scale, step = 1.0, float(np.gcd.reduce(sizes.astype(np.int64)))
        else:
            exponent = math.floor(math.log2(FLOATING.term) - math.log2(sizes.max()))
            scale, step = 2.0 ** min(exponent, 1000), float(sizes.min())
        return cls(scale, scale * step, scale * float(sizes.max()))

    def bound(self, value: float, claimed: float) -> float:
        """Return what a solver's claimed bound is worth: `value` itself, if that is proved."""
        noise = RESOLUTION * (self.largest + abs(value)) if self.largest else 0
        below_tolerance = self.largest and 0 < abs(value) < 1e-4
        if 4 * noise < self.step and claimed >= value - noise and not below_tolerance:
            return value
        return min(claimed, value) - (noise + 1e-6 if self.largest else 0)


def doubts(backend: Backend, settings: Settings) -> list[str]:
    """Return the parameters, given or set on the model, under which a backend proves nothing."""
    return doubtful(backend.solver_name(settings), {**backend.presets(), **settings.parameters})
