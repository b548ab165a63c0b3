"""What the annealer keeps track of, and the steps that keep it right. Numba compiles these."""

from __future__ import annotations

import math
from typing import NamedTuple

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.kernels import called, inlined
from teamhire_cp.kernels.tools import insert, remove

COST, BEST_COST = range(2)  # the places in `State.totals`
NOT_HIRED = -1  # as a load
HAIR = 1e-9


class Layout(NamedTuple):
    """What never changes. Each `*_start` array says where the rows of the next array begin.

    Each copy of a kind has needs of its own. The columns are the hires, then the pairs, then the
    variables.
    """

    objective: Floats  # of each column
    cost: Floats  # the same in the energy, where it may be steered
    limit: Ints
    may_idle: Ints
    job_start: Ints
    pair_start: Ints  # of each expert
    pair_expert: Ints
    pair_kind: Ints
    offset_start: Ints  # of each pair
    offsets: Ints  # of the needs that a pair fills, from its project's first
    load_start: Ints  # of each pair
    load_row: Ints  # the capacity rows that it is in, in order
    loads: Ints
    candidate_start: Ints  # of each need of a kind
    candidates: Ints
    first_project: Ints  # of each kind
    first_need: Ints  # of each project
    need_project: Ints
    need_of_kind: Ints  # the same need in `Problem.needs`
    need_count: Ints
    need_price: Floats
    upper: Ints  # of each variable
    follows: Ints  # of each variable: see `side_layout`
    first_charge: Floats
    switched_start: Ints  # of each variable
    switched: Ints  # the needs that count only while it is 1
    effect_start: Ints  # of each column
    effect_row: Ints
    effect: Floats
    entry_start: Ints  # of each side row
    entry_column: Ints
    entry: Floats
    least: Floats
    follower: Ints  # of each side row, or -1
    pull: Floats
    row_price: Floats
    stray: int  # whether a move can pay that meets no need and saves no hire


class State(NamedTuple):
    """What the moves change."""

    cover: Ints  # of each need: 1 if just enough people fill it, less if it is unmet
    occupants: Ints  # of each need: the sum of their pairs + 1, which tells who a lone one is
    weight: Floats
    unmet: Ints
    unmet_place: Ints
    slack: Floats  # of each side row
    row_weight: Floats
    broken: Ints
    broken_place: Ints
    spare: Ints  # of each capacity row
    load: Ints
    job_pair: Ints
    job_project: Ints
    team: Ints
    team_place: Ints
    value: Ints
    charge: Floats  # for each unit of a follower: like a weight, but at most its cost
    owing: Ints  # the followers that cost something now
    owing_place: Ints
    best_pair: Ints
    best_project: Ints
    best_team: Ints
    best_value: Ints
    option_pair: Ints  # scratch space for a hire
    option_project: Ints
    option_gain: Floats
    ousted: Ints  # the jobs that a move would end
    tried: Ints  # the columns and steps of a move under trial; the last says how many numbers
    seed: Ints
    steps: Ints  # since the weights last changed
    totals: Floats


class Pace(NamedTuple):
    """Where the schedule stands."""

    temperature: float
    growth: float  # of the weight of what is broken, each sweep
    decay: float  # of all weights toward their prices, each sweep
    retrying: float  # the same for the needs of declined projects, so that they get another chance


@inlined
def keep_as_best(now: State) -> None:
    now.totals[BEST_COST] = now.totals[COST]
    for job in range(len(now.job_pair)):
        now.best_pair[job], now.best_project[job] = now.job_pair[job], now.job_project[job]
    for place in range(len(now.team)):
        now.best_team[place] = now.team[place]
    for variable in range(len(now.value)):
        now.best_value[variable] = now.value[variable]


@inlined
def reweigh(at: Layout, now: State, pace: Pace) -> None:
    for place in range(now.unmet[-1]):
        need = now.unmet[place]
        now.weight[need] = min(now.weight[need] + pace.growth * (1 + now.weight[need]), 1e12)
    for need in range(len(now.weight)):
        now.weight[need] += pace.decay * (at.need_price[need] - now.weight[need])
    for variable in range(len(now.value)):
        for entry in range(at.switched_start[variable], at.switched_start[variable + 1]):
            need = at.switched[entry]
            if not now.value[variable]:
                now.weight[need] += pace.retrying * (at.need_price[need] - now.weight[need])
    for place in range(now.broken[-1]):
        row = now.broken[place]
        now.row_weight[row] = min(
            now.row_weight[row] + pace.growth * (1 + now.row_weight[row]), 1e12
        )
    for row in range(len(now.row_weight)):
        now.row_weight[row] += pace.decay * (at.row_price[row] - now.row_weight[row])
    for variable in range(len(now.value)):
        charge = now.charge[variable]
        charge += pace.growth * (1 + charge) * (now.value[variable] > 0)
        charge += pace.decay * (at.first_charge[variable] - charge)
        now.charge[variable] = min(charge, at.cost[first_variable(at) + variable])


