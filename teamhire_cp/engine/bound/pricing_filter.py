"""A filter that spares pricing most pairs: compiled, or else with SciPy.

Most experts are far too dear even on their best projects, and most projects pay the others far less
than those that they would choose. The filter lists the remaining pairs, and bounds each expert's
reduced cost from below.

No project pays anyone more than its worth, which is the sum of its duals. So for a dear expert, the
few projects of high worth are looked at first, and most often that settles it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from teamhire_cp.compiler.arrays import Floats, Ints, entry_rows
from teamhire_cp.engine.bound.pricing_tables import Counts, Lists, OwnRows, PairTables, PayTables
from teamhire_cp.kernels import Kernel, inlined

PARTS = 5


class Candidates(NamedTuple):
    """Pairs in the order of their experts, and a lower bound on each expert's reduced cost."""

    owner: Ints  # the place of the pair's expert among those filtered
    kinds: Ints
    earns: Floats
    reduced_cost: Floats
    cost: Floats  # of each expert, less the dual value of their own rows


class _Scratch(NamedTuple):
    pay: Floats  # of each kind
    gross: Floats  # the same before any charge for loads
    unpaid: Counts  # of each cut: the multiples that it will not pay for, before it does again
    best: Floats  # a heap of what the best projects pay
    found: Ints  # how many candidates


def compiled_candidates(
    tables: tuple[PayTables, PairTables, OwnRows, OwnRows],
    experts: Ints,
    limit: Ints,
    cost: Floats,
    within: float,
    most: int,
) -> Candidates:
    """Filter with the compiled code. These experts have no more than `most` useful pairs."""
    owner, kinds = np.empty((2, most), np.int64)
    out = Candidates(owner, kinds, np.empty(most), np.empty(len(experts)), cost.copy())
    scratch = _Scratch(
        pay=np.zeros(len(tables[0].copies)),
        gross=np.zeros(len(tables[0].copies)),
        unpaid=np.zeros(len(tables[0].cut_kind), np.int8),
        best=np.zeros(limit.max(initial=0)),
        found=np.zeros(1, np.int64),
    )
    run(*tables, experts, limit, cost, within, out, scratch)
    found = slice(scratch.found[0])
    return Candidates(owner[found], kinds[found], out.earns[found], out.reduced_cost, out.cost)


def candidates(
    pay: csr_array, copies: Ints, limit: Ints, cost: Floats, within: float
) -> Candidates:
    """Filter a table of pay, which may be negative too."""
    best, any_pay = np.zeros(len(limit)), np.diff(pay.indptr) > 0
    best[any_pay] = np.maximum(np.maximum.reduceat(pay.data, pay.indptr[:-1][any_pay]), 0)
    most = limit * best
    if limit.max(initial=0) > PARTS:
        gainful = np.maximum(pay.data, 0) * copies[pay.indices]
        most = np.minimum(most, np.bincount(entry_rows(pay), gainful, len(limit)))
    rough = cost - most
    hopeful = (rough <= within) & (limit > 0)
    pay, limit = pay[hopeful & any_pay], limit[hopeful & any_pay]
    # Cut each row into parts: at least that many entries pay as well as the worst part's best.
    lengths = np.diff(pay.indptr)
    starts = pay.indptr[:-1, None] + lengths[:, None] * np.arange(PARTS) // PARTS
    floor = np.maximum.reduceat(pay.data, starts.ravel()).reshape(-1, PARTS).min(axis=1)
    floor = np.where((lengths >= PARTS) & (limit <= PARTS), np.maximum(floor, 0), 0) - within
    near = np.flatnonzero(pay.data >= np.repeat(floor, lengths))
    owner = np.flatnonzero(hopeful & any_pay)[np.searchsorted(pay.indptr, near, side="right") - 1]
    return Candidates(owner, pay.indices[near], pay.data[near], rough, cost)


@Kernel
def run(
    tables: PayTables,
    apart: PairTables,
    elastic: OwnRows,
    own: OwnRows,
    experts: Ints,
    limit: Ints,
    cost: Floats,
    within: float,
    out: Candidates,
    now: _Scratch,
) -> None:
    is_plain = len(apart.is_useful) == 0
    for place in range(len(experts)):
        expert, rest = experts[place], cost[place]
        enough = 0.99 * (rest - within) / max(limit[place], 1)  # for a project to pay
        floor = min(enough, tables.high_worth) if enough > tables.usual_worth and is_plain else 0.0
        most = _add_up(tables, expert, floor, now) if limit[place] else 0.0
        if rest - limit[place] * most <= within and floor > 0:
            most = _add_up(tables, expert, 0.0, now)
        if limit[place] and not is_plain:
            most = _tell_apart(apart, expert, now)
        out.reduced_cost[place] = rest - limit[place] * most
        if out.reduced_cost[place] <= within and limit[place]:
            out.reduced_cost[place] = rest - _best_projects(tables, limit[place], now)
        if out.reduced_cost[place] > within or not limit[place]:
            _forget(own, expert)
            continue
        if len(own.duals) or len(elastic.duals):
            for kind in range(len(now.pay)):
                now.gross[kind] = now.pay[kind]
            _forget(elastic, expert)
            rest -= _charge(elastic, expert, tables.copies, now)
            rest -= _charge(own, expert, tables.copies, now)
            charged = rest - _best_projects(tables, limit[place], now)
            if charged >= out.reduced_cost[place]:
                out.cost[place], out.reduced_cost[place] = rest, charged
            else:  # a descent can stall, and no pass may find a lower bound than an earlier one
                for kind in range(len(now.pay)):
                    now.pay[kind] = now.gross[kind]
                _forget(own, expert)
                _best_projects(tables, limit[place], now)
            if out.reduced_cost[place] > within:
                continue
        floor = now.best[0] - within
        for kind in range(len(now.pay)):
            if now.pay[kind] >= floor and now.pay[kind] > (0 if is_plain else -np.inf):
                found = now.found[0]
                out.owner[found], out.kinds[found], out.earns[found] = place, kind, now.pay[kind]
                now.found[0] += 1


