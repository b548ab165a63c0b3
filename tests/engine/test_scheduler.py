"""The stages together."""

import functools
from collections import Counter

import pytest
import tuned
from engine_cases import search_of
from samples import seeds

import teamhire_cp as th
from teamhire_cp.engine.scheduler import run_stages
from teamhire_cp.engine.stage import Shared, Stage, Work
from teamhire_cp.engine.stages import OPENING, SCHEDULED
from teamhire_cp.engine.stages.greedy import Greedy
from teamhire_cp.running.clock import Clock, Stopped
from teamhire_cp.running.tuning import Tuning

NEEDED = ("column generation", "proof")


@functools.cache
def market_and_its_optimum(seed):
    sizes = {"skills": 7, "expert_skills": (1, 3), "project_skills": (3, 4)}
    instance = th.generate("market", experts=40, projects=9, seed=seed, **sizes)
    return instance, th.solve(instance, formulation="strong").cost


@pytest.mark.parametrize("threads", [1, 3, 8])
def test_all_stages_together_match_the_whole_model(backend, threads):
    for instance, least in map(market_and_its_optimum, seeds(3)):
        result = tuned.solve(th.pcth(instance), tuned.AS_IF_LARGE, backend=backend, threads=threads)
        assert (result.status, result.cost) == ("optimal", least)


@pytest.mark.parametrize(
    "name", [stage.name for stage in OPENING + SCHEDULED if stage.name not in NEEDED]
)
@pytest.mark.thorough
def test_the_proof_does_not_rest_on_any_other_stage(name):
    instance, least = market_and_its_optimum(0)
    result = tuned.solve(th.pcth(instance), tuned.AS_IF_LARGE.without(name), threads=1)
    assert (result.status, result.cost) == ("optimal", least)
    assert name not in {report.stage for report in result.stages}


def test_one_thread_repeats_every_step():
    model = th.pcth(th.generate(experts=300, projects=45, skills=40, project_skills=(4, 6)))
    runs = [tuned.solve(model.copy(), tuned.AS_IF_LARGE, threads=1, gap=0.015) for _ in range(2)]
    first, second = ([entry[1:] for entry in run.trace] for run in runs)
    assert first == second
    assert len({stage for stage, *_ in first}) > 3
    assert runs[0].assignments == runs[1].assignments


def test_a_new_stage_needs_only_its_class_and_gets_time_by_its_gains():
    class Idle(Stage):
        name = "idle"

        def run(self):
            calls[self.name] += 1
            return Work(1)

    class Rising(Idle):
        name = "rising"

        def run(self):
            self.search.raise_bound(self.search.incumbent.bound + 1)
            if calls[self.name] == 30:
                self.search.clock.stop("finished")
            return super().run()

    class Waiting(Idle):
        name = "waiting"

        def applies(self):
            return False

    experts = [th.Expert("ana", 100, ["a"]), th.Expert("bo", 101, ["a", "b"])]
    search, calls = search_of(th.pcth(th.Instance(experts, [th.Project("p", ["a"])]))), Counter()
    search.clock = Clock()
    search.raise_bound(0)
    with pytest.raises(Stopped):
        run_stages(search, [Greedy], [Idle, Rising, Waiting], Shared())
    assert calls["rising"] > 1.5 * calls["idle"] > calls["waiting"] == 0
    assert search.incumbent.gap_closed["rising"] > 0.3


def test_every_share_is_that_of_a_stage():
    assert set(Tuning().shares) <= {stage.name for stage in SCHEDULED}
