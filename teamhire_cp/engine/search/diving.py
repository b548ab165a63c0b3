"""Diving: round up a few of the LP's hires, price again, and go on until all are whole.

Where people take many projects each, no local move can tell whether a hire pays, but the LP can.
This only chooses a team, for the local search to staff.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from teamhire_cp.engine.bound.relaxation import Relaxation

WHOLE = 0.05
SURE = 0.9
SHARE = 0.2  # of the people that the LP has yet to settle on, to hire at once
HOPELESS = 0.5  # of someone's cost: with a higher reduced cost, they are not priced again
RESTARTS = 5
NOISE = 0.05


def dive(guide: Relaxation, random: np.random.Generator) -> Relaxation:
    """Return the guide with a whole team hired.

    It keeps its prices, as those of an LP whose people are paid for say little.
    """
    master = guide.master.within(guide.master.box)
    while True:
        last = master.solve(RESTARTS)
        master.grow(last, drop=True)
        people, box = last.stated.hire.keys, master.box
        hired = last.values[last.stated.hire.columns] * ~box.hired[people]
        open_ = np.flatnonzero(hired > WHOLE)
        if not len(open_):
            return replace(guide, master=master, support=last.support, amounts=last.amounts)
        order = open_[np.argsort(-hired[open_] - NOISE * random.random(len(open_)))]
        count = (hired >= SURE).sum() + int(SHARE * hired[hired < SURE].sum())
        chosen = people[order[: max(count, 1)]]
        dear = np.flatnonzero(last.reduced_cost > HOPELESS * last.prices.outlay)
        dear = np.setdiff1d(dear, people[last.values[last.stated.hire.columns] > 0])
        master = master.within(box.at_least(chosen, np.ones_like(chosen)).at_most(dear, 0 * dear))