@inlined
def first_variable(at: Layout) -> int:
    return len(at.limit) + len(at.pair_expert)


@inlined
def weight_at(at: Layout, now: State, pair: int, project: int, cover: int) -> float:
    """Add up the weights of a pair's needs whose cover is this or less: 0 gives gain, 1 loss."""
    total, first = 0.0, at.first_need[project]
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        need = first + at.offsets[entry]
        total += now.weight[need] * (now.cover[need] <= cover)
    return total


@inlined
def loss_of_job(at: Layout, now: State, job: int) -> float:
    """Return the weight of the needs that ending a job leaves unmet, less its cost."""
    pair = now.job_pair[job]
    return weight_at(at, now, pair, now.job_project[job], 1) - at.cost[len(at.limit) + pair]


@inlined
def change_of_exchange(at: Layout, now: State, leaving: int, joining: int, project: int) -> float:
    """Return what it comes to, but for side rows, if one pair replaces another."""
    change, first = weight_at(at, now, leaving, project, 1), at.first_need[project]
    for entry in range(at.offset_start[leaving], at.offset_start[leaving + 1]):
        now.cover[first + at.offsets[entry]] -= 1
    change -= weight_at(at, now, joining, project, 0)
    for entry in range(at.offset_start[leaving], at.offset_start[leaving + 1]):
        now.cover[first + at.offsets[entry]] += 1
    return change + at.cost[len(at.limit) + joining] - at.cost[len(at.limit) + leaving]


@inlined
def try_step(at: Layout, now: State, column: int, step: int) -> float:
    """Step a column on trial, with its followers; return the rise in penalties and charges."""
    if at.effect_start[column] == at.effect_start[column + 1] and column < first_variable(at):
        return 0.0
    return _follow(at, now, column, step)


@called
def _follow(at: Layout, now: State, column: int, step: int) -> float:
    change, done = _shift(at, now, column, step), now.tried[-1] - 2
    most = len(now.tried) - 2 * len(now.option_pair) - 3  # with room left for the move itself
    while done < now.tried[-1] and len(at.upper):
        moved = now.tried[done]
        for entry in range(at.effect_start[moved], at.effect_start[moved + 1]):
            follower = at.follower[at.effect_row[entry]]
            if follower >= 0 and now.tried[-1] < most:
                more = lag(at, now, follower)
                if more:
                    change += more * now.charge[follower]
                    change += _shift(at, now, first_variable(at) + follower, more)
        done += 2
    return change


@inlined
def lag(at: Layout, now: State, follower: int) -> int:
    """Return the step that takes a follower to the least value that its rows allow."""
    column, step = first_variable(at) + follower, -1.0 * now.value[follower]
    for entry in range(at.effect_start[column], at.effect_start[column + 1]):
        if at.effect[entry] > 0:
            step = max(step, -(now.slack[at.effect_row[entry]] + HAIR) / at.effect[entry])
    return math.ceil(min(step, at.upper[follower] - now.value[follower]))


@inlined
def _shift(at: Layout, now: State, column: int, step: int) -> float:
    now.tried[now.tried[-1]], now.tried[now.tried[-1] + 1] = column, step
    now.tried[-1] += 2
    if column >= first_variable(at):
        now.value[column - first_variable(at)] += step
    change = 0.0
    for entry in range(at.effect_start[column], at.effect_start[column + 1]):
        row = at.effect_row[entry]
        before = now.slack[row]
        now.slack[row] += step * at.effect[entry]
        change += now.row_weight[row] * (min(before, 0.0) - min(now.slack[row], 0.0))
    return change


@inlined
def side_gain(at: Layout, now: State, column: int) -> float:
    """Return about how much a step up would take off the penalties and the charges."""
    gain = 0.0
    for entry in range(at.effect_start[column], at.effect_start[column + 1]):
        row, effect = at.effect_row[entry], at.effect[entry]
        follower = at.follower[row]
        if effect > 0 and now.slack[row] < 0:
            gain += now.row_weight[row] * min(effect, -now.slack[row])
        elif effect > 0 and follower >= 0 and now.slack[row] < at.pull[row]:
            gain += now.charge[follower] * min(effect / at.pull[row], now.value[follower])
    return gain


