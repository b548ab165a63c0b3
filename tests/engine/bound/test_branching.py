"""The tree's bound against enumeration."""

import math

import pytest
from engine_cases import cases, relax, search_of

import teamhire_cp as th
from teamhire_cp.engine.bound.branching import Tree
from teamhire_cp.engine.bound.master import Master
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.weights import RANGE_BITS


def test_the_tree_never_passes_the_optimum_and_reaches_it_unless_costs_are_capped():
    proved = 0
    for case in cases(140):
        relaxation = relax(case.search)
        if case.incumbent.bound < case.optimum:
            case.offer_worst_plan()
            Tree(relaxation).grow(1, case.search.raise_bound)
            assert case.incumbent.bound <= case.optimum
            if case.search.weights.cost.max() < 2**RANGE_BITS:
                assert case.incumbent.bound >= 0.999 * case.optimum
                proved += 1
    assert proved > 10


@pytest.mark.thorough
def test_the_tree_loses_no_node_if_no_split_can_be_rated(monkeypatch):
    monkeypatch.setattr(Tree, "_update_pseudo_costs", lambda *_: math.nan)
    for case in cases(60):
        relaxation = relax(case.search)
        case.offer_worst_plan()
        Tree(relaxation).grow(0.2, case.search.raise_bound)
        assert case.incumbent.bound <= case.optimum


def test_the_tree_counts_heads_where_people_are_alike():
    """In fractions, 13⅓ of these people would do, whichever of them is barred."""
    experts = [th.Expert(f"e{n}", 25, [f"s{n % 3}", f"s{(n + 1) % 3}"], 3) for n in range(90)]
    experts.append(th.Expert("odd", 26, ["s0", "s1", "s2"], 3))  # so that the unit is 1
    projects = [th.Project(f"p{n}", [f"s{n % 3}"]) for n in range(40)]
    search = search_of(th.pcth(th.Instance(experts, projects)))
    master = Master(search)
    Tree(Relaxation.of(master, master.solve(9))).grow(0.05, search.raise_bound)
    assert search.incumbent.bound == 14 * 25
