"""A problem on some pairs, as the flat arrays that the annealer's moves work on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Flags, Floats, Ints, entry_rows, ints
from teamhire_cp.engine.bound.relaxation import Relaxation
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.search.annealing_state import Layout, State
from teamhire_cp.engine.search.budgets import Budgets
from teamhire_cp.engine.search.side_layout import SideLayout

MOST_OUSTED = 4  # jobs, to make room for one
MOST_FOLLOWING = 1000  # steps of followers in one move
MARKUP = 1.2  # an unmet need must cost more than its dual, or it would never be met
OPTIONAL_MARKUP = 1.0  # with more, a project that only just pays would never be taken
LEAST_ROW_WEIGHT = 0.1


class Guide(NamedTuple):
    """The prices of needs and side rows, who counts as paid for, and the LP's solution."""

    need: Floats
    side: Floats
    paid: Flags
    support: Ints = ints()
    amounts: Floats = np.zeros(0)

    @classmethod
    def of(cls, relaxation: Relaxation) -> Guide:
        prices, paid = relaxation.prices, relaxation.master.domains.hired
        need, side = prices.subteam_cuts.spread(prices.problem, prices.subteam)
        need, side = prices.pay.need_with_cuts + need, prices.side + side
        return cls(need, side, paid, relaxation.support, relaxation.amounts)


def laid_out(
    search: Search, guide: Guide, pairs: Ints
) -> tuple[Layout, Ints, Ints, Budgets, SideLayout]:
    """Lay the problem out for the moves, with the experts that it numbers, and their rooms."""
    problem, weights, needs = search.problem, search.weights, search.problem.needs
    experts, capacities = np.unique(problem.split(pairs)[0]), problem.capacities.stated
    pairs = problem.at_work(pairs)
    heavy = capacities.too_heavy(experts)
    pairs = np.setdiff1d(pairs, problem.pair(experts[entry_rows(heavy)], heavy.indices))
    owners, kinds = problem.split(pairs)
    full, by_row = capacities.binding(owners, kinds, problem.copies[kinds].astype(float))
    by_pair = by_row.T.tocsr()
    pair_expert = np.searchsorted(experts, owners)
    places = np.bincount(pair_expert, problem.copies[kinds], len(experts)).astype(np.int64)
    limit = np.minimum(problem.limit[experts], places)

    fills = problem.fills(pairs)
    candidates = fills.T.tocsr()
    widths = np.diff(needs.indptr)[problem.kind_of]
    first_need, need_project = _starts(widths), np.repeat(np.arange(len(widths)), widths)
    need_of_kind = np.arange(first_need[-1]) - first_need[need_project]
    need_of_kind += needs.indptr[problem.kind_of[need_project]]
    price = guide.need[need_of_kind]
    need_switch = problem.switch[problem.need_kind[need_of_kind]]
    side = SideLayout.of(problem, experts, owners, kinds)
    need_switch = np.where(need_switch < 0, -1, np.searchsorted(side.variables, need_switch))
    switched = np.argsort(need_switch, kind="stable")[(need_switch < 0).sum() :]

    rows, size = side.matrix, side.size
    effects, row_price = rows.T.tocsr(), guide.side[side.rows] * size
    asked = np.r_[price, row_price[side.least > 0]]  # the prices of all that an empty plan lacks
    unit = max(asked.mean(), 1e-3) if asked.max(initial=0) > 1e-6 else 0.3
    unpaid = weights.cost * ~guide.paid
    variable_cost = side.sign * weights.variable_cost[side.variables]
    costs = unpaid[experts], weights.of_pairs(problem, owners, kinds), variable_cost
    row_price, followed = row_price / unit, side.follower >= 0
    first_weight = MARKUP * row_price + LEAST_ROW_WEIGHT
    worth = np.zeros(len(side.variables))
    np.add.at(worth, side.follower[followed], (first_weight * side.pull)[followed])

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
        first_need=first_need,
        need_project=need_project,
        need_of_kind=need_of_kind,
        need_count=needs.data[need_of_kind].astype(np.int64),
        need_price=np.where(need_switch < 0, MARKUP, OPTIONAL_MARKUP) * price / unit,
        upper=problem.upper[side.variables],
        follows=np.isin(np.arange(len(worth)), side.follower).astype(np.int64),
        first_charge=np.minimum(worth, variable_cost / unit),
        follower=side.follower,
        pull=side.pull,
        switched_start=_starts(np.bincount(need_switch[switched], minlength=len(worth))),
        switched=switched,
        effect_start=effects.indptr.astype(np.int64),
        effect_row=effects.indices.astype(np.int64),
        effect=effects.data,
        entry_start=rows.indptr.astype(np.int64),
        entry_column=rows.indices.astype(np.int64),
        entry=rows.data,
        least=side.least,
        row_price=first_weight,
        stray=int(len(problem.gain.cells) > 0 or len(side.rows) > 0 or (problem.cost < 0).any()),
    )
    return layout, experts, capacities.room[full], Budgets(rows, row_price, layout), side


def empty_state(at: Layout, room: Ints, random: np.random.Generator) -> State:
    """Return the state in which nobody is hired, and every variable is at its least."""
    n_needs, n_experts, n_jobs = len(at.need_of_kind), len(at.limit), at.job_start[-1]
    cover = 1 - at.need_count
    cover[at.switched] = 1
    unmet, broken = np.argsort(cover > 0, kind="stable"), np.argsort(at.least <= 0, kind="stable")
    most = int(at.limit.max()) + 6

    def filled(size: int, value: int = 0) -> Ints:
        return np.full(size, value, dtype=np.int64)

    return State(
        cover=cover,
        occupants=filled(n_needs),
        weight=at.need_price.copy(),
        unmet=np.r_[unmet, (cover <= 0).sum()],
        unmet_place=np.argsort(unmet),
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
        value=filled(len(at.upper)),
        best_pair=filled(n_jobs, -1),
        best_project=filled(n_jobs),
        best_team=filled(n_experts + 1),
        best_value=filled(len(at.upper)),
        option_pair=filled(most),
        option_project=filled(most),
        option_gain=np.zeros(most),
        ousted=filled(MOST_OUSTED),
        tried=filled(4 * most + 2 * MOST_FOLLOWING + 1),
        charge=at.first_charge.copy(),
        owing=filled(len(at.upper) + 1),
        owing_place=filled(len(at.upper)),
        seed=random.integers(2**62, size=1),
        steps=filled(1),
        totals=np.array([0, np.inf]),
    )


def _starts(sizes: Ints) -> Ints:
    return np.r_[0, np.cumsum(sizes)].astype(np.int64)
