"""The moves of the annealer, compiled by Numba. `annealing` explains the method."""

from __future__ import annotations

from typing import NamedTuple

from teamhire_cp.kernels import Kernel, inlined
from teamhire_cp.kernels.tools import below, between, insert, remove
from teamhire_cp.modelling.arrays import Floats, Ints

COST, BEST_COST = range(2)  # the places in `State.totals`
COPIES_TRIED = 8
FIRING, SWAPPING = 15, 35  # percent of the moves; the others try to fill a hole


class Layout(NamedTuple):
    """What never changes. A slot is one skill of one project; `*_start` arrays index the next."""

    cost: Floats
    limit: Ints
    job_start: Ints
    pair_start: Ints  # of each expert
    pair_expert: Ints
    pair_kind: Ints
    offset_start: Ints  # of each pair
    offsets: Ints  # of the slots that a pair fills, from its project's first
    candidate_start: Ints  # of each seat
    candidates: Ints
    first_project: Ints  # of each kind
    first_slot: Ints  # of each project
    slot_project: Ints
    slot_seat: Ints
    slot_price: Floats
    rival_start: Ints
    rivals: Ints
    most_hires: int


class State(NamedTuple):
    """What the moves change."""

    cover: Ints  # of each slot: 1 if just enough people fill it, less if it is a hole
    occupants: Ints  # of each slot: the sum of their pairs + 1, which tells who a lone one is
    weight: Floats
    holes: Ints
    hole_place: Ints
    room: Ints  # on each project
    load: Ints
    job_pair: Ints
    job_project: Ints
    team: Ints
    team_place: Ints
    best_pair: Ints
    best_project: Ints
    option_pair: Ints  # scratch space for a hire
    option_project: Ints
    option_gain: Floats
    seed: Ints
    steps: Ints  # since the weights last changed
    totals: Floats


class Pace(NamedTuple):
    """Where the schedule stands."""

    temperature: float
    growth: float  # of a hole's weight, each sweep
    decay: float  # of all weights toward their prices, each sweep


@Kernel
def run(at: Layout, now: State, pace: Pace, steps: int, exponentials: Floats) -> None:
    """Try so many moves, keeping the cheapest plan without holes."""
    sweep = len(now.weight)
    for _ in range(steps):
        now.steps[0] += 1
        if now.steps[0] >= sweep:
            now.steps[0] = 0
            _reweigh(at, now, pace)
        tolerance = pace.temperature * exponentials[below(now.seed, len(exponentials))]
        draw, anyone = below(now.seed, 100), now.team[-1] > 0
        if anyone and draw < FIRING:
            _try_firing(at, now, tolerance)
        elif anyone and draw < FIRING + SWAPPING:
            _try_swap(at, now, tolerance)
        elif now.holes[-1]:
            _try_filling(at, now, tolerance)
        cheaper = now.totals[COST] < now.totals[BEST_COST] - 1e-9
        if cheaper and not now.holes[-1] and now.team[-1] <= at.most_hires:
            now.totals[BEST_COST] = now.totals[COST]
            for job in range(len(now.job_pair)):
                now.best_pair[job], now.best_project[job] = now.job_pair[job], now.job_project[job]


@inlined
def _reweigh(at: Layout, now: State, pace: Pace) -> None:
    for place in range(now.holes[-1]):
        slot = now.holes[place]
        now.weight[slot] += pace.growth * (1 + now.weight[slot])
    for slot in range(len(now.weight)):
        now.weight[slot] += pace.decay * (at.slot_price[slot] - now.weight[slot])


@inlined
def _try_firing(at: Layout, now: State, tolerance: float) -> None:
    expert = now.team[below(now.seed, now.team[-1])]
    first, change = at.job_start[expert], -at.cost[expert]
    for job in range(first, first + now.load[expert]):
        change += _weight_at(at, now, now.job_pair[job], now.job_project[job], 1)
    if change < tolerance:
        while now.load[expert]:
            _leave(at, now, first + now.load[expert] - 1)


@inlined
def _try_filling(at: Layout, now: State, tolerance: float) -> None:
    """Send someone to a hole: hire them, use their spare room, or move them from elsewhere."""
    slot = now.holes[below(now.seed, now.holes[-1])]
    project, seat = at.slot_project[slot], at.slot_seat[slot]
    if at.candidate_start[seat] == at.candidate_start[seat + 1]:
        return
    pair = at.candidates[between(now.seed, at.candidate_start, seat)]
    expert = at.pair_expert[pair]
    if now.room[project] <= 0 or not _may_join(at, now, expert, project):
        return
    gain = _weight_at(at, now, pair, project, 0)
    if now.load[expert] == 0:
        others = _best_other_jobs(at, now, expert, project)
        for option in range(others):
            gain += now.option_gain[option]
        if at.cost[expert] - gain >= tolerance:
            return
        for option in range(others):
            _join(at, now, now.option_pair[option], now.option_project[option])
    elif now.load[expert] == at.limit[expert]:
        job = at.job_start[expert] + below(now.seed, now.load[expert])
        if _weight_at(at, now, now.job_pair[job], now.job_project[job], 1) - gain >= tolerance:
            return
        _leave(at, now, job)
    _join(at, now, pair, project)


