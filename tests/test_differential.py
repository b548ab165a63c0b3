import functools

import pytest
from differential import Case
from hostile_models import HostileModel
from own_models import OwnModel
from samples import seeds
from shaped_models import MiddleModel
from tight_models import SHAPES, TightModel

case_of, own_model = functools.cache(Case), functools.cache(OwnModel)
# Hostile models that get a false claim from a solver that is handed their numbers as they are.
MISLEADING = {
    "cpsat": [947, 1078, 1100, 1351, 1892],
    "scip": [39, 59, 112, 165, 215, 233, 269, 610, 709, 776, 838],
    "cvxpy": [39, 63, 101, 110, 220, 346, 426],
}


@pytest.mark.thorough
def test_claims_at_middle_size_match_the_plain_model(backend, dealt):
    for seed in [*dealt(range(8)), 359]:  # the last has a budget within the gap
        for how, _, faults in case_of(seed).trials(backend):
            assert not faults, how


@pytest.mark.parametrize("seed", range(3))
def test_own_models_at_middle_size_match_the_plain_model(seed, backend):
    for how, _, faults in own_model(seed).trials(backend):
        assert not faults, how


@pytest.mark.thorough
def test_shaped_models_at_middle_size_match_cpsats_own_constraints(backend, dealt):
    for seed in dealt([2, 28, 10, 13, 15, 25]):
        for how, _, faults in MiddleModel(seed).trials(backend):
            assert not faults, how


@pytest.mark.thorough
def test_tight_capacities_at_middle_size_match_the_plain_model(backend, dealt):
    for seed in dealt(range(len(SHAPES))):
        for how, _, faults in TightModel(seed).trials(backend):
            assert not faults, how


def test_hostile_numbers_match_exact_enumeration(backend):
    for seed in [*seeds(60), *MISLEADING[backend]]:
        for how, _, faults in HostileModel(seed).trials(backend):
            assert not faults, how
