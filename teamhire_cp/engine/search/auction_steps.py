"""The bids of `search.auction`, compiled by Numba.

A project finds its cheapest sub-team among all people, exactly. People are ranked by the least that
they may ask, and each skill's holders are a string of bits in that order. So the cheapest holder of
several skills is among the first bits that their strings share.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from teamhire_cp.compiler.arrays import Floats, Ints
from teamhire_cp.engine.bound.pricing_tables import Lists
from teamhire_cp.kernels import Kernel, inlined
from teamhire_cp.kernels.tools import lowest_bit

Words = NDArray[np.uint64]
WORD = 64
WINDOW = 8  # needs that are covered at once
HEADROOM = 1.25  # on a project's last quote; people who ask more are looked at only if need be


class Lots(NamedTuple):
    """The projects and the people, which never change."""

    kind: Ints  # of each project
    first_seat: Ints  # of each project; it has one for each head
    needs: Lists  # of each kind, the rarest skill first
    holds: Lists
    limit: Ints
    rate: Floats  # someone's cost, spread over their limit


class Ranking(NamedTuple):
    """People in the order of the least that they may ask in this round."""

    person: Ints  # of each rank
    rank: Ints  # of each person
    floor: Floats  # for each word of ranks, and infinite after the last
    asking: Floats  # of each rank
    holders: Words  # skills x words, flat

    @classmethod
    def of(cls, least: Floats, n_skills: int) -> Ranking:
        """Rank people. The kernel fills in what they ask and hold."""
        person, rank = np.argsort(least), np.empty(len(least), np.int64)
        rank[person] = np.arange(len(person))
        floor = np.r_[least[person[::WORD]], np.inf]
        holders = np.zeros(n_skills * (len(floor) - 1), np.uint64)
        return cls(person, rank, floor, np.empty(len(person)), holders)


class Terms(NamedTuple):
    """What people ask beside their price."""

    growth: float  # of a price with each overload
    fine: float  # for each project over the limit, as a share of the price
    thrift: float  # how much of an idle place's rate counts: with 1, hires cost what they do


class Bids(NamedTuple):
    """Who does what, and at what prices."""

    price: Floats  # of a place with each person
    tick: Floats  # that price before this round, but never quite 0
    load: Ints
    seats: Ints  # the person in each, or -1
    quote: Floats  # of each kind: what one holder of each need in its first window costs
    # For one project's cover
    lacking: Ints  # heads, for each need
    window: Ints  # the skills to cover, the rarest first
    shared: Words  # the holders of all of a set's skills, for each size of set
    is_held: Ints  # whether there are any
    size: Ints  # of each set
    cover: Floats  # the lowest cost of covering each set
    sole: Ints  # the rank of one person who does it at that cost, or -1
    part: Ints  # otherwise, where to split the set
    unseated: Ints  # a stack of sets

    @classmethod
    def of(cls, at: Lots) -> Bids:
        """Return those before the first round."""
        people, sets = len(at.limit), 1 << WINDOW
        return cls(
            price=at.rate.copy(),
            tick=np.zeros(people),
            load=np.zeros(people, np.int64),
            seats=np.full(at.first_seat[-1], -1),
            quote=np.zeros(len(at.needs.starts) - 1),
            lacking=np.zeros(np.diff(at.needs.starts).max(), np.int64),
            window=np.zeros(WINDOW, np.int64),
            shared=np.full((WINDOW + 1) * -(-people // WORD), ~np.uint64(0)),
            is_held=np.ones(WINDOW + 1, np.int64),
            size=np.zeros(sets, np.int64),
            cover=np.zeros(sets),
            sole=np.zeros(sets, np.int64),
            part=np.zeros(sets, np.int64),
            unseated=np.zeros(WINDOW, np.int64),
        )


@Kernel
def run(at: Lots, ranking: Ranking, now: Bids, terms: Terms, projects: Ints, is_bid: int) -> None:
    """Let these projects choose again, in order. If that is no bid, they only get their quotes."""
    words = len(ranking.floor) - 1
    for person in range(len(at.limit)):
        _ask(at, ranking, now, terms, person)
        word, bit = divmod(ranking.rank[person], WORD)
        for skill in at.holds.columns[at.holds.starts[person] : at.holds.starts[person + 1]]:
            ranking.holders[skill * words + word] |= np.uint64(1) << np.uint64(bit)
    for project in projects:
        kind, seat, end = at.kind[project], at.first_seat[project], at.first_seat[project + 1]
        for taken in range(seat, end if is_bid else seat):
            if now.seats[taken] >= 0:
                now.load[now.seats[taken]] -= 1
                _ask(at, ranking, now, terms, now.seats[taken])
                now.seats[taken] = -1
        for need in range(at.needs.starts[kind], at.needs.starts[kind + 1]):
            now.lacking[need - at.needs.starts[kind]] = at.needs.entries[need]
        width = _open_window(at, now, kind)
        while width:
            cost = _cover(ranking, now, width, HEADROOM * now.quote[kind])
            if seat == at.first_seat[project]:
                now.quote[kind] = cost
            if not is_bid or cost == np.inf:
                break
            seat = _seat(at, ranking, now, kind, width, seat)
            width = _open_window(at, now, kind)
        for person in now.seats[at.first_seat[project] : seat]:
            now.load[person] += 1
            if now.load[person] > at.limit[person]:
                now.price[person] += terms.growth * now.tick[person]
            _ask(at, ranking, now, terms, person)


@inlined
def _ask(at: Lots, ranking: Ranking, now: Bids, terms: Terms, person: int) -> None:
    """Work out what someone asks for one more project: it fills an idle place, or makes some."""
    load, limit, asking = now.load[person], at.limit[person], now.price[person]
    if load >= limit:
        asking += terms.fine * now.tick[person] * (load + 1 - limit)
    else:
        asking += terms.thrift * at.rate[person] * (-1 if load else limit - 1)
    ranking.asking[ranking.rank[person]] = asking


@inlined
def _open_window(at: Lots, now: Bids, kind: int) -> int:
    """List the first few skills that lack somebody, and return how many."""
    first, width = at.needs.starts[kind], 0
    for need in range(first, at.needs.starts[kind + 1]):
        if now.lacking[need - first] > 0 and width < WINDOW:
            now.window[width], width = at.needs.columns[need], width + 1
    return width


@inlined
def _cover(ranking: Ranking, now: Bids, width: int, guess: float) -> float:
    """Cover each subset of the window, and return what the whole costs."""
    words, whole = 1, (1 << width) - 1
    while ranking.floor[words] < guess and words + 1 < len(ranking.floor):
        words += 1
    while True:
        for needs in range(1, whole + 1):
            _split(now, needs)
            _find_sole_holder(ranking, now, needs, now.window[width - 1 - lowest_bit(needs)], words)
        if now.cover[whole] <= ranking.floor[words]:  # nobody else asks less than all of it
            return float(now.cover[whole])
        words = min(2 * words, len(ranking.floor) - 1)


@inlined
def _split(now: Bids, needs: int) -> None:
    """Find the cheapest way to cover a set in two parts."""
    rest = part = needs & (needs - 1)
    least, chosen = np.inf, 0
    while part:
        cost = now.cover[part] + now.cover[needs ^ part]
        if cost < least:
            least, chosen = cost, part
        part = (part - 1) & rest
    now.cover[needs], now.part[needs], now.size[needs] = least, chosen, now.size[rest] + 1


@inlined
def _find_sole_holder(ranking: Ranking, now: Bids, needs: int, skill: int, words: int) -> None:
    """See if one person covers a set for less. But for `skill`, it is the last set of its size."""
    size, stride = now.size[needs], len(ranking.floor) - 1
    others, shared = now.shared[(size - 1) * stride :], now.shared[size * stride :]
    holders, anyone = ranking.holders[skill * stride :], np.uint64(0)
    for word in range(words if now.is_held[size - 1] else 0):
        shared[word] = both = others[word] & holders[word]
        anyone |= both
    now.is_held[size], least, sole = anyone != 0, now.cover[needs], -1
    for word in range(words if anyone else 0):
        if ranking.floor[word] >= least:
            break
        bits = shared[word]
        while bits:
            rank = WORD * word + lowest_bit(bits)
            if ranking.asking[rank] < least:
                least, sole = ranking.asking[rank], rank
            bits &= bits - np.uint64(1)
    now.cover[needs], now.sole[needs] = least, sole


@inlined
def _seat(at: Lots, ranking: Ranking, now: Bids, kind: int, width: int, seat: int) -> int:
    """Seat the people who cover the window, from this seat on; return the next free one."""
    first, words = at.needs.starts[kind], len(ranking.floor) - 1
    now.unseated[0], count = (1 << width) - 1, 1
    while count:
        count -= 1
        needs = now.unseated[count]
        rank = now.sole[needs]
        if rank < 0:
            now.unseated[count], now.unseated[count + 1] = now.part[needs], needs ^ now.part[needs]
            count += 2
        elif ranking.asking[rank] < np.inf:
            now.seats[seat], seat = ranking.person[rank], seat + 1
            ranking.asking[rank] = np.inf  # nobody joins a project twice
            word, bit = divmod(rank, WORD)
            for need in range(first, at.needs.starts[kind + 1]):
                holders = ranking.holders[at.needs.columns[need] * words + word]
                now.lacking[need - first] -= np.int64(holders >> np.uint64(bit) & np.uint64(1))
    return seat
