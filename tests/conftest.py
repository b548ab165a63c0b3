import gc
import inspect
import reprlib

import pytest
import samples

import teamhire_cp as th
from teamhire_cp.engine.stages import SCHEDULED

gc.set_threshold(20_000)  # with all the libraries loaded, each full collection is slow

BACKENDS = ["cpsat", "scip", "cvxpy"]


class _Short(reprlib.Repr):
    def repr_instance(self, value, level):
        is_plain = value is None or isinstance(value, int | float)
        return repr(value) if is_plain else type(value).__name__


_SHORT = _Short()


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="all tests, seeds and backends")


def pytest_configure(config):
    samples.THOROUGH = config.getoption("thorough")
    config.addinivalue_line("markers", "thorough: it is slow, so it runs only with --thorough")


def pytest_runtest_setup(item):
    if item.get_closest_marker("thorough") and not samples.THOROUGH:
        pytest.skip("it runs with --thorough")


def pytest_make_parametrize_id(val):
    """Name a case by its values, where pytest would only number it."""
    if getattr(val, "__name__", "") == "<lambda>":
        return " ".join(inspect.getsource(val).partition("lambda")[2].split())[:50]
    if isinstance(val, dict | list | tuple | set):
        return _SHORT.repr(val)[:60]
    is_named = val is None or isinstance(val, str | bytes | int | float) or hasattr(val, "__name__")
    return None if is_named else type(val).__name__


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _compiled_code():
    """A search is the same in every run only once its code is compiled."""
    kernels = [kernel for stage in SCHEDULED for kernel in stage.kernels]
    for patience in (0, 300):
        ready = [kernel.ready(patience) for kernel in kernels]
    assert all(ready)


@pytest.fixture(params=BACKENDS)
def backend(request):
    return request.param


@pytest.fixture
def dealt(backend):
    """Deal cases out among the backends, in an order unrelated to the kinds that seeds cycle by."""

    def share(cases):
        for number, case in enumerate(cases):
            turn = BACKENDS[(number + number // 3 + number // 9 + number // 27) % len(BACKENDS)]
            if turn == backend or samples.THOROUGH:
                yield case

    return share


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
