"""Simulated annealing on a core, with the LP's prices as the fines for broken rows.

The energy is the objective, plus a weight for each hole (a skill that a project lacks), plus a
weight for how far each side row is broken. With weights at the LP's prices, everything that the LP
finds equally good is level ground, so holes and spare room wander until they meet. The weights of
whatever stays broken grow, and as the run cools they grow faster, until nothing is. It is a
heuristic: its plans go to the checker.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves as moves
from teamhire_cp.engine.search.annealing_state import BEST_COST, Layout, Pace, State
from teamhire_cp.engine.search.budgets import Budgets
from teamhire_cp.engine.search.first_team import first_team
from teamhire_cp.modelling.arrays import Floats, Ints, entry_rows
from teamhire_cp.modelling.problem import Plan, Problem

STAGES, LATE_STAGES = 100, 40
MOST_STEPS_AT_ONCE = 500_000  # between looks at the clock
MOST_OUSTED = 4  # jobs, to make room for one
MARKUP = 1.2  # a hole must cost more than its price, or it would never be filled
OPTIONAL_MARKUP = 1.0  # with more, a project that only just pays would never be taken
RELUCTANCE = 10  # how much dearer further hires look, until near the end, if a team is given
LEAST_ROW_WEIGHT = 0.1


def anneal(
    search: Search,
    relaxation: Relaxation,
    pairs: Ints,
    steps: int,
    random: np.random.Generator,
    *,
    reluctant: bool = False,
) -> Plan | None:
    """Anneal once, from nothing, on these pairs. Hand in the plans found, and return the best.

    Those whom the relaxation's box hires are free, and a `reluctant` run tries hard to do with them.
    """
    problem = search.problem
    layout, experts, room, budgets = _layout(search, relaxation, pairs)
    if not len(experts):
        return None
    state = _empty_state(problem, layout, room, random)
    exponentials = -np.log((np.arange(4096) + 0.5) / 4096)

    def plan_of(job_pair: Ints, job_project: Ints, team: Ints, values: Ints) -> Plan:
        jobs = job_pair >= 0
        people = experts[layout.pair_expert[job_pair[jobs]]]
        return Plan(people, job_project[jobs], experts[team[: team[-1]]], values.copy())

    plan, found_at, stage_steps = None, 0, steps // STAGES + 1
    for stage in range(STAGES + LATE_STAGES):
        best_before, pace = state.totals[BEST_COST], _pace(stage / STAGES)
        budgets.steer(layout, state)
        if reluctant and not budgets:
            fading = np.clip((STAGES + 10 - stage) / 20, 0, 1)
            layout.cost[: len(experts)] = layout.objective[: len(experts)] * RELUCTANCE**fading
        for done in range(0, stage_steps, MOST_STEPS_AT_ONCE):
            search.clock.checkpoint()
            now = min(stage_steps - done, MOST_STEPS_AT_ONCE)
            moves.run(layout, state, pace, now, exponentials)
        if state.totals[BEST_COST] < best_before:
            plan = plan_of(state.best_pair, state.best_project, state.best_team, state.best_value)
            found_at = stage
            if problem.value_of(plan) < search.incumbent.value:
                search.offer(plan)
        settled = 2 * found_at >= STAGES or not state.holes[-1] + state.broken[-1]
        if plan and settled and stage + 1 >= STAGES:
            return plan
    # Some hole has outlasted the run, perhaps for lack of anyone in the core to fill it.
    begun = plan_of(state.job_pair, state.job_project, state.team, state.value)
    plan = first_team(problem, search.weights, search.clock, begun)
    return plan if plan and search.offer(plan) else None


def _pace(progress: float) -> Pace:
    """The schedule, in units of a slot's mean price. Past its end it only forces holes shut."""
    late, progress = max(progress - 1, 0), min(progress, 1)
    return Pace(
        temperature=0.15 / 3**progress,
        growth=0.005 * 4 ** (progress + 4 * late),
        decay=0.003 / 50**progress,
        retrying=0.003 * (not late),
    )


def _need_prices(relaxation: Relaxation) -> Floats:
    """Return each need's price, with its share of the prices of the cuts that it is in."""
    prices, cuts = relaxation.prices, relaxation.prices.cuts
    size = np.diff(cuts.needs.indptr)
    return prices.need + (prices.cut * np.ceil(size / cuts.divisor) / size) @ cuts.needs


