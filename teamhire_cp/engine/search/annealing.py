"""Simulated annealing on a core, with the LP's prices as the fines for open seats.

The energy is the team's cost plus a weight for each hole (a skill that a project lacks). With
weights at the LP's prices, everything that the LP finds equally good is level ground, so holes
and spare room wander until they meet. The weights of lasting holes grow, and as the run cools
they grow faster, until no hole is left. It is a heuristic: its plans go to the checker.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search import annealing_moves as moves
from teamhire_cp.engine.search.first_team import first_team
from teamhire_cp.modelling.arrays import Floats, Ints, entry_rows, ints
from teamhire_cp.modelling.problem import Plan, Problem

STAGES, LATE_STAGES = 100, 15
MOST_STEPS_AT_ONCE = 500_000  # between looks at the clock
MARKUP = 1.2  # a hole must cost more than its price, or it would never be filled


def anneal(
    search: Search, relaxation: Relaxation, pairs: Ints, steps: int, random: np.random.Generator
) -> Plan | None:
    """Anneal once, from nothing, on these pairs. Hand in the plans found, and return the best."""
    problem = search.problem
    first = np.cumsum(problem.copies) - problem.copies
    pinned = Plan(ints(e for e, _ in problem.rules.pin), first[[k for _, k in problem.rules.pin]])
    layout, experts = _layout(search, relaxation, pairs, pinned)
    if not len(experts):
        return None
    state = _empty_state(problem, layout, pinned, random)
    exponentials = -np.log((np.arange(4096) + 0.5) / 4096)

    def plan_of(job_pair: Ints, job_project: Ints) -> Plan:
        jobs = job_pair >= 0
        people = experts[layout.pair_expert[job_pair[jobs]]]
        return Plan(np.r_[pinned.experts, people], np.r_[pinned.projects, job_project[jobs]])

    plan, stage_steps = None, steps // STAGES + 1
    for stage in range(STAGES + LATE_STAGES):
        best_before, pace = state.totals[moves.BEST_COST], _pace(stage / STAGES)
        for done in range(0, stage_steps, MOST_STEPS_AT_ONCE):
            search.clock.checkpoint()
            now = min(stage_steps - done, MOST_STEPS_AT_ONCE)
            moves.run(layout, state, pace, now, exponentials)
        if state.totals[moves.BEST_COST] < best_before:
            plan = plan_of(state.best_pair, state.best_project)
            if problem.cost_of(plan) < search.tracker.cost:
                search.offer(plan)
        if plan and stage + 1 >= STAGES:
            return plan
    # Some hole has outlasted the run, perhaps for lack of anyone in the core to fill it.
    begun = plan_of(state.job_pair, state.job_project)
    plan = first_team(problem, search.weights.cost, search.clock, begun)
    return plan if plan and search.offer(plan) else None


def _pace(progress: float) -> moves.Pace:
    """The schedule, in units of a slot's mean price. Past its end it only forces holes shut."""
    late, progress = max(progress - 1, 0), min(progress, 1)
    return moves.Pace(
        temperature=0.15 / 3**progress,
        growth=0.005 * 4 ** (progress + 4 * late),
        decay=0.003 / 50**progress,
    )


def _seat_prices(relaxation: Relaxation) -> Floats:
    """Return each seat's price, with its share of the prices of the cuts that it is in."""
    prices, cuts = relaxation.prices, relaxation.prices.cuts
    size = np.diff(cuts.seats.indptr)
    return prices.seat + (prices.cut * np.ceil(size / cuts.divisor) / size) @ cuts.seats


