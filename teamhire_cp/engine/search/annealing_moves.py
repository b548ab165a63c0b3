"""The moves of the annealer, compiled by Numba. `annealing` explains the method."""

from __future__ import annotations

from teamhire_cp.compiler.arrays import Floats
from teamhire_cp.engine.search.annealing_state import (
    BEST_COST,
    COST,
    HAIR,
    NOT_HIRED,
    Layout,
    Pace,
    State,
    change_of_exchange,
    fill_need,
    first_variable,
    full_row,
    is_in_row,
    job_on,
    join,
    keep_as_best,
    lag,
    leave,
    loss_of_job,
    occupy,
    reweigh,
    set_hired,
    settle,
    side_gain,
    try_step,
    undo,
    weight_at,
)
from teamhire_cp.kernels import Kernel, inlined
from teamhire_cp.kernels.tools import below, between

COPIES_TRIED = 8
DEEPEST_CAUSE = 3
FIRING, SWAPPING, STRAYING = 15, 35, 15  # percent of the moves; the others mend what is broken


@Kernel
def run(at: Layout, now: State, pace: Pace, steps: int, exponentials: Floats) -> None:
    """Try so many moves, keeping the best plan in which nothing is broken."""
    sweep = max(len(now.weight), len(now.slack) // 4, 20)
    for variable in range(len(at.upper)):  # they lag only at the start
        if at.follows[variable]:
            try_step(at, now, first_variable(at) + variable, lag(at, now, variable))
            settle(at, now, True)
    for _ in range(steps):
        now.steps[0] += 1
        if now.steps[0] >= sweep:
            now.steps[0] = 0
            reweigh(at, now, pace)
        tolerance = pace.temperature * exponentials[below(now.seed, len(exponentials))]
        draw, column, project, up = below(now.seed, 100), -1, -1, True
        if now.team[-1] and draw < FIRING:
            column, up = now.team[below(now.seed, now.team[-1])], False
        elif now.team[-1] and draw < FIRING + SWAPPING:
            _try_swap(at, now, tolerance)
        elif draw >= 100 - STRAYING and (at.stray or len(at.upper)):
            column, up = _stray(at, now), below(now.seed, 2) == 0
        else:
            fault = below(now.seed, now.unmet[-1] + now.broken[-1] + now.owing[-1])
            if fault < now.unmet[-1]:
                project, column = at.need_project[now.unmet[fault]], _filler(at, now, fault)
            elif fault < now.unmet[-1] + now.broken[-1]:
                column, up = _helper(at, now, now.broken[fault - now.unmet[-1]])
            elif now.owing[-1]:
                follower = now.owing[fault - now.unmet[-1] - now.broken[-1]]
                column, up = first_variable(at) + follower, False

        if column >= first_variable(at):
            column, up = _cause(at, now, column, up)
        if column >= first_variable(at):
            _try_variable(at, now, column - first_variable(at), up, tolerance)
        elif column >= len(at.limit):
            pair = column - len(at.limit)
            if project < 0:
                project = between(now.seed, at.first_project, at.pair_kind[pair])
            if up:
                _try_joining(at, now, pair, project, tolerance)
            else:
                _try_leaving(at, now, job_on(at, now, at.pair_expert[pair], project), tolerance)
        elif column >= 0:
            _try_hire(at, now, column, up, tolerance)
        if now.totals[COST] < now.totals[BEST_COST] - HAIR and not now.unmet[-1] + now.broken[-1]:
            keep_as_best(now)


@inlined
def _filler(at: Layout, now: State, place: int) -> int:
    """Draw the column of a pair that fills one of the unmet needs, or -1."""
    need = at.need_of_kind[now.unmet[place]]
    if at.candidate_start[need] == at.candidate_start[need + 1]:
        return -1
    return int(len(at.limit) + at.candidates[between(now.seed, at.candidate_start, need)])


@inlined
def _helper(at: Layout, now: State, row: int) -> tuple[int, bool]:
    """Draw a column of a side row, or -1, and whether it helps by going up."""
    if at.entry_start[row] == at.entry_start[row + 1]:
        return -1, True
    entry = between(now.seed, at.entry_start, row)
    return at.entry_column[entry], at.entry[entry] > 0


@inlined
def _cause(at: Layout, now: State, column: int, up: bool) -> tuple[int, bool]:
    """To lower a follower, draw a step that helps one of its rows. Other steps stay as they are."""
    for _ in range(DEEPEST_CAUSE):
        if column >= first_variable(at) and at.follows[column - first_variable(at)]:
            entry = between(now.seed, at.effect_start, column)
            if up or at.effect[entry] < 0 or not now.value[column - first_variable(at)]:
                return -1, up
            column, up = _helper(at, now, at.effect_row[entry])
    return column, up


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
        change += loss_of_job(at, now, job)
    if _is_hopeless(now, change, tolerance):
        return
    change += try_step(at, now, expert, step)
    for job in range(first, first + now.load[expert]):
        change += try_step(at, now, len(at.limit) + now.job_pair[job], -1)
    if settle(at, now, change < tolerance):
        while now.load[expert] > 0:
            leave(at, now, first + now.load[expert] - 1)
        set_hired(at, now, expert, step)


@inlined
def _try_joining(at: Layout, now: State, pair: int, project: int, tolerance: float) -> None:
    """Send someone to a project: hire them, use their spare room, or move them from elsewhere."""
    expert, ousted, others, pairs = at.pair_expert[pair], 0, 0, len(at.limit)
    if job_on(at, now, expert, project) >= 0 or not at.limit[expert]:
        return
    change, load = at.cost[pairs + pair] - weight_at(at, now, pair, project, 0), now.load[expert]
    if load == NOT_HIRED:
        others = _best_other_jobs(at, now, pair, project)
        change += at.cost[expert]
        for option in range(others):
            change -= now.option_gain[option]
    else:
        anyway = load == at.limit[expert] or (load > 0 and at.stray > 0 and below(now.seed, 3) == 0)
        ousted = _jobs_in_the_way(at, now, pair, anyway)
        for place in range(ousted):
            change += loss_of_job(at, now, now.ousted[place])
    if ousted < 0 or _is_hopeless(now, change, tolerance):
        return
    change += try_step(at, now, pairs + pair, 1)
    for place in range(ousted):
        change += try_step(at, now, pairs + now.job_pair[now.ousted[place]], -1)
    if load == NOT_HIRED:
        change += try_step(at, now, expert, 1)
    for option in range(others):
        before = now.tried[-1]
        extra, place = now.option_pair[option], now.option_project[option]
        gain = weight_at(at, now, extra, place, 0) - at.cost[pairs + extra]
        gain -= try_step(at, now, pairs + extra, 1)
        change += now.option_gain[option] - max(gain, 0)
        if gain <= 0:
            now.option_pair[option] = -1
            undo(at, now, before)
    if settle(at, now, change < tolerance):
        if load == NOT_HIRED:
            set_hired(at, now, expert, 1)
        for place in range(ousted):
            leave(at, now, now.ousted[place])
        for option in range(others + 1):
            if option == others:
                now.option_pair[option], now.option_project[option] = pair, project
            if now.option_pair[option] >= 0:
                join(at, now, now.option_pair[option], now.option_project[option])


@inlined
def _jobs_in_the_way(at: Layout, now: State, pair: int, anyway: bool) -> int:
    """List jobs whose end makes room for a pair, the last first; return how many, or -1.

    With `anyway`, list one even if there is room.
    """
    expert, found = at.pair_expert[pair], 0
    first, load = at.job_start[expert], now.load[expert]
    row = full_row(at, now, pair)
    while (row >= 0 or (anyway and not found)) and found < len(now.ousted):
        job, start = -1, below(now.seed, load)
        for turn in range(load):
            other = first + (start + turn if start + turn < load else start + turn - load)
            if row < 0 or is_in_row(at, now.job_pair[other], row):
                job = other
                for place in range(found):
                    job = -1 if now.ousted[place] == other else job
                if job >= 0:
                    break
        if job < 0:
            break
        place = found
        while place and now.ousted[place - 1] < job:
            now.ousted[place], place = now.ousted[place - 1], place - 1
        now.ousted[place], found = job, found + 1
        occupy(at, now, now.job_pair[job], -1)
        row = full_row(at, now, pair)
    for place in range(found):
        occupy(at, now, now.job_pair[now.ousted[place]], 1)
    return found if row < 0 else -1


@inlined
def _try_leaving(at: Layout, now: State, job: int, tolerance: float) -> None:
    if job >= 0:
        change = loss_of_job(at, now, job) + try_step(
            at, now, len(at.limit) + now.job_pair[job], -1
        )
        if settle(at, now, change < tolerance):
            leave(at, now, job)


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
    need = at.first_need[project] + at.offsets[between(now.seed, at.offset_start, pair)]
    their_pair = now.occupants[need] - 1
    if now.cover[need] != 1 or not 0 <= their_pair < len(at.pair_expert):
        return
    other = at.pair_expert[their_pair]
    theirs = job_on(at, now, other, project)
    if theirs < 0 or job_on(at, now, expert, project) >= 0:
        return
    their_pair = now.job_pair[theirs]
    anyway = below(now.seed, at.limit[expert]) < now.load[expert]
    ousted = _jobs_in_the_way(at, now, pair, anyway)
    if ousted < 0 or ousted > 1:
        return
    mine = now.ousted[0]
    my_pair = now.job_pair[mine] if ousted else -1
    my_project, handed = now.job_project[mine], -1
    change = change_of_exchange(at, now, their_pair, pair, project)
    goes = my_pair < 0 and now.load[other] == 1
    if my_pair >= 0:
        handed = _pair_of(at, other, at.pair_kind[my_pair])
        if handed < 0 or job_on(at, now, other, my_project) >= 0:
            return
        occupy(at, now, their_pair, -1)
        fits = full_row(at, now, handed) < 0
        occupy(at, now, their_pair, 1)
        if not fits:
            return
        change += change_of_exchange(at, now, my_pair, handed, my_project)
    change -= at.cost[other] * goes
    if _is_hopeless(now, change, tolerance):
        return
    change += try_step(at, now, pairs + their_pair, -1) + try_step(at, now, pairs + pair, 1)
    if my_pair >= 0:
        change += try_step(at, now, pairs + my_pair, -1) + try_step(at, now, pairs + handed, 1)
    elif goes:
        change += try_step(at, now, other, -1)
    if settle(at, now, change < tolerance):
        leave(at, now, theirs)
        if my_pair >= 0:
            leave(at, now, mine)
            join(at, now, handed, my_project)
        elif goes:
            set_hired(at, now, other, -1)
        join(at, now, pair, project)


@inlined
def _try_variable(at: Layout, now: State, variable: int, up: bool, tolerance: float) -> None:
    room = at.upper[variable] - now.value[variable] if up else now.value[variable]
    if not room or at.follows[variable]:
        return
    step = max(room >> below(now.seed, 32), 1) * (1 if up else -1)
    column = first_variable(at) + variable
    change = step * at.cost[column] + try_step(at, now, column, step)
    for entry in range(at.switched_start[variable], at.switched_start[variable + 1]):
        need = at.switched[entry]
        lacking = max(1 - now.cover[need] + step * at.need_count[need], 0)
        change += now.weight[need] * (lacking - max(1 - now.cover[need], 0))
    if settle(at, now, change < tolerance):
        for entry in range(at.switched_start[variable], at.switched_start[variable + 1]):
            fill_need(now, at.switched[entry], -step * at.need_count[at.switched[entry]])


@inlined
def _pair_of(at: Layout, expert: int, kind: int) -> int:
    low, high = at.pair_start[expert], at.pair_start[expert + 1] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if at.pair_kind[middle] < kind else (low, middle)
    return int(low) if at.pair_kind[low] == kind else -1


@inlined
def _best_other_jobs(at: Layout, now: State, first_pair: int, taken: int) -> int:
    """List the other projects on which a new hire would gain most; return how many."""
    expert = at.pair_expert[first_pair]
    most, found, is_strained = at.limit[expert] - 1, 0, now.broken[-1] + now.owing[-1] > 0
    for pair in range(at.pair_start[expert], at.pair_start[expert + 1] if most else 0):
        first = at.first_project[at.pair_kind[pair]]
        copies = at.first_project[at.pair_kind[pair] + 1] - first
        copy, besides = below(now.seed, copies), -at.cost[len(at.limit) + pair]
        if is_strained:
            besides += side_gain(at, now, len(at.limit) + pair)
        for _ in range(min(copies, max(COPIES_TRIED, most))):
            copy = copy + 1 if copy + 1 < copies else 0
            project = first + copy
            gain = weight_at(at, now, pair, project, 0) + besides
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
    return _those_that_fit(at, now, first_pair, found) if len(now.spare) else found


@inlined
def _those_that_fit(at: Layout, now: State, first_pair: int, found: int) -> int:
    """Keep the options that the capacities have room for, taking the best first."""
    occupy(at, now, first_pair, 1)
    kept = 0
    while kept < found:
        best = kept
        for option in range(kept + 1, found):
            best = option if now.option_gain[option] > now.option_gain[best] else best
        fits = full_row(at, now, now.option_pair[best]) < 0
        place = kept if fits else found - 1
        pairs, projects, gains = now.option_pair, now.option_project, now.option_gain
        pairs[place], pairs[best] = pairs[best], pairs[place]
        projects[place], projects[best] = projects[best], projects[place]
        gains[place], gains[best] = gains[best], gains[place]
        if fits:
            occupy(at, now, now.option_pair[kept], 1)
        kept, found = kept + fits, found - (not fits)
    for option in range(kept):
        occupy(at, now, now.option_pair[option], -1)
    occupy(at, now, first_pair, -1)
    return kept


@inlined
def _is_hopeless(now: State, change: float, tolerance: float) -> bool:
    """Whether a move fails before side rows are looked at: only a strained one can pay."""
    return bool(change >= tolerance and not now.broken[-1] + now.owing[-1])
