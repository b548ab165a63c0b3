"""The steps of `search.negotiation`, compiled by Numba.

A step takes everybody off one project, and finds its cheapest sub-team at the present prices,
exactly, as a small set cover.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.engine.search.negotiation_layout import FIRM, Market
from teamhire_cp.kernels import Kernel, called, inlined
from teamhire_cp.kernels.tools import below, copy, insert, remove, set_of

WINDOW = 8  # needs that are covered at once
STEPS_PER_PRICING = 100
NOISES = 1 << 14
COST, BEST_COST = range(2)  # the places in `Bargain.totals`


class Terms(NamedTuple):
    """What the search charges, beside fees and prices."""

    surcharge: float  # on an overload, in its row's prices
    fine: float  # on an overload
    growth: float  # of an overloaded row's price
    decay: float  # of another row's
    blur: float  # how far a job's price is off, at most
    temperature: float
    roaming: float  # the share of steps that take any project, and not an overloaded one
    lure: float  # off a job's cost, for each unit of its appeal
    spreading: float  # over about how many jobs a hire's cost is spread


class Bargain(NamedTuple):
    """Who does what, and at what prices."""

    seats: Ints  # the job in each, or -1
    is_taken: Ints  # of each job
    appeal: Floats
    is_on: Ints  # of each bundle
    n_jobs: Ints  # of each person
    charge: Floats  # for hiring them
    spare: Floats  # of each row
    price: Floats
    overloaded: Ints
    overloaded_place: Ints
    totals: Floats
    best_seats: Ints
    best_is_on: Ints
    seed: Ints
    noise: Floats
    gumbel: Floats
    # For one project's cover
    lacking: Ints  # heads, for each need
    offer: Floats  # the lowest cost for each set of needs
    offer_job: Ints
    offered: Ints  # those sets
    cover: Floats  # the lowest cost of covering each set
    first_pick: Ints

    @classmethod
    def of(
        cls, at: Market, charge: Floats, appeal: Floats, price: float, random: np.random.Generator
    ) -> Bargain:
        """Return one in which nothing is staffed."""

        def filled(size: int, value: int = 0) -> Ints:
            return np.full(size, value, dtype=np.int64)

        overloaded, overloaded_place = set_of(at.room < 0)
        noises, sets = NOISES + np.diff(at.first_job).max(), 1 << WINDOW
        return cls(
            seats=filled(at.first_seat[-1], -1),
            is_taken=filled(len(at.person)),
            appeal=appeal,
            is_on=filled(len(at.value)),
            n_jobs=filled(len(at.experts)),
            charge=charge,
            spare=at.room.copy(),
            price=np.full(len(at.room), price),
            overloaded=overloaded,
            overloaded_place=overloaded_place,
            totals=np.array([0, np.inf]),
            best_seats=filled(at.first_seat[-1], -1),
            best_is_on=filled(len(at.value)),
            seed=random.integers(2**62, size=1),
            noise=random.uniform(-1, 1, noises),
            gumbel=-random.gumbel(size=noises) + np.euler_gamma,
            lacking=filled(np.diff(at.first_need).max()),
            offer=np.full(sets, np.inf),
            offer_job=filled(sets),
            offered=filled(sets),
            cover=np.zeros(sets),
            first_pick=filled(sets),
        )


@Kernel
def run(at: Market, now: Bargain, terms: Terms, steps: int, is_opening: int) -> None:
    """Take so many steps, and keep the best plan without overloads. An opening goes in order."""
    for step in range(steps):
        bundle = below(now.seed, len(at.value))
        if is_opening:
            bundle = step
        elif now.overloaded[-1] and below(now.seed, 1000) >= 1000 * terms.roaming:
            bundle = at.bundle[at.project[_job_to_blame(at, now)]]
        _restaff(at, now, terms, bundle)
        if (
            not (is_opening or now.overloaded[-1])
            and now.totals[COST] < now.totals[BEST_COST] - 1e-9
        ):
            now.totals[BEST_COST] = now.totals[COST]
            copy(now.seats, now.best_seats)
            copy(now.is_on, now.best_is_on)
        if step % STEPS_PER_PRICING == STEPS_PER_PRICING - 1:
            for row in range(len(at.room)):
                unused = now.spare[row] / at.room[row]
                fall = terms.decay * unused * now.price[row]
                now.price[row] += terms.growth if unused < 0 else -fall


@inlined
def _job_to_blame(at: Market, now: Bargain) -> int:
    row, chosen, seen = now.overloaded[below(now.seed, now.overloaded[-1])], 0, 0
    for job in at.users[at.first_user[row] : at.first_user[row + 1]]:
        if now.is_taken[job]:
            seen += 1
            chosen = chosen if below(now.seed, seen) else job
    return int(chosen)


@inlined
def _restaff(at: Market, now: Bargain, terms: Terms, bundle: int) -> None:
    projects, cost = at.parts[at.first_part[bundle] : at.first_part[bundle + 1]], 0.0
    for project in projects:
        _clear(at, now, project)
    for project in projects:
        if cost < at.value[bundle]:
            cost += _staff(at, now, terms, project)
    is_on = cost < at.value[bundle]
    for project in projects:
        if not is_on:
            _clear(at, now, project)
    if at.value[bundle] != FIRM:
        now.totals[COST] -= (is_on - now.is_on[bundle]) * at.value[bundle]
    now.is_on[bundle] = is_on


@inlined
def _staff(at: Market, now: Bargain, terms: Terms, project: int) -> float:
    """Give a project a sub-team, and return what that costs at the present prices.

    It covers the first few needs that lack somebody, and so on until none does.
    """
    heads, seat = (
        at.heads[at.first_need[project] : at.first_need[project + 1]],
        at.first_seat[project],
    )
    cost, unmet = 0.0, (1 << len(heads)) - 1
    copy(heads, now.lacking)
    while unmet:
        shift = 0
        while not unmet >> shift & 1:
            shift += 1
        wanted = unmet >> shift & (1 << WINDOW) - 1
        cost += _cover(now, wanted, _take_offers(at, now, terms, project, wanted, shift))
        if cost == np.inf:
            break
        while wanted:
            job = now.offer_job[now.first_pick[wanted]]
            wanted &= ~now.first_pick[wanted]
            now.seats[seat], seat = job, seat + 1
            _count(at, now, job, 1)
            for need in range(len(heads)):
                now.lacking[need] -= at.meets[job] >> need & 1
                unmet &= ~((now.lacking[need] <= 0) << need)
    return cost


@inlined
def _take_offers(
    at: Market, now: Bargain, terms: Terms, project: int, wanted: int, shift: int
) -> int:
    """Note the cheapest job for each set of the wanted needs, and return the number of sets."""
    first, count, offset = at.first_job[project], 0, below(now.seed, NOISES)
    for job in range(first, at.first_job[project + 1]):
        needs = at.meets[job] >> shift & wanted
        if not needs or now.is_taken[job]:
            continue
        held, spreading = now.n_jobs[at.person[job]], terms.spreading
        cost = at.fee[job] + terms.temperature * now.gumbel[offset + job - first]
        cost += (
            now.charge[at.person[job]] * spreading / ((held + spreading) * (held + 1 + spreading))
        )
        cost -= terms.lure * now.appeal[job]
        if cost >= now.offer[needs]:
            continue
        rent = 0.0
        for entry in range(at.first_load[job], at.first_load[job + 1]):
            row, load = at.load_row[entry], at.load[entry]
            overload = min(max(load - now.spare[row], 0), load)
            rent += now.price[row] * load
            cost += (terms.surcharge * now.price[row] + terms.fine) * overload
        cost += rent * (1 + terms.blur * now.noise[offset + job - first])
        if cost < now.offer[needs]:
            now.offered[count] = needs
            count += now.offer[needs] == np.inf
            now.offer[needs], now.offer_job[needs] = cost, job
    return count


@inlined
def _cover(now: Bargain, wanted: int, count: int) -> float:
    """Cover each subset of the wanted needs from the offers, which it then clears."""
    needs = 0
    while needs != wanted:
        needs = (needs - wanted) & wanted  # the next subset
        lowest, now.cover[needs] = needs & -needs, np.inf
        for offered in now.offered[:count]:
            if offered & lowest:
                cost = now.offer[offered] + now.cover[needs & ~offered]
                if cost < now.cover[needs]:
                    now.cover[needs], now.first_pick[needs] = cost, offered
    for offered in now.offered[:count]:
        now.offer[offered] = np.inf
    return float(now.cover[wanted])


@called
def _clear(at: Market, now: Bargain, project: int) -> None:
    for seat in range(at.first_seat[project], at.first_seat[project + 1]):
        if now.seats[seat] >= 0:
            _count(at, now, now.seats[seat], -1)
            now.seats[seat] = -1


@inlined
def _count(at: Market, now: Bargain, job: int, more: int) -> None:
    """Count a job in, or out."""
    person, now.is_taken[job] = at.person[job], more > 0
    is_only_job = now.n_jobs[person] == (more < 0)
    now.totals[COST] += more * (at.fee[job] + is_only_job * at.hire_cost[person])
    now.n_jobs[person] += more
    for entry in range(at.first_load[job], at.first_load[job + 1]):
        row = at.load_row[entry]
        was_overloaded = now.spare[row] < 0
        now.spare[row] -= more * at.load[entry]
        if was_overloaded and now.spare[row] >= 0:
            remove(now.overloaded, now.overloaded_place, row)
        elif now.spare[row] < 0 and not was_overloaded:
            insert(now.overloaded, now.overloaded_place, row)
