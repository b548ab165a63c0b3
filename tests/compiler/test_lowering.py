"""The rows mean what the user wrote, and there are no more of them than need be."""

import itertools
import pickle

import numpy as np
import pytest
from logical_models import logical_model
from samples import seeds

import teamhire_cp as th
from teamhire_cp.compiler.compiling import compiled
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.compiler.referee import Referee
from teamhire_cp.language import pool
from teamhire_cp.language.builder import specification_of
from teamhire_cp.language.expressions import DEEPEST_NESTING


def lowered(model):
    return compiled(specification_of(model), by_pair=True)


def test_with_its_derived_values_a_plan_meets_the_rows_just_if_it_meets_the_constraints():
    verdicts = set()
    for case in map(logical_model, seeds(60)):
        spec = specification_of(case.model(goals=1)[0])
        referee = Referee(spec, problem := compiled(spec, by_pair=True, all_pairs=True))
        stated = formulate(
            problem, np.arange(problem.n_experts * (problem.n_kinds + 1)), by_pair=True
        )
        holds, draw = stated.program.checker(), np.random.default_rng(case.seed)
        for _ in range(40):
            team = [e for e in case.instance.expert_by_id if draw.random() < 0.8]
            staff = {
                p: [e for e in team if draw.random() < 0.5] for p in case.instance.project_by_id
            }
            own = {name: int(draw.choice(span)) for name, span in case.ranges.items()}
            plan, values = (
                referee.plan_of(team, staff, own),
                np.zeros(stated.program.n_columns, int),
            )
            values[stated.columns_of(problem.pairs_of(plan))] = values[stated.hire[plan.team]] = 1
            values[stated.own.columns] = plan.values
            as_result = th.Result(status="feasible", team=team, assignments=staff, values=own)
            loss, value = case.reached(as_result, case.goals[:1]), problem.value_of(plan)
            limit = problem.objective_limit
            verdicts.add(is_valid := holds(values) and (limit is None or value <= limit))
            assert is_valid == (loss is not None), case.seed
            assert not is_valid or problem.real(value) * case.goals[0][0] == loss[0], case.seed
    assert verdicts == {True, False}


def of_integers(paper):
    model = th.Model(paper)
    return model, model.integer("x", 0, 1000), model.integer("y", 0, 1000)


@pytest.mark.parametrize(
    ("constraint", "variables", "rows"),
    [
        (lambda m, x, y: (x >= 1) | (y >= 3), 0, [([1, 3], 3)]),
        (lambda m, x, y: (x >= 2) | (y >= 3), 1, [([-3, 1], 0), ([1, 2], 2)]),
        (lambda m, x, y: m.max(x, y) >= 1, 0, [([1, 1], 1)]),
        (lambda m, x, y: abs(x - y) < 3, 0, [([-1, 1], -2), ([-1, 1], -2)]),
        (lambda m, x, y: m.min(x, y, 5) >= 2, 0, [([1], 2), ([1], 2)]),
        (lambda m, x, y: (x >= 0) | (y >= 3), 0, []),
    ],
)
def test_the_rows_of_simple_statements(paper, constraint, variables, rows):
    model, x, y = of_integers(paper)
    model.add(constraint(model, x, y))
    problem = lowered(model)
    assert len(problem.definitions) == variables
    assert [(sorted(row.terms.values()), row.least) for row in problem.rows.stated] == rows


def test_a_big_m_is_no_larger_than_limits_and_other_constraints_allow(agency):
    model, expert = th.pcth(agency), next(e for e in agency.experts if e.limit == 3)
    size = model.assigned(projects="shop")
    model.add(size <= 6)
    model.minimize((model.assigned(expert.id) >= 1) + (size >= 3))
    rows = lowered(model).rows.stated[1:]
    assert [max(row.terms.values()) for row in rows] == [3, 4]


