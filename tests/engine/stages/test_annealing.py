"""When the annealer runs, how hot, and for how long."""

import pytest
from engine_cases import relax, search_of

import teamhire_cp as th
from teamhire_cp.engine.stage import LpState, Shared
from teamhire_cp.engine.stages.annealing import Annealing, growth, heat
from teamhire_cp.running.tuning import Tuning


def test_very_rough_duals_get_one_short_run_and_final_ones_full_runs():
    search = search_of(th.pcth(th.generate(experts=100, projects=12, skills=20)))
    shared = Shared(root=relax(search))
    stage = Annealing(search, shared)
    assert not stage.applies()
    shared.lp = LpState.VERY_ROUGH
    assert stage.applies()
    early = stage.run()
    assert search.incumbent.best
    assert not stage.applies()
    shared.lp = LpState.ROUGH
    assert stage.applies()
    shared.lp = LpState.SOLVED
    assert stage.run().effort > early.effort


@pytest.mark.parametrize(
    ("failures", "steps_per_need", "temperature", "longer"),
    [
        pytest.param(0, 1000, 1, 2, id="too short to meet its needs"),
        pytest.param(1, 2000, 1, 1.25, id="failed, but too short to cool from hot"),
        pytest.param(0, 9000, 1, 1.25, id="gained"),
        pytest.param(1, 9000, 2, 1.25, id="failed once"),
        pytest.param(2, 9000, 1, 1.25, id="failed when hot too"),
    ],
)
def test_the_next_run(failures, steps_per_need, temperature, longer):
    assert heat(failures, steps_per_need, Tuning()) == temperature
    assert growth(steps_per_need, Tuning()) == longer


def test_a_small_problem_starts_hot_and_tries_the_usual_heat_after_a_failure():
    first, second = (heat(failures, 9000, Tuning(), is_small=True) for failures in range(2))
    assert first > second == 1