def _layout(
    search: Search, relaxation: Relaxation, pairs: Ints, pinned: Plan
) -> tuple[moves.Layout, Ints]:
    """Lay the problem out for the moves, and return the experts that it numbers from 0."""
    problem, rules, needs = search.problem, search.problem.rules, search.problem.needs
    limit = problem.limit - np.bincount(pinned.experts, minlength=problem.n_experts)
    beside_pins = [
        (other, kind)
        for expert, kind in rules.pin
        for couple in rules.apart
        if expert in couple
        for other in couple
    ]
    pairs = np.setdiff1d(pairs, problem.pairs_from([*rules.pin, *rules.forbid, *beside_pins]))
    pairs = pairs[(limit[problem.split(pairs)[0]] > 0) & (np.diff(problem.fills(pairs).indptr) > 0)]
    owners, kinds = problem.split(pairs)
    experts, pair_expert = np.unique(owners, return_inverse=True)
    limit = np.minimum(limit[experts], np.bincount(pair_expert, problem.copies[kinds]).astype(int))

    fills = problem.fills(pairs)
    candidates = fills.T.tocsr()
    widths = np.diff(needs.indptr)[problem.kind_of]
    first_slot, slot_project = _starts(widths), np.repeat(np.arange(len(widths)), widths)
    slot_seat = np.arange(first_slot[-1]) - first_slot[slot_project]
    slot_seat += needs.indptr[problem.kind_of[slot_project]]
    price = _seat_prices(relaxation)[slot_seat]
    paid_anyway = problem.team_of(pinned)
    cost = np.where(np.isin(experts, paid_anyway), 0, search.weights.cost[experts])
    unit = max(price.mean(), 1e-3)
    most_hires = len(experts)
    if rules.team_size is not None:
        most_hires = rules.team_size - len(np.setdiff1d(paid_anyway, experts))
        cost += np.maximum(relaxation.prices.net_cost[experts] - cost, 0) * (cost > 0)
    couples = np.array(rules.apart, dtype=np.int64).reshape(-1, 2).T
    rivals = csr_array((np.ones(couples.shape[1]), tuple(couples)), (problem.n_experts,) * 2)
    rivals = (rivals + rivals.T)[experts][:, experts]

    layout = moves.Layout(
        cost=cost / unit,
        limit=limit,
        job_start=_starts(limit),
        pair_start=_starts(np.bincount(pair_expert)),
        pair_expert=pair_expert,
        pair_kind=kinds,
        offset_start=fills.indptr.astype(np.int64),
        offsets=(fills.indices - needs.indptr[kinds[entry_rows(fills)]]).astype(np.int64),
        candidate_start=candidates.indptr.astype(np.int64),
        candidates=candidates.indices.astype(np.int64),
        first_project=_starts(problem.copies),
        first_slot=first_slot,
        slot_project=slot_project,
        slot_seat=slot_seat,
        slot_price=MARKUP * price / unit,
        rival_start=rivals.indptr.astype(np.int64),
        rivals=rivals.indices.astype(np.int64),
        most_hires=most_hires,
    )
    return layout, experts


def _empty_state(
    problem: Problem, at: moves.Layout, pinned: Plan, random: np.random.Generator
) -> moves.State:
    """Return the state in which only the pinned are at work."""
    n_slots, n_experts, n_jobs = len(at.slot_seat), len(at.limit), at.job_start[-1]
    by_pins = problem.fills(problem.pairs_of(pinned)).sum(axis=0).astype(np.int64)
    cover = (1 - problem.needs.data + by_pins)[at.slot_seat].astype(np.int64)
    holes = np.argsort(cover > 0, kind="stable")
    room = ints(
        problem.rules.project_size.get(k, problem.n_experts) for k in problem.kind_of.tolist()
    )

    def filled(size: int, value: int = 0) -> Ints:
        return np.full(size, value, dtype=np.int64)

    return moves.State(
        cover=cover,
        occupants=filled(n_slots),
        weight=at.slot_price.copy(),
        holes=np.r_[holes, (cover <= 0).sum()],
        hole_place=np.argsort(holes),
        room=room - np.bincount(pinned.projects, minlength=len(room)),
        load=filled(n_experts),
        job_pair=filled(n_jobs, -1),
        job_project=filled(n_jobs),
        team=filled(n_experts + 1),
        team_place=filled(n_experts),
        best_pair=filled(n_jobs, -1),
        best_project=filled(n_jobs),
        option_pair=filled(at.limit.max()),
        option_project=filled(at.limit.max()),
        option_gain=np.zeros(at.limit.max()),
        seed=random.integers(2**62, size=1),
        steps=filled(1),
        totals=np.array([0, np.inf]),
    )


def _starts(sizes: Ints) -> Ints:
    return np.r_[0, np.cumsum(sizes)].astype(np.int64)