@inlined
def _tell_apart(at: PairTables, expert: int, now: _Scratch) -> float:
    """Add what else the kinds pay an expert, and rule out the useless; return the best pay."""
    for held in range(at.groups.starts[expert], at.groups.starts[expert + 1]):
        group, weight = at.groups.columns[held], at.groups.entries[held]
        for entry in range(at.by_group.starts[group], at.by_group.starts[group + 1]):
            now.pay[at.by_group.columns[entry]] += weight * at.by_group.entries[entry]
    first, most = expert * len(now.pay), 0.0
    for kind in range(len(now.pay) if len(at.role) else 0):
        now.pay[kind] += at.by_role[at.role[first + kind]]
    for kind in range(len(now.pay)):
        now.pay[kind] = now.pay[kind] if at.is_useful[first + kind] else -np.inf
        most = max(most, now.pay[kind])
    return most


@inlined
def _charge(own: OwnRows, expert: int, copies: Ints, now: _Scratch) -> float:
    """Take the dual value of its loads off each pay, and return that of the whole capacities.

    First each dual in turn is set to its best, given the others. That is exact if no two rows
    share a project.
    """
    whole = 0.0
    if not len(own.duals):
        return whole
    for row in range(own.starts[expert], own.starts[expert + 1]):
        _take_off(own.members, own.group[row], own.duals[row], now)
    for row in range(own.starts[expert], own.starts[expert + 1]):
        _take_off(own.members, own.group[row], -own.duals[row], now)
        rate = _critical_rate(own.members, own.group[row], own.room[row], copies, now)
        own.duals[row] = min(rate, own.ceiling[row])
        _take_off(own.members, own.group[row], own.duals[row], now)
        whole += own.duals[row] * own.room[row]
    return whole


@inlined
def _forget(own: OwnRows, expert: int) -> None:
    if len(own.duals):
        for row in range(own.starts[expert], own.starts[expert + 1]):
            own.duals[row] = 0


@inlined
def _take_off(members: Lists, group: int, dual: float, now: _Scratch) -> None:
    if dual != 0:
        for entry in range(members.starts[group], members.starts[group + 1]):
            now.pay[members.columns[entry]] -= dual * members.entries[entry]


@inlined
def _critical_rate(members: Lists, group: int, room: float, copies: Ints, now: _Scratch) -> float:
    """Fill a fractional knapsack, best pay for its load first; return the rate that fills it."""
    rate, left = np.inf, max(room, 1e-9)
    while left > 0 and rate > 0:
        next_rate, load = 0.0, 0.0
        for entry in range(members.starts[group], members.starts[group + 1]):
            kind = members.columns[entry]
            if now.pay[kind] > 0:
                its = now.pay[kind] / members.entries[entry]
                if next_rate <= its < rate:
                    load = load * (its == next_rate) + members.entries[entry] * copies[kind]
                    next_rate = its
        rate, left = next_rate, left - load
    return rate


@inlined
def _add_up(tables: PayTables, expert: int, floor: float, now: _Scratch) -> float:
    """Work out what the kinds worth `floor` or more pay an expert; no kind pays over the result."""
    for kind in range(len(now.pay)):
        now.pay[kind] = 0
    for cut in range(len(now.unpaid)):
        now.unpaid[cut] = 0
    most = floor
    for entry in range(tables.by_expert.starts[expert], tables.by_expert.starts[expert + 1]):
        now.pay[tables.by_expert.columns[entry]] = tables.by_expert.entries[entry]
        most = max(most, floor + tables.by_expert.entries[entry])
    for held in range(tables.holds.starts[expert], tables.holds.starts[expert + 1]):
        skill = tables.holds.columns[held]
        for entry in range(tables.by_skill.starts[skill], tables.by_skill.starts[skill + 1]):
            payer = tables.by_skill.columns[entry]
            if tables.worth[payer] < floor:
                break
            now.pay[payer] += tables.by_skill.entries[entry]
            most = max(most, now.pay[payer])
        for entry in range(tables.cuts.starts[skill], tables.cuts.starts[skill + 1]):
            which, times = tables.cuts.columns[entry], int(tables.cuts.entries[entry])
            payer = tables.cut_kind[which]
            if tables.worth[payer] < floor:
                break
            pays = now.unpaid[which] < times  # at most once, as a multiple is less than the divisor
            now.unpaid[which] += pays * tables.cut_divisor[which] - times
            now.pay[payer] += pays * tables.cut_price[which]
            most = max(most, now.pay[payer])
    return most


@inlined
def _best_projects(tables: PayTables, limit: int, now: _Scratch) -> float:
    """Return what the best so many projects pay together; the worst of them tops the heap."""
    heap = now.best
    for place in range(limit):
        heap[place] = 0
    for kind in range(len(now.pay)):
        pay, copies = now.pay[kind], 0
        while pay > heap[0] and copies < tables.copies[kind]:
            place, child, copies = 0, 1, copies + 1
            while child < limit:
                child += child + 1 < limit and heap[child + 1] < heap[child]
                if heap[child] >= pay:
                    break
                heap[place], place, child = heap[child], child, 2 * child + 1
            heap[place] = pay
    total = 0.0
    for place in range(limit):
        total += heap[place]
    return total
