"""Random models with logic, extremes, soft constraints and two goals, against enumeration."""

import pytest
import tuned
from logical_models import logical_model
from read_back import optima_read_back
from samples import seeds

SEEDS = seeds(72)


@pytest.mark.parametrize("formulation", ["tuned", "textbook"])
def test_on_the_solver_alone(backend, dealt, formulation):
    statuses = set()
    for case in map(logical_model, dealt(SEEDS if formulation == "tuned" else SEEDS[:30])):
        model, _ = case.model()
        result = model.solve(backend=backend, formulation=formulation, threads=1)
        case.assert_exact(result)
        assert model.check(result) == []
        statuses.add(result.status)
    assert "optimal" in statuses


def test_forced_through_the_engine(backend, dealt):
    for case in map(logical_model, dealt(SEEDS)):
        tuning = tuned.ENGINE if case.seed % 4 > 1 else tuned.AS_IF_LARGE
        options = {"backend": backend, "threads": 1 + case.seed % 3 // 2}
        case.assert_exact(tuned.solve(case.model()[0], tuning, **options))


def test_as_native_models(backend, dealt):
    for case in map(logical_model, dealt(SEEDS)):
        if not case.has_long_numbers or backend == "cpsat":  # the others would prove nothing
            native = case.model()[0].to(backend, pairs="useful" if case.seed % 3 else "all")
            case.assert_exact(native.solve(threads=1), goals=1)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_as_files(suffix, tmp_path):
    for case in map(logical_model, SEEDS[:30]):
        if not case.has_long_numbers:
            case.model(goals=1)[0].export(path := tmp_path / f"model{suffix}")
            best = case.optimum and case.goals[0][0] * case.optimum[0]
            assert optima_read_back(path) == pytest.approx((best, best)), case.seed