@inlined
def _try_swap(at: Layout, now: State, tolerance: float) -> None:
    """Let a member take over someone's job, and hand them one of their own if they are full."""
    expert = now.team[below(now.seed, now.team[-1])]
    pair = between(now.seed, at.pair_start, expert)
    project = between(now.seed, at.first_project, at.pair_kind[pair])
    slot = at.first_slot[project] + at.offsets[between(now.seed, at.offset_start, pair)]
    their_pair = now.occupants[slot] - 1
    if now.cover[slot] != 1 or not 0 <= their_pair < len(at.pair_expert):
        return
    other = at.pair_expert[their_pair]
    theirs = _job_on(at, now, other, project)
    if theirs < 0 or not _may_join(at, now, expert, project):
        return
    their_pair = now.job_pair[theirs]
    mine = at.job_start[expert] + below(now.seed, at.limit[expert])
    my_pair, my_project, handed = now.job_pair[mine], now.job_project[mine], -1
    change = _change_of_exchange(at, now, their_pair, pair, project)
    if my_pair >= 0:
        for option in range(at.pair_start[other], at.pair_start[other + 1]):
            if at.pair_kind[option] == at.pair_kind[my_pair]:
                handed = option
        if handed < 0 or not _may_join(at, now, other, my_project):
            return
        change += _change_of_exchange(at, now, my_pair, handed, my_project)
    elif now.load[other] == 1:
        change -= at.cost[other]
    if change < tolerance:
        _leave(at, now, theirs)
        if my_pair >= 0:
            _leave(at, now, mine)
            _join(at, now, handed, my_project)
        _join(at, now, pair, project)


@inlined
def _best_other_jobs(at: Layout, now: State, expert: int, taken: int) -> int:
    """List the projects on which a new hire would fill the heaviest holes; return how many."""
    most, found = at.limit[expert] - 1, 0
    for pair in range(at.pair_start[expert], at.pair_start[expert + 1] if most else 0):
        first = at.first_project[at.pair_kind[pair]]
        copies = at.first_project[at.pair_kind[pair] + 1] - first
        copy = below(now.seed, copies)
        for _ in range(min(copies, max(COPIES_TRIED, most))):
            copy = copy + 1 if copy + 1 < copies else 0
            project = first + copy
            gain = _weight_at(at, now, pair, project, 0)
            if gain == 0 or project == taken or now.room[project] <= 0:
                continue
            if not _may_join(at, now, expert, project):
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
def _change_of_exchange(at: Layout, now: State, leaving: int, joining: int, project: int) -> float:
    """Return the weight of the holes made, less those filled, if one pair replaces another."""
    change, first = _weight_at(at, now, leaving, project, 1), at.first_slot[project]
    for entry in range(at.offset_start[leaving], at.offset_start[leaving + 1]):
        now.cover[first + at.offsets[entry]] -= 1
    change -= _weight_at(at, now, joining, project, 0)
    for entry in range(at.offset_start[leaving], at.offset_start[leaving + 1]):
        now.cover[first + at.offsets[entry]] += 1
    return change


@inlined
def _job_on(at: Layout, now: State, expert: int, project: int) -> int:
    for job in range(at.job_start[expert], at.job_start[expert] + now.load[expert]):
        if now.job_project[job] == project:
            return job
    return -1


@inlined
def _may_join(at: Layout, now: State, expert: int, project: int) -> bool:
    for entry in range(at.rival_start[expert], at.rival_start[expert + 1]):
        if _job_on(at, now, at.rivals[entry], project) >= 0:
            return False
    return _job_on(at, now, expert, project) < 0


@inlined
def _join(at: Layout, now: State, pair: int, project: int) -> None:
    expert = at.pair_expert[pair]
    if now.load[expert] == 0:
        insert(now.team, now.team_place, expert)
        now.totals[COST] += at.cost[expert]
    job = at.job_start[expert] + now.load[expert]
    now.job_pair[job], now.job_project[job] = pair, project
    now.load[expert] += 1
    now.room[project] -= 1
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        slot = at.first_slot[project] + at.offsets[entry]
        now.cover[slot] += 1
        now.occupants[slot] += pair + 1
        if now.cover[slot] == 1:
            remove(now.holes, now.hole_place, slot)


@inlined
def _leave(at: Layout, now: State, job: int) -> None:
    pair, project = now.job_pair[job], now.job_project[job]
    expert = at.pair_expert[pair]
    now.load[expert] -= 1
    now.room[project] += 1
    last = at.job_start[expert] + now.load[expert]
    now.job_pair[job], now.job_project[job] = now.job_pair[last], now.job_project[last]
    now.job_pair[last] = -1
    if now.load[expert] == 0:
        remove(now.team, now.team_place, expert)
        now.totals[COST] -= at.cost[expert]
    for entry in range(at.offset_start[pair], at.offset_start[pair + 1]):
        slot = at.first_slot[project] + at.offsets[entry]
        now.cover[slot] -= 1
        now.occupants[slot] -= pair + 1
        if now.cover[slot] == 0:
            insert(now.holes, now.hole_place, slot)
