"""The moves of the annealer, compiled by Numba. `annealing` explains the method."""

from __future__ import annotations

from typing import NamedTuple

from teamhire_cp.kernels import Kernel, inlined
from teamhire_cp.kernels.tools import below, between, insert, remove
from teamhire_cp.modelling.arrays import Floats, Ints

COST, BEST_COST = range(2)  # the places in `State.totals`
COPIES_TRIED = 8
FIRING, SWAPPING, STRAYING = 15, 35, 15  # percent of the moves; the others mend what is broken
NOT_HIRED = -1  # as a load
HAIR = 1e-9


class Layout(NamedTuple):
    """What never changes. A slot is one need of one project; `*_start` arrays index the next.

    The columns are the hires, then the pairs, then the variables.
    """

    cost: Floats  # of each column
    limit: Ints
    may_idle: Ints
    job_start: Ints
    pair_start: Ints  # of each expert
    pair_expert: Ints
    pair_kind: Ints
    offset_start: Ints  # of each pair
    offsets: Ints  # of the slots that a pair fills, from its project's first
    candidate_start: Ints  # of each need
    candidates: Ints
    first_project: Ints  # of each kind
    first_slot: Ints  # of each project
    slot_project: Ints
    slot_need: Ints
    slot_count: Ints
    slot_price: Floats
    upper: Ints  # of each variable
    switched_start: Ints  # of each variable
    switched: Ints  # the slots that count only while it is 1
    effect_start: Ints  # of each column
    effect_row: Ints
    effect: Floats
    entry_start: Ints  # of each side row
    entry_column: Ints
    entry: Floats
    least: Floats
    row_price: Floats
    stray: int  # whether any move but for a hole or a saved hire can pay


class State(NamedTuple):
    """What the moves change."""

    cover: Ints  # of each slot: 1 if just enough people fill it, less if it is a hole
    occupants: Ints  # of each slot: the sum of their pairs + 1, which tells who a lone one is
    weight: Floats
    holes: Ints
    hole_place: Ints
    slack: Floats  # of each side row
    row_weight: Floats
    broken: Ints
    broken_place: Ints
    load: Ints
    job_pair: Ints
    job_project: Ints
    team: Ints
    team_place: Ints
    value: Ints
    best_pair: Ints
    best_project: Ints
    best_team: Ints
    best_value: Ints
    option_pair: Ints  # scratch space for a hire
    option_project: Ints
    option_gain: Floats
    tried: Ints  # the columns and steps of a move under trial; the last says how many numbers
    seed: Ints
    steps: Ints  # since the weights last changed
    totals: Floats


class Pace(NamedTuple):
    """Where the schedule stands."""

    temperature: float
    growth: float  # of the weight of what is broken, each sweep
    decay: float  # of all weights toward their prices, each sweep