def test_equal_subexpressions_share_a_variable_and_each_side_is_bound_only_if_it_is_used(paper):
    model, x, y = of_integers(paper)
    model.minimize(2 * model.max(x, y) + model.max([y, x]) + (x >= 5) + (2 * x > 9))
    problem = lowered(model)
    assert (len(problem.definitions), len(problem.rows)) == (2, 3)
    model.add(y >= (x < 5))
    problem = lowered(model)
    assert (len(problem.definitions), len(problem.rows)) == (2, 5)


def test_together_has_rows_only_for_those_who_are_of_use_and_one_for_all_their_partners():
    instance = th.generate(experts=60, projects=8, skills=60, seed=1)
    model, pairs = th.pcth(instance), itertools.combinations(instance.expert_by_id, 2)
    model.minimize(model.cost + model.together(dict.fromkeys(pairs, 1)))
    useful = lowered(th.pcth(instance)).useful_pairs()
    assert 0 < len(lowered(model).rows) < len(useful) < 60 * 8


def test_a_start_with_needless_partners_is_valued_as_it_is_returned(paper):
    model = th.pfth(paper)
    friction = model.together(dict.fromkeys(itertools.combinations("ABCDEFGH", 2), 1))
    model.minimize(model.cost + friction)
    result = model.solve(start=dict.fromkeys("1234", tuple("ABCDEFGH")), time_limit=0)
    assert result.objective == model.evaluate(model.cost + friction, result)


STEPS = {
    "max": lambda m, x, e: m.max(x + m.hired(e) - m.assigned(e), 0),
    "min": lambda m, x, e: -m.min(x + m.hired(e), 2),
    "product": lambda m, x, e: m.hired(e) * (x + m.assigned(e)),
    "!=": lambda m, x, e: x + m.hired(e) != m.assigned(e),
    "xor": lambda m, x, e: ~(x ^ m.hired(e) ^ m.assigned(e, "1") ^ m.assigned(e, "2")),
    "logic": lambda m, x, e: (x | m.hired(e)) if x.depth % 2 else (x & m.assigned(e, "1")),
    "shared": lambda m, x, e: (x | m.hired(e)) & (x | m.assigned(e, "1")),
}


@pytest.mark.parametrize("step", STEPS)
def test_the_deepest_nesting_is_compiled_printed_and_pickled_and_deeper_is_refused(paper, step):
    model = th.pcth(paper)
    levels = [model.hired("A")]
    with pytest.raises(th.InputError, match=f"may nest {DEEPEST_NESTING} deep"):  # noqa: PT012
        for expert in itertools.cycle("BCDEFGH"):
            levels.append(STEPS[step](model, levels[-1], expert))
    model.minimize(model.cost - levels[-1])
    model = pickle.loads(pickle.dumps(model))
    assert len(repr(model)) < 5000
    assert len(lowered(model).rows) < 20 * DEEPEST_NESTING
    assert model.solve(gap=1).has_team


def test_a_long_chain_is_not_deep(paper):
    model, flags = th.Model(paper), None
    either = odd = model.boolean("first")
    for number in range(300):
        flags = model.boolean(f"flag {number}")
        either, odd = either | flags, odd ^ flags
    model.add([either, odd])
    assert sum(model.solve(gap=1).values.values()) % 2 == 1


def test_a_model_that_is_too_large_is_refused(paper, monkeypatch):
    monkeypatch.setattr(pool, "MOST_ATOMS", 5)
    model = th.pcth(paper)
    model.maximize(sum(model.hired() >= n for n in range(1, 8)))
    with pytest.raises(th.InputError, match="more than 5 conditions"):
        model.solve()


def test_a_native_model_of_useful_pairs_has_no_variable_for_the_others_being_together(paper):
    model = th.pcth(paper)
    model.minimize(model.cost + model.together({("C", "D"): 3, ("C", "H"): 1}))
    sizes = [len(model.to("scip", pairs=pairs).model.getVars()) for pairs in ("useful", "all")]
    plain = [len(th.pcth(paper).to("scip", pairs=p).model.getVars()) for p in ("useful", "all")]
    assert sizes[0] - plain[0] < sizes[1] - plain[1] == len(paper.projects)
