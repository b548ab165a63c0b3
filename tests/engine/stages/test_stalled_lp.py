"""An LP that ends short of solved is noticed, and finished."""

from dataclasses import replace

import pytest
from engine_cases import TUNING, search_of, solved_lp
from shaped_models import middle_instance

import teamhire_cp as th
from teamhire_cp.engine.bound.master import Master
from teamhire_cp.engine.stages.stalled_lp import StalledLp


def test_it_goes_on_to_the_bound_of_a_solved_lp_and_starts_the_tree_again():
    model = th.pcth(middle_instance(1))
    solved = solved_lp(search_of(model, replace(TUNING, few_pairs=0)))
    assert solved.stalled is None
    shared = solved_lp(search := search_of(model, replace(TUNING, few_rounds=1)))
    stage, first_tree = StalledLp(search, shared), shared.tree
    assert stage.applies()
    while stage.applies():
        stage.run()
    assert shared.relaxation.bound > 0.95 * solved.relaxation.bound > first_tree.lowest_bound
    assert shared.tree.lowest_bound == shared.relaxation.bound


def test_the_interior_point_method_closes_the_masters_gap():
    master = Master(search_of(th.pcth(middle_instance(1))))
    while len((last := master.solve(0, exactly=True)).entering):
        master.grow(last, drop=False, cut=False)
    assert last.bound == pytest.approx(last.objective, rel=1e-6)
