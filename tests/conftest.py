import gc

import pytest

import teamhire_cp as th

gc.set_threshold(20_000)  # with all the libraries loaded, each full collection is slow


@pytest.fixture(params=["cpsat", "scip", "cvxpy"])
def backend(request):
    return request.param


@pytest.fixture(scope="session")
def agency():
    return th.read("example:agency")


@pytest.fixture(scope="session")
def paper():
    return th.read("example:paper")


@pytest.fixture(scope="session")
def hard():
    """An instance that takes far longer to prove than any test waits."""
    return th.generate(experts=1000, projects=100, seed=3)