def _layout(
    search: Search, relaxation: Relaxation, pairs: Ints
) -> tuple[Layout, Ints, Ints, Budgets]:
    """Lay the problem out for the moves, with the experts that it numbers, and their rooms."""
    problem, weights, needs = search.problem, search.weights, search.problem.needs
    experts, capacities = np.unique(problem.split(pairs)[0]), problem.capacities.stated
    pairs = problem.at_work(pairs)
    pair, own, loads = capacities.at_pairs(*problem.split(pairs))
    pairs = np.delete(pairs, pair[loads > capacities.room[own]])
    owners, kinds = problem.split(pairs)
    full, by_row = capacities.binding(owners, kinds, problem.copies[kinds].astype(float))
    by_pair = by_row.T.tocsr()
    pair_expert = np.searchsorted(experts, owners)
    places = np.bincount(pair_expert, problem.copies[kinds], len(experts)).astype(np.int64)
    limit = np.minimum(problem.limit[experts], places)

    fills = problem.fills(pairs)
    candidates = fills.T.tocsr()
    widths = np.diff(needs.indptr)[problem.kind_of]
    first_slot, slot_project = _starts(widths), np.repeat(np.arange(len(widths)), widths)
    slot_need = np.arange(first_slot[-1]) - first_slot[slot_project]
    slot_need += needs.indptr[problem.kind_of[slot_project]]
    price = _need_prices(relaxation)[slot_need]
    slot_switch = problem.switch[problem.need_kind[slot_need]]
    switched = np.argsort(slot_switch, kind="stable")[(slot_switch < 0).sum() :]

    rows = problem.rows.on(experts, owners, kinds)
    upper = np.r_[np.ones(len(experts)), problem.copies[kinds], problem.upper]
    binding = np.flatnonzero(rows.minimum(0) @ upper < problem.rows.least)
    rows, size = _leveled(rows[binding])
    effects, row_price = rows.T.tocsr(), relaxation.prices.side[binding] * size
    unit = max(price.mean() if price.any() else 0, 1e-3 if price.max(initial=0) > 1e-6 else 0.3)
    unpaid = weights.cost * ~relaxation.master.box.hired
    costs = unpaid[experts], weights.of_pairs(problem, owners, kinds), weights.variable_cost

    layout = Layout(
        objective=np.concatenate(costs) / unit,
        cost=np.concatenate(costs) / unit,
        limit=limit,
        may_idle=problem.wanted_idle[experts].astype(np.int64),
        job_start=_starts(limit),
        pair_start=_starts(np.bincount(pair_expert, minlength=len(experts))),
        pair_expert=pair_expert,
        pair_kind=kinds,
        offset_start=fills.indptr.astype(np.int64),
        offsets=(fills.indices - needs.indptr[kinds[entry_rows(fills)]]).astype(np.int64),
        load_start=by_pair.indptr.astype(np.int64),
        load_row=by_pair.indices.astype(np.int64),
        loads=by_pair.data.astype(np.int64),
        candidate_start=candidates.indptr.astype(np.int64),
        candidates=candidates.indices.astype(np.int64),
        first_project=_starts(problem.copies),
        first_slot=first_slot,
        slot_project=slot_project,
        slot_need=slot_need,
        slot_count=needs.data[slot_need].astype(np.int64),
        slot_price=np.where(slot_switch < 0, MARKUP, OPTIONAL_MARKUP) * price / unit,
        upper=problem.upper,
        switched_start=_starts(np.bincount(slot_switch[switched], minlength=len(problem.upper))),
        switched=switched,
        effect_start=effects.indptr.astype(np.int64),
        effect_row=effects.indices.astype(np.int64),
        effect=effects.data,
        entry_start=rows.indptr.astype(np.int64),
        entry_column=rows.indices.astype(np.int64),
        entry=rows.data,
        least=problem.rows.least[binding] / size,
        row_price=MARKUP * row_price / unit + LEAST_ROW_WEIGHT,
        stray=int(len(problem.gain.cells) > 0 or len(binding) > 0 or (problem.cost < 0).any()),
    )
    return layout, experts, capacities.room[full], Budgets(rows, row_price / unit, layout)


def _leveled(rows: csr_array) -> tuple[csr_array, Floats]:
    """Divide each row by a power of two near its typical entry; return that too."""
    logs = np.bincount(entry_rows(rows), np.log2(abs(rows.data)), minlength=rows.shape[0])
    size = 2.0 ** np.floor(logs / np.maximum(np.diff(rows.indptr), 1))
    return csr_array(rows.multiply(1 / size[:, None])), size


def _empty_state(problem: Problem, at: Layout, room: Ints, random: np.random.Generator) -> State:
    """Return the state in which nobody is hired, and every variable is at its least."""
    n_slots, n_experts, n_jobs = len(at.slot_need), len(at.limit), at.job_start[-1]
    cover = 1 - at.slot_count
    cover[at.switched] = 1
    holes, broken = np.argsort(cover > 0, kind="stable"), np.argsort(at.least <= 0, kind="stable")
    most = int(at.limit.max()) + 6

    def filled(size: int, value: int = 0) -> Ints:
        return np.full(size, value, dtype=np.int64)

    return State(
        cover=cover,
        occupants=filled(n_slots),
        weight=at.slot_price.copy(),
        holes=np.r_[holes, (cover <= 0).sum()],
        hole_place=np.argsort(holes),
        slack=-at.least,
        row_weight=at.row_price.copy(),
        broken=np.r_[broken, (at.least > 0).sum()],
        broken_place=np.argsort(broken),
        spare=room.copy(),
        load=filled(n_experts, -1),
        job_pair=filled(n_jobs, -1),
        job_project=filled(n_jobs),
        team=filled(n_experts + 1),
        team_place=filled(n_experts),
        value=filled(len(problem.upper)),
        best_pair=filled(n_jobs, -1),
        best_project=filled(n_jobs),
        best_team=filled(n_experts + 1),
        best_value=filled(len(problem.upper)),
        option_pair=filled(most),
        option_project=filled(most),
        option_gain=np.zeros(most),
        ousted=filled(MOST_OUSTED),
        tried=filled(2 * most + 1),
        seed=random.integers(2**62, size=1),
        steps=filled(1),
        totals=np.array([0, np.inf]),
    )


def _starts(sizes: Ints) -> Ints:
    return np.r_[0, np.cumsum(sizes)].astype(np.int64)