@Kernel
def run(at: Layout, now: State, pace: Pace, steps: int, exponentials: Floats) -> None:
    """Try so many moves, keeping the best plan in which nothing is broken."""
    sweep = max(len(now.weight), len(now.slack) // 4, 20)
    first_variable = len(at.limit) + len(at.pair_expert)
    for _ in range(steps):
        now.steps[0] += 1
        if now.steps[0] >= sweep:
            now.steps[0] = 0
            _reweigh(at, now, pace)
        tolerance = pace.temperature * exponentials[below(now.seed, len(exponentials))]
        draw, column, project, up = below(now.seed, 100), -1, -1, True
        if now.team[-1] and draw < FIRING:
            column, up = now.team[below(now.seed, now.team[-1])], False
        elif now.team[-1] and draw < FIRING + SWAPPING:
            _try_swap(at, now, tolerance)
        elif draw >= 100 - STRAYING and (at.stray or len(at.upper)):
            column, up = _stray(at, now), below(now.seed, 2) == 0
        elif now.holes[-1] and below(now.seed, now.holes[-1] + now.broken[-1]) < now.holes[-1]:
            slot = now.holes[below(now.seed, now.holes[-1])]
            project, need = at.slot_project[slot], at.slot_need[slot]
            if at.candidate_start[need] < at.candidate_start[need + 1]:
                column = len(at.limit) + at.candidates[between(now.seed, at.candidate_start, need)]
        elif now.broken[-1]:
            row = now.broken[below(now.seed, now.broken[-1])]
            if at.entry_start[row] < at.entry_start[row + 1]:
                entry = between(now.seed, at.entry_start, row)
                column, up = at.entry_column[entry], at.entry[entry] > 0

        if column >= first_variable:
            _try_variable(at, now, column - first_variable, up, tolerance)
        elif column >= len(at.limit):
            pair = column - len(at.limit)
            if project < 0:
                project = between(now.seed, at.first_project, at.pair_kind[pair])
            if up:
                _try_joining(at, now, pair, project, tolerance)
            else:
                _try_leaving(at, now, _job_on(at, now, at.pair_expert[pair], project), tolerance)
        elif column >= 0:
            _try_hire(at, now, column, up, tolerance)
        if now.totals[COST] < now.totals[BEST_COST] - HAIR and not now.holes[-1] + now.broken[-1]:
            _keep(now)


@inlined
def _keep(now: State) -> None:
    now.totals[BEST_COST] = now.totals[COST]
    for job in range(len(now.job_pair)):
        now.best_pair[job], now.best_project[job] = now.job_pair[job], now.job_project[job]
    for place in range(len(now.team)):
        now.best_team[place] = now.team[place]
    for variable in range(len(now.value)):
        now.best_value[variable] = now.value[variable]


@inlined
def _reweigh(at: Layout, now: State, pace: Pace) -> None:
    for place in range(now.holes[-1]):
        slot = now.holes[place]
        now.weight[slot] = min(now.weight[slot] + pace.growth * (1 + now.weight[slot]), 1e12)
    for slot in range(len(now.weight)):
        now.weight[slot] += pace.decay * (at.slot_price[slot] - now.weight[slot])
    for place in range(now.broken[-1]):
        row = now.broken[place]
        now.row_weight[row] = min(
            now.row_weight[row] + pace.growth * (1 + now.row_weight[row]), 1e12
        )
    for row in range(len(now.row_weight)):
        now.row_weight[row] += pace.decay * (at.row_price[row] - now.row_weight[row])


@inlined
def _stray(at: Layout, now: State) -> int:
    """Draw a column with no aim: a variable, a pair of a member's, or any."""
    draw = below(now.seed, 4)
    if len(at.upper) and (draw == 0 or not at.stray):
        return len(at.cost) - 1 - below(now.seed, len(at.upper))
    if now.team[-1] and draw < 3:
        expert = now.team[below(now.seed, now.team[-1])]
        if draw == 1 and now.load[expert]:
            return (
                len(at.limit)
                + now.job_pair[at.job_start[expert] + below(now.seed, now.load[expert])]
            )
        if at.limit[expert]:
            return len(at.limit) + between(now.seed, at.pair_start, expert)
    return below(now.seed, len(at.cost))


@inlined
def _try_hire(at: Layout, now: State, expert: int, up: bool, tolerance: float) -> None:
    """Hire someone with no work, or let someone go with all of theirs."""
    if up != (now.load[expert] == NOT_HIRED) or (up and not at.may_idle[expert]):
        return
    first, step = at.job_start[expert], 1 if up else -1
    change = step * at.cost[expert]
    for job in range(first, first + now.load[expert]):
        change += _loss(at, now, job)
    if _is_hopeless(now, change, tolerance):
        return
    change += _fines(at, now, expert, step)
    for job in range(first, first + now.load[expert]):
        change += _fines(at, now, len(at.limit) + now.job_pair[job], -1)
    _undo(at, now, 0)
    if change < tolerance:
        while now.load[expert] > 0:
            _leave(at, now, first + now.load[expert] - 1)
        _set_hired(at, now, expert, step)


@inlined
def _try_joining(at: Layout, now: State, pair: int, project: int, tolerance: float) -> None:
    """Send someone to a project: hire them, use their spare room, or move them from elsewhere."""
    expert, given_up, others, pairs = at.pair_expert[pair], -1, 0, len(at.limit)
    if _job_on(at, now, expert, project) >= 0 or not at.limit[expert]:
        return
    change, load = at.cost[pairs + pair] - _weight_at(at, now, pair, project, 0), now.load[expert]
    if load == NOT_HIRED:
        others = _best_other_jobs(at, now, expert, project)
        change += at.cost[expert]
        for option in range(others):
            change -= now.option_gain[option]
    elif load == at.limit[expert] or (load and at.stray and below(now.seed, 3) == 0):
        given_up = at.job_start[expert] + below(now.seed, load)
        change += _loss(at, now, given_up)
    if _is_hopeless(now, change, tolerance):
        return
    change += _fines(at, now, pairs + pair, 1)
    if given_up >= 0:
        change += _fines(at, now, pairs + now.job_pair[given_up], -1)
    if load == NOT_HIRED:
        change += _fines(at, now, expert, 1)
    for option in range(others):
        before = now.tried[-1]
        fines = _fines(at, now, pairs + now.option_pair[option], 1)
        change += min(fines, now.option_gain[option])
        if fines >= now.option_gain[option]:
            now.option_pair[option] = -1
            _undo(at, now, before)
    _undo(at, now, 0)
    if change < tolerance:
        if load == NOT_HIRED:
            _set_hired(at, now, expert, 1)
        if given_up >= 0:
            _leave(at, now, given_up)
        for option in range(others + 1):
            if option == others:
                now.option_pair[option], now.option_project[option] = pair, project
            if now.option_pair[option] >= 0:
                _join(at, now, now.option_pair[option], now.option_project[option])


@inlined
def _try_leaving(at: Layout, now: State, job: int, tolerance: float) -> None:
    if job >= 0:
        change = _loss(at, now, job) + _fines(at, now, len(at.limit) + now.job_pair[job], -1)
        _undo(at, now, 0)
        if change < tolerance:
            _leave(at, now, job)


@inlined
def _try_swap(at: Layout, now: State, tolerance: float) -> None:
    """Let a member take over someone's job, and hand them one of their own if they are full."""
    expert, pairs = now.team[below(now.seed, now.team[-1])], len(at.limit)
    if not at.limit[expert]:
        return
    pair = between(now.seed, at.pair_start, expert)
    if at.offset_start[pair] == at.offset_start[pair + 1]:
        return
    project = between(now.seed, at.first_project, at.pair_kind[pair])
    slot = at.first_slot[project] + at.offsets[between(now.seed, at.offset_start, pair)]
    their_pair = now.occupants[slot] - 1
    if now.cover[slot] != 1 or not 0 <= their_pair < len(at.pair_expert):
        return
    other = at.pair_expert[their_pair]
    theirs = _job_on(at, now, other, project)
    if theirs < 0 or _job_on(at, now, expert, project) >= 0:
        return
    their_pair = now.job_pair[theirs]
    mine = at.job_start[expert] + below(now.seed, at.limit[expert])
    my_pair, my_project, handed = now.job_pair[mine], now.job_project[mine], -1
    change = _change_of_exchange(at, now, their_pair, pair, project)
    goes = my_pair < 0 and now.load[other] == 1
    if my_pair >= 0:
        for option in range(at.pair_start[other], at.pair_start[other + 1]):
            if at.pair_kind[option] == at.pair_kind[my_pair]:
                handed = option
        if handed < 0 or _job_on(at, now, other, my_project) >= 0:
            return
        change += _change_of_exchange(at, now, my_pair, handed, my_project)
    change -= at.cost[other] * goes
    if _is_hopeless(now, change, tolerance):
        return
    change += _fines(at, now, pairs + their_pair, -1) + _fines(at, now, pairs + pair, 1)
    if my_pair >= 0:
        change += _fines(at, now, pairs + my_pair, -1) + _fines(at, now, pairs + handed, 1)
    elif goes:
        change += _fines(at, now, other, -1)
    _undo(at, now, 0)
    if change < tolerance:
        _leave(at, now, theirs)
        if my_pair >= 0:
            _leave(at, now, mine)
            _join(at, now, handed, my_project)
        elif goes:
            _set_hired(at, now, other, -1)
        _join(at, now, pair, project)


@inlined
def _try_variable(at: Layout, now: State, variable: int, up: bool, tolerance: float) -> None:
    room = at.upper[variable] - now.value[variable] if up else now.value[variable]
    if not room:
        return
    step = max(room >> below(now.seed, 32), 1) * (1 if up else -1)
    column = len(at.limit) + len(at.pair_expert) + variable
    change = step * at.cost[column] + _fines(at, now, column, step)
    _undo(at, now, 0)
    for entry in range(at.switched_start[variable], at.switched_start[variable + 1]):
        slot = at.switched[entry]
        lacking = max(1 - now.cover[slot] + step * at.slot_count[slot], 0)
        change += now.weight[slot] * (lacking - max(1 - now.cover[slot], 0))
    if change < tolerance:
        now.value[variable] += step
        _commit(at, now, column, step)
        for entry in range(at.switched_start[variable], at.switched_start[variable + 1]):
            _fill(now, at.switched[entry], -step * at.slot_count[at.switched[entry]])


@inlined
def _best_other_jobs(at: Layout, now: State, expert: int, taken: int) -> int:
    """List the projects on which a new hire would gain most; return how many."""
    most, found = at.limit[expert] - 1, 0
    for pair in range(at.pair_start[expert], at.pair_start[expert + 1] if most else 0):
        first = at.first_project[at.pair_kind[pair]]
        copies = at.first_project[at.pair_kind[pair] + 1] - first
        copy = below(now.seed, copies)
        for _ in range(min(copies, max(COPIES_TRIED, most))):
            copy = copy + 1 if copy + 1 < copies else 0
            project = first + copy
            gain = _weight_at(at, now, pair, project, 0) - at.cost[len(at.limit) + pair]
            if gain <= 0 or project == taken:
                continue
            place = found
            if found == most:
                place = 0
                for option in range(1, found):
                    if now.option_gain[option] < now.option_gain[place]:
                        place = option
                if gain <= now.option_gain[place]:
                    continue
            else:
                found += 1
            now.option_gain[place] = gain
            now.option_pair[place], now.option_project[place] = pair, project
    return found


@inlined
def _weight_at(at: Layout, now: State, pair: int, project: int, cover: int) -> float:
    """Add up the weights of a pair's slots whose cover is this or less: 0 gives gain, 1 loss."""
    total, first = 0.0, at.first_slot[project]
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        slot = first + at.offsets[entry]
        total += now.weight[slot] * (now.cover[slot] <= cover)
    return total


@inlined
def _loss(at: Layout, now: State, job: int) -> float:
    """Return the weight of the holes that ending a job makes, less its cost."""
    pair = now.job_pair[job]
    return _weight_at(at, now, pair, now.job_project[job], 1) - at.cost[len(at.limit) + pair]


@inlined
def _change_of_exchange(at: Layout, now: State, leaving: int, joining: int, project: int) -> float:
    """Return what it comes to, but for side rows, if one pair replaces another."""
    change, first = _weight_at(at, now, leaving, project, 1), at.first_slot[project]
    for entry in range(at.offset_start[leaving], at.offset_start[leaving + 1]):
        now.cover[first + at.offsets[entry]] -= 1
    change -= _weight_at(at, now, joining, project, 0)
    for entry in range(at.offset_start[leaving], at.offset_start[leaving + 1]):
        now.cover[first + at.offsets[entry]] += 1
    return change + at.cost[len(at.limit) + joining] - at.cost[len(at.limit) + leaving]


@inlined
def _is_hopeless(now: State, change: float, tolerance: float) -> bool:
    """Whether a move fails before side rows are looked at: they only pay if one is broken."""
    return bool(change >= tolerance and not now.broken[-1])


@inlined
def _fines(at: Layout, now: State, column: int, step: int) -> float:
    """Step a column in the side rows, on trial, and return the rise in their fines."""
    change = 0.0
    if at.effect_start[column] < at.effect_start[column + 1]:
        now.tried[now.tried[-1]], now.tried[now.tried[-1] + 1] = column, step
        now.tried[-1] += 2
        for entry in range(at.effect_start[column], at.effect_start[column + 1]):
            row = at.effect_row[entry]
            before = now.slack[row]
            now.slack[row] += step * at.effect[entry]
            change += now.row_weight[row] * (min(before, 0.0) - min(now.slack[row], 0.0))
    return change


@inlined
def _undo(at: Layout, now: State, kept: int) -> None:
    """Take back the steps on trial, but for the first."""
    while now.tried[-1] > kept:
        now.tried[-1] -= 2
        column, step = now.tried[now.tried[-1]], now.tried[now.tried[-1] + 1]
        for entry in range(at.effect_start[column], at.effect_start[column + 1]):
            now.slack[at.effect_row[entry]] -= step * at.effect[entry]


@inlined
def _commit(at: Layout, now: State, column: int, step: int) -> None:
    now.totals[COST] += step * at.cost[column]
    for entry in range(at.effect_start[column], at.effect_start[column + 1]):
        row = at.effect_row[entry]
        now.slack[row] += step * at.effect[entry]
        place = now.broken_place[row]
        listed = place < now.broken[-1] and now.broken[place] == row
        if now.slack[row] < -HAIR and not listed:
            insert(now.broken, now.broken_place, row)
        elif now.slack[row] >= -HAIR and listed:
            remove(now.broken, now.broken_place, row)


@inlined
def _job_on(at: Layout, now: State, expert: int, project: int) -> int:
    for job in range(at.job_start[expert], at.job_start[expert] + now.load[expert]):
        if now.job_project[job] == project:
            return job
    return -1


@inlined
def _set_hired(at: Layout, now: State, expert: int, step: int) -> None:
    now.load[expert] += step
    _commit(at, now, expert, step)
    if step > 0:
        insert(now.team, now.team_place, expert)
    else:
        remove(now.team, now.team_place, expert)


@inlined
def _fill(now: State, slot: int, more: int) -> None:
    before = now.cover[slot]
    now.cover[slot] += more
    if before < 1 <= now.cover[slot]:
        remove(now.holes, now.hole_place, slot)
    elif now.cover[slot] < 1 <= before:
        insert(now.holes, now.hole_place, slot)


@inlined
def _join(at: Layout, now: State, pair: int, project: int) -> None:
    expert = at.pair_expert[pair]
    job = at.job_start[expert] + now.load[expert]
    now.job_pair[job], now.job_project[job] = pair, project
    now.load[expert] += 1
    _commit(at, now, len(at.limit) + pair, 1)
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        slot = at.first_slot[project] + at.offsets[entry]
        now.occupants[slot] += pair + 1
        _fill(now, slot, 1)


@inlined
def _leave(at: Layout, now: State, job: int) -> None:
    pair, project = now.job_pair[job], now.job_project[job]
    expert = at.pair_expert[pair]
    now.load[expert] -= 1
    last = at.job_start[expert] + now.load[expert]
    now.job_pair[job], now.job_project[job] = now.job_pair[last], now.job_project[last]
    now.job_pair[last] = -1
    _commit(at, now, len(at.limit) + pair, -1)
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        slot = at.first_slot[project] + at.offsets[entry]
        now.occupants[slot] -= pair + 1
        _fill(now, slot, -1)
