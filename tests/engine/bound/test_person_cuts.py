"""No cut on one person's work excludes a best plan, and the cuts lift the bound."""

import itertools

import numpy as np
from busy_people import best_profit, busy, model_of
from engine_cases import relax, search_of
from samples import seeds
from tuned import ENGINE, solve

import teamhire_cp as th
from teamhire_cp.compiler.formulation import formulate
from teamhire_cp.engine.bound.cut_pool import CutPool
from teamhire_cp.engine.bound.person_cuts import separate_knapsacks, separate_switches
from teamhire_cp.engine.bound.pricing import Prices


def random_point(stated, random):
    """One with most people hired, and many pairs used fully or not at all."""
    point = np.clip(random.uniform(-0.4, 1.3, stated.program.n_columns), 0, 1)
    point[stated.hire.columns] = np.minimum(random.uniform(0.5, 2, len(stated.hire.keys)), 1)
    return point * stated.program.upper


def test_a_knapsack_cut_holds_for_all_work_that_fits():
    random, made = np.random.default_rng(0), 0
    for seed in seeds(200):
        problem = search_of(model_of(busy(seed))).problem
        stated, rows = formulate(problem, problem.useful_pairs()), problem.capacities.stated
        cuts = separate_knapsacks(stated, random_point(stated, random))
        work = np.array(list(itertools.product(*map(range, problem.copies + 1))))
        for expert, weights, most in zip(
            cuts.expert, cuts.weights.toarray(), cuts.most, strict=True
        ):
            own = rows.expert == expert
            fits = ((work @ rows.loads)[:, rows.group[own]] <= rows.room[own]).all(axis=1)
            assert (work[fits] @ weights).max() <= most, seed
            made += 1
    assert made > 30


def test_no_prices_of_the_cuts_give_a_bound_beyond_the_optimum():
    random, made = np.random.default_rng(0), np.zeros(2)
    for seed in (seed for seed in seeds(200) if best_profit(seed) is not None):
        search = search_of(model_of(busy(seed)))
        problem, root = search.problem, relax(search)
        stated = formulate(problem, problem.useful_pairs())
        point = random_point(stated, random)
        found = separate_knapsacks(stated, point), separate_switches(stated, point)
        made += [len(cuts.keys) for cuts in found]
        pool = CutPool.none(problem)._replace(people=found[0].plus(found[1]))
        pool.add_to(few := formulate(problem, problem.useful_pairs()[::2], exact=False))
        duals = random.normal(0, 0.1, few.program.n_rows)
        duals[few.program.block("cover").rows] = root.prices.need
        prices = Prices(few, pool, duals, search)
        priced = prices.price_all(lambda: 0.1, first=True)
        bound = prices.bound(np.concatenate([block.reduced_cost for block in priced]))
        units = search.weights.units(max(bound, root.bound))
        assert problem.offset + problem.unit * units >= best_profit(seed), seed
    assert made.min() > 10


def test_the_engine_proves_the_optimum_of_busy_people(backend):
    for seed in seeds(40):
        result, best = solve(model_of(busy(seed)), ENGINE, backend=backend), best_profit(seed)
        assert (result.status, result.objective) == (
            "infeasible" if best is None else "optimal",
            best,
        )


def test_the_cuts_find_that_a_load_does_not_fit_beside_the_others():
    experts = [th.Expert("cheap", 0, ["x"], 40, rate=0), th.Expert("dear", 0, ["x"], None, rate=10)]
    loads = enumerate([20, 8, 8, 8])
    projects = [th.Project(f"p{n}", ["x"], load=load, hours=load + n) for n, load in loads]
    search = search_of(th.pcth(th.Instance(experts, projects)))
    assert search.weights.units(relax(search).bound) * search.problem.unit == 90


def test_work_on_a_declined_project_is_not_cut_where_a_row_asks_for_it():
    experts = [th.Expert(name, 1, ["x"]) for name in "ab"]
    model = model_of(th.Instance(experts, [th.Project("p", ["x"], seats=2, value=1)]))

    def cuts():
        problem = search_of(model).problem
        stated = formulate(problem, problem.useful_pairs())
        point = np.ones(stated.program.n_columns)
        point[stated.own.columns] = 0
        return len(separate_switches(stated, point).keys)

    assert cuts() == 2
    model.add(model.assigned("a") + model.assigned("b") >= 1)
    assert cuts() == 0