@called
def undo(at: Layout, now: State, kept: int) -> None:
    """Take back the steps on trial, but for the first."""
    while now.tried[-1] > kept:
        now.tried[-1] -= 2
        column, step = now.tried[now.tried[-1]], now.tried[now.tried[-1] + 1]
        if column >= first_variable(at):
            now.value[column - first_variable(at)] -= step
        for entry in range(at.effect_start[column], at.effect_start[column + 1]):
            now.slack[at.effect_row[entry]] -= step * at.effect[entry]


@inlined
def settle(at: Layout, now: State, is_accepted: bool) -> bool:
    """Keep the steps on trial, or else take them back; return which."""
    if now.tried[-1]:
        if is_accepted:
            _keep(at, now)
        else:
            undo(at, now, 0)
    return is_accepted


@called
def _keep(at: Layout, now: State) -> None:
    for done in range(0, now.tried[-1], 2):
        column = now.tried[done]
        variable = column - first_variable(at)
        if variable >= 0:
            now.totals[COST] += now.tried[done + 1] * at.objective[column]
            owes = at.follows[variable] * now.value[variable] * at.objective[column] > 0
            _list(now.owing, now.owing_place, variable, owes)
        for entry in range(at.effect_start[column], at.effect_start[column + 1]):
            row = at.effect_row[entry]
            _list(now.broken, now.broken_place, row, now.slack[row] < -HAIR)
    now.tried[-1] = 0


@inlined
def _list(items: Ints, place: Ints, item: int, belongs: bool) -> None:
    listed = place[item] < items[-1] and items[place[item]] == item
    if belongs and not listed:
        insert(items, place, item)
    elif listed and not belongs:
        remove(items, place, item)


@inlined
def occupy(at: Layout, now: State, pair: int, times: int) -> None:
    for entry in range(at.load_start[pair], at.load_start[pair + 1]):
        now.spare[at.load_row[entry]] -= times * at.loads[entry]


@inlined
def full_row(at: Layout, now: State, pair: int) -> int:
    """Return a capacity row that has no room for a pair, or -1."""
    for entry in range(at.load_start[pair], at.load_start[pair + 1]):
        if now.spare[at.load_row[entry]] < at.loads[entry]:
            return int(at.load_row[entry])
    return -1


@inlined
def is_in_row(at: Layout, pair: int, row: int) -> bool:
    first, end = at.load_start[pair], at.load_start[pair + 1]
    if first == end or not at.load_row[first] <= row <= at.load_row[end - 1]:
        return False
    if at.load_row[end - 1] - at.load_row[first] == end - 1 - first:  # as it is with dates
        return True
    while at.load_row[first] < row:
        first += 1
    return bool(at.load_row[first] == row)


@inlined
def job_on(at: Layout, now: State, expert: int, project: int) -> int:
    for job in range(at.job_start[expert], at.job_start[expert] + now.load[expert]):
        if now.job_project[job] == project:
            return job
    return -1


@inlined
def set_hired(at: Layout, now: State, expert: int, step: int) -> None:
    now.load[expert] += step
    now.totals[COST] += step * at.objective[expert]
    if step > 0:
        insert(now.team, now.team_place, expert)
    else:
        remove(now.team, now.team_place, expert)


@inlined
def fill_need(now: State, need: int, more: int) -> None:
    before = now.cover[need]
    now.cover[need] += more
    if before < 1 <= now.cover[need]:
        remove(now.unmet, now.unmet_place, need)
    elif now.cover[need] < 1 <= before:
        insert(now.unmet, now.unmet_place, need)


@inlined
def join(at: Layout, now: State, pair: int, project: int) -> None:
    expert = at.pair_expert[pair]
    job = at.job_start[expert] + now.load[expert]
    now.job_pair[job], now.job_project[job] = pair, project
    now.load[expert] += 1
    occupy(at, now, pair, 1)
    now.totals[COST] += at.objective[len(at.limit) + pair]
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        need = at.first_need[project] + at.offsets[entry]
        now.occupants[need] += pair + 1
        fill_need(now, need, 1)


@inlined
def leave(at: Layout, now: State, job: int) -> None:
    pair, project = now.job_pair[job], now.job_project[job]
    expert = at.pair_expert[pair]
    now.load[expert] -= 1
    last = at.job_start[expert] + now.load[expert]
    now.job_pair[job], now.job_project[job] = now.job_pair[last], now.job_project[last]
    now.job_pair[last] = -1
    occupy(at, now, pair, -1)
    now.totals[COST] -= at.objective[len(at.limit) + pair]
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        need = at.first_need[project] + at.offsets[entry]
        now.occupants[need] -= pair + 1
        fill_need(now, need, -1)
