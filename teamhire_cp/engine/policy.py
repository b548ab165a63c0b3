"""Who runs next: stride scheduling, with larger shares for the stages that pay.

Each stage has a virtual time at which it is due, and the one that is due first runs next. A call
puts it off by the call's effort over its share. So all stages get time in proportion to their
shares, and none starves. This is Waldspurger's method (see Wikipedia, "Stride scheduling"); the
shares adapt as the operator weights do in the ALNS package's `RouletteWheel`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from teamhire_cp.engine.stage import Work
from teamhire_cp.running.tuning import Tuning


class Account(NamedTuple):
    """Where one stage stands with the scheduler."""

    share: float  # while it gains nothing
    start: float = 0.0  # the virtual time of its last call
    last: Work = Work(0)
    payoff: float = 0.0  # of its recent calls, from 0 to 1

    def due(self, prospect: float, tuning: Tuning) -> float:
        """Return when its next call is due. A prospect that opens while it waits ends the wait."""
        pays = max(self.payoff, self.last.promise, prospect)
        return self.start + self.last.effort / (self.share * (1 + tuning.boost * pays))


def in_turn(
    dues: Sequence[float], next_efforts: Sequence[float], elapsed: float, tuning: Tuning
) -> list[int]:
    """Return the stages' numbers in the order to ask them. Ties go to the one listed first.

    A call that is long beside the search so far comes last, as the user may stop at any moment.
    """
    longest = max(tuning.longest_first_call, tuning.longest_call_share * elapsed)
    return sorted(range(len(dues)), key=lambda n: (next_efforts[n] > longest, dues[n]))


def started(account: Account, due: float, now: float) -> Account:
    """Bring a stage up to the virtual time, so that it saves nothing up while it does not apply."""
    return account._replace(start=max(due, now))


def charged(account: Account, work: Work, elapsed: float, tuning: Tuning) -> Account:
    """Return the account after a call, which ended when the search had taken `elapsed`.

    The call's payoff is the share of the gap that the stage would close at this rate, if the search
    went on for as long again. It counts for more against the earlier calls the longer it was.
    """
    payoff = work.gain * elapsed / work.effort
    kept = math.exp(-work.effort / (tuning.memory * elapsed))
    payoff = min(kept * account.payoff + (1 - kept) * payoff, 1)
    return account._replace(last=work, payoff=payoff)
