"""The stages for packing and shift scheduling."""

import itertools

import numpy as np
import pytest
from engine_cases import search_of, shifts
from samples import seeds
from tuned import ENGINE, solve

import teamhire_cp as th
from teamhire_cp.engine.stage import Shared
from teamhire_cp.engine.stages import conflict_clique
from teamhire_cp.engine.stages.conflict_clique import ConflictClique
from teamhire_cp.engine.stages.greedy import Greedy
from teamhire_cp.engine.stages.peak_load import peak_load_bound
from teamhire_cp.engine.stages.rescheduling import Rescheduling


def small(seed):
    """Shifts on even seeds and packing on odd ones, now and then with someone who has no limit."""
    r = np.random.default_rng(seed)

    def project(name):
        start, skill = int(r.integers(6)), [str(r.choice(list("abcd")))]
        if seed % 2:
            return th.Project(name, skill, load=int(r.integers(2, 9)))
        return th.Project(name, skill, start=start, end=start + int(r.integers(4)))

    limits = (r.integers(8, 13, 5) if seed % 2 else np.ones(5, dtype=int)).tolist()
    limits[0] = None if seed % 5 == 0 else limits[0]
    skills = [r.choice(list("abcd"), 3).tolist() for _ in limits]
    experts = [th.Expert(f"e{n}", int(r.integers(1, 6)), skills[n], limits[n]) for n in range(5)]
    return th.Instance(experts, [project(f"p{n}") for n in range(6)])


def optimum(instance):
    """Try every way to give each project to one of its skill's holders."""
    experts, projects, costs = instance.experts, instance.projects, []
    holders = [[e for e in experts if set(p.skills) <= set(e.skills)] for p in projects]

    def fits(expert, own):
        at = [[p for p in own if p.start is None or p.start <= t <= p.end] for t in range(6)]
        return expert.limit is None or max(sum(p.load for p in now) for now in at) <= expert.limit

    for chosen in itertools.product(*holders):
        team = {e: [p for p, who in zip(projects, chosen, strict=True) if who is e] for e in chosen}
        if all(itertools.starmap(fits, team.items())):
            costs.append(sum(e.cost for e in team))
    return min(costs, default=None)


def timetables(count):
    """Yield the searches of feasible instances of this shape, with their optima in units."""
    for seed in seeds(count):
        if (least := optimum(small(seed))) and (
            search := search_of(th.pcth(small(seed)))
        ).timetable:
            yield search, least / search.problem.unit


def test_no_clique_bounds_above_the_optimum_and_some_beat_the_peak_load():
    gains = 0
    for search, least in timetables(150):
        ConflictClique(search, Shared()).run()
        assert search.incumbent.bound <= least
        gains += search.incumbent.bound > peak_load_bound(search.problem)
    assert gains


def test_the_search_finds_the_largest_clique():
    r = np.random.default_rng(0)
    sharing = np.triu(r.random((14, 14)) < 0.3, 1)
    sharing |= sharing.T
    every = np.array(list(itertools.product((0, 1), repeat=14)))
    cliques = every[((every @ sharing) * every).sum(axis=1) == 0]
    found = conflict_clique.largest_clique(sharing, np.zeros(14, dtype=bool), r)
    assert found.tolist() in cliques[cliques.sum(axis=1) == cliques.sum(axis=1).max()].tolist()


def test_rescheduling_alone_finds_the_optimum():
    gaps = []
    for search, least in timetables(90):
        stage = Rescheduling(search, Shared())
        for _ in range(6):
            stage.run()
        gaps.append(search.incumbent.value - least)
    assert len(gaps) > 10
    assert not any(gaps)


def test_a_solve_through_the_engine_is_exact(backend, dealt):
    for seed in dealt(seeds(24)):
        result = solve(th.pcth(small(seed)), ENGINE, backend=backend, threads=1)
        assert result.status in ("optimal", "infeasible")
        assert result.objective == optimum(small(seed))


def test_shifts_go_to_as_few_as_the_busiest_moment_needs():
    search = search_of(th.pcth(shifts(0)))
    search.raise_bound(peak_load_bound(search.problem))
    stage = Rescheduling(search, Shared())
    for _ in range(3):
        stage.run()
    assert search.incumbent.goal == "proved"


@pytest.mark.parametrize("seed", range(3))
def test_the_first_team_needs_no_more_people_than_first_fit_decreasing(seed):
    loads, bins = np.random.default_rng(seed).integers(20, 101, 400).tolist(), []
    for load in sorted(loads, reverse=True):
        bins += [] if any(load <= room for room in bins) else [150]
        bins[next(n for n, room in enumerate(bins) if load <= room)] -= load
    experts = [th.Expert(f"e{n}", 1, ["x"], 150) for n in range(len(bins))]
    projects = [th.Project(f"p{n}", ["x"], load=load) for n, load in enumerate(loads)]
    search = search_of(th.pcth(th.Instance(experts, projects)))
    Greedy(search, Shared()).run()
    assert search.incumbent.value <= len(bins)
