import random
from contextlib import suppress
from dataclasses import replace

import pytest
import transcription
from enumeration import assert_exact, feasible, price, teams
from samples import seeds, small

import teamhire_cp as th
from teamhire_cp.paper import search
from teamhire_cp.paper.methods import SEARCHES
from teamhire_cp.running.clock import Stopped
from teamhire_cp.running.options import GREEDIES, SIMILARITIES
from teamhire_cp.solving import run


def set_cover(seed):
    r = random.Random(seed)
    skills = "abcdefghi"[: r.randint(4, 9)]
    experts = [
        th.Expert(f"e{n}", r.randint(1, 9), r.sample(skills, r.randint(1, 3))) for n in range(9)
    ]
    return th.Instance(experts, [th.Project("p", sorted({s for e in experts for s in e.skills}))])


def cheapest_cover(instance):
    bit = {skill: 1 << place for place, skill in enumerate(instance.projects[0].skills)}
    teams = [(0, 0)]  # every one, as its cost and its skills
    for expert in instance.experts:
        brought = sum(map(bit.get, expert.skills))
        teams += [(cost + expert.cost, skills | brought) for cost, skills in teams]
    return min(cost for cost, skills in teams if skills == sum(bit.values()))


@pytest.fixture
def _in_this_thread(monkeypatch):
    """Starting a thread to supervise takes a third of the time of such small solves."""

    def unsupervised(clock, work):
        with suppress(Stopped):
            work()

    monkeypatch.setattr(run, "supervise", unsupervised)


def drawn(seed):
    """An awkward instance, or now and then one that is large enough to have many ties."""
    sizes = {"skills": 10, "project_skills": (1, 4), "expert_skills": (1, 4), "costs": (0, 6)}
    if seed % 10:
        return small(seed)
    return th.generate("market", experts=40, projects=12, seed=seed, **sizes)


@pytest.mark.usefixtures("_in_this_thread")
@pytest.mark.parametrize("method", GREEDIES)
@pytest.mark.thorough
def test_skills_that_no_project_asks_for_change_nothing(method):
    for seed in range(0, 400, 5):
        instance, r = drawn(seed), random.Random(seed)
        padded = instance.replace(
            experts=[
                replace(expert, skills=[*r.sample("UVWXYZ", r.randint(0, 6)), *expert.skills])
                for expert in instance.experts
            ]
        )
        options = {"method": method, "seed": seed, "similarity": SIMILARITIES[seed % 3]}
        one, other = th.solve(instance, **options), th.solve(padded, **options)
        assert replace(one, seconds=0) == replace(other, seconds=0)


def test_skill_utilisation_counts_only_required_skills():
    ana = th.Expert("ana", 1, ["python", "sql", "juggling"], 2)
    work = [th.Project("shop", ["python"]), th.Project("blog", ["sql"])]
    assert th.solve(th.Instance([ana], work)).metrics["skill_utilization"] == 2 / (2 * 2)


@pytest.mark.usefixtures("_in_this_thread")
@pytest.mark.parametrize("method", GREEDIES)
@pytest.mark.parametrize("similarity", SIMILARITIES)
def test_greedies_match_their_transcriptions(method, similarity):
    outcomes = set()
    for seed in range(SIMILARITIES.index(similarity), 600, 3):
        instance = drawn(seed)
        result = th.solve(instance, method=method, seed=seed, similarity=similarity)
        expected = transcription.Greedy(instance, seed, similarity).run(method)
        assert (result.assignments if result.has_team else None) == expected
        assert th.check(instance, result) == []
        assert result.bound is None
        assert result.status != "infeasible" or not feasible(instance)
        outcomes.add((result.status, result.stop_reason))
    assert outcomes == {("feasible", "finished"), ("unknown", "dead-end"), ("infeasible", "proved")}


@pytest.mark.usefixtures("_in_this_thread")
@pytest.mark.thorough
def test_searches_equal_the_exact_optimum_on_many_covers():
    for seed in seeds(2000):
        instance = set_cover(seed)
        others = {0: ["exact"], 5: ["brute-force"]}.get(seed % 10, [])
        results = [th.solve(instance, method=m, problem="pfth") for m in ("lpa", *others)]
        assert {(result.status, result.cost) for result in results} == {
            ("optimal", cheapest_cover(instance))
        }


@pytest.mark.parametrize("method", SEARCHES)
def test_searches_on_awkward_instances(method):
    for seed in seeds(300):
        assert_exact(small(seed), th.solve(small(seed), method=method), "pfth")


def test_the_papers_integer_program_on_awkward_instances(backend):
    for seed in seeds(45):
        result = th.solve(small(seed), method="paper-ip", backend=backend)
        assert_exact(small(seed), result, "pfth")
        assert result.backend == backend
        assert not any("does not use" in warning for warning in result.warnings)


def test_lpa_matches_its_transcription():
    for seed in seeds(150):
        assert th.solve(set_cover(seed), method="lpa").cost == transcription.lpa(set_cover(seed))


@pytest.mark.parametrize("method", SEARCHES)
def test_searches_stop_at_the_time_limit(method, hard):
    result = th.solve(hard, method=method, time_limit=0.3)
    assert result.stop_reason == "time-limit"
    assert result.status in ("feasible", "unknown")


def test_memory_guard_keeps_the_opening_team(hard, monkeypatch):
    monkeypatch.setattr(search, "MEMORY_GUARD", 100_000)
    result = th.solve(hard, method="lpa")
    assert (result.status, result.stop_reason) == ("feasible", "memory-limit")


def test_methods_say_what_they_cannot_do(paper):
    with pytest.raises(th.InputError, match="solves only pfth"):
        th.solve(paper, method="lpa", problem="pcth")
    result = th.solve(paper, method="expert-greedy", backend="scip", gap=0.1)
    assert result.warnings == ("expert-greedy does not use: backend, gap",)
    for method in ("exact", "lpa"):
        result = th.solve(paper, method=method, similarity="cosine")
        assert result.warnings == (f"{method} does not use: similarity",)
    with pytest.raises(th.InputError, match="jaccard"):
        th.solve(paper, method="expert-greedy", similarity="dice")


def test_running_example_has_the_facts_of_the_prose(paper):
    skills = {expert.id: set(expert.skills) for expert in paper.experts}
    assert [expert.cost for expert in paper.experts] == [5, 10, 3, 6, 4, 5, 3, 4]
    assert skills["A"] <= skills["H"]
    assert skills["E"] <= skills["G"]
    assert set().union(*(skills[x] for x in "AFG")) == set("abcdef")
    assert th.solve(paper, problem="pfth").team == tuple("CGH")
    assert not any(team <= set("AEFG") for team in teams(paper))
    assert set("ACDEFH") in teams(paper)
    assert [team for team in teams(paper) if price(paper, team) <= 21] == [set("CDFGH")]
    pinned = paper.with_rules(
        *(th.rules.Pin(x, "2") for x in "DFG"), th.rules.MaxProjectSize("2", 3)
    )
    assert th.solve(pinned).cost == 21
