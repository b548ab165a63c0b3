import functools

import pytest
from differential import Case

case_of = functools.cache(Case)


@pytest.mark.parametrize("seed", [*range(7), 359])  # the last has a budget within the gap
def test_claims_at_middle_size_match_the_plain_model(seed, backend):
    for how, _, faults in case_of(seed).trials(backend):
        assert not faults, how
