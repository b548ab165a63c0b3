"""Models with variables of one person, of one project or of everything, through the engine."""

from dataclasses import replace

import tuned
from samples import seeds
from shaped_models import middle_instance, shaped_model

import teamhire_cp as th


def test_they_match_enumeration(backend, dealt):
    for case in map(shaped_model, dealt(seeds(120))):
        tuning = tuned.AS_IF_LARGE if case.seed % 2 else tuned.ENGINE
        threads = 1 + case.seed % 5 // 4
        case.assert_exact(tuned.solve(case.model()[0], tuning, backend=backend, threads=threads))


def with_a_hard_constraint():
    instance = middle_instance(0)
    model, people = th.pcth(instance), list(instance.expert_by_id)
    halves = [model.assigned(people[first::2]) for first in range(2)]
    model.add(abs(halves[0] - halves[1]) >= 3, "uneven halves")
    model.add(model.hired() <= 40, "small team")
    return model


def test_a_gap_that_stays_wide_is_blamed_on_the_constraint_that_no_stage_could_use():
    tuning = replace(tuned.USUAL, seconds_to_blame=0)
    stuck = tuning.without("column generation", "whole model")
    (warning,) = tuned.solve(with_a_hard_constraint(), stuck, time_limit=1).warnings
    assert "could do little with uneven halves: it ties together" in warning
    assert not tuned.solve(with_a_hard_constraint(), tuning, gap=0.04).warnings


def test_the_whole_model_is_a_floor_when_no_other_stage_gets_anywhere():
    tuning = tuned.USUAL.without("column generation")
    tuning = replace(tuning, pairs_per_effort=float("inf"))
    result = tuned.solve(with_a_hard_constraint(), tuning, threads=1, gap=0.04)
    assert result.gap <= 0.04
    assert [e.stage for e in result.trace if e.found == "bound"][-1] == "whole model"
