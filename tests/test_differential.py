import functools

import pytest
from differential import Case
from own_models import OwnModel

case_of, own_model = functools.cache(Case), functools.cache(OwnModel)


def test_claims_at_middle_size_match_the_plain_model(backend, dealt):
    for seed in [*dealt(range(8)), 359]:  # the last has a budget within the gap
        for how, _, faults in case_of(seed).trials(backend):
            assert not faults, how


@pytest.mark.parametrize("seed", range(3))
def test_own_models_at_middle_size_match_the_plain_model(seed, backend):
    for how, _, faults in own_model(seed).trials(backend):
        assert not faults, how
