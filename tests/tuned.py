"""Solving with other settings of the engine than a user gets."""

from dataclasses import replace

from teamhire_cp.explaining.frontier import frontier_of
from teamhire_cp.language.builder import specification_of
from teamhire_cp.running.clock import Clock
from teamhire_cp.running.options import Options
from teamhire_cp.running.tuning import Tuning
from teamhire_cp.solving.solve import solve_with

USUAL = Tuning()
# Even tiny problems go through the engine, with local searches as short as suits them.
ENGINE = Tuning(tiny_pairs=-1, usual_steps=100_000, people_for_cases=3, small_split_delay=0)
# They are also treated as large ones: all threads start at once, and the tree precedes the proof.
AS_IF_LARGE = replace(
    ENGINE, small_size=0, solo_seconds=0, quick_proof_effort=0, first_neighbourhood=2
)


def solve(model, tuning, **options):
    return solve_with(
        specification_of(model), Options(tuning=tuning, **options), Clock(), model._memory
    )


def frontier(model, a, b, tuning, **options):
    return frontier_of(specification_of(model), a, b, Options(tuning=tuning, **options))
