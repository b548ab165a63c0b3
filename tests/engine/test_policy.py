"""The scheduler's policy, from tables of states."""

import math

import numpy as np
import pytest

from teamhire_cp.engine.policy import Account, charged, in_turn, started
from teamhire_cp.engine.stage import Work
from teamhire_cp.running.tuning import Tuning

TUNING = Tuning(boost=10, memory=0.1, longest_first_call=1.5, longest_call_share=0.3)
HALF_LIFE = 10 * math.log(2)  # after 100 of search, a call of this effort counts for half


@pytest.mark.parametrize(
    ("dues", "next_efforts", "elapsed", "order"),
    [
        pytest.param([0, 0, 0], [0, 0, 0], 0, [0, 1, 2], id="at the start, as listed"),
        pytest.param([0.1, 0, 0], [0, 0, 0], 1, [1, 2, 0], id="first calls before second ones"),
        pytest.param([3, 1, 2], [1, 1, 1], 1, [1, 2, 0], id="the one due first"),
        pytest.param([3, 1, 2], [1, 5, 1], 10, [2, 0, 1], id="a long call waits"),
        pytest.param([3, 1, 2], [1, 5, 1], 20, [1, 2, 0], id="until the search is long too"),
    ],
)
def test_who_is_asked_first(dues, next_efforts, elapsed, order):
    assert in_turn(dues, next_efforts, elapsed, TUNING) == order


@pytest.mark.parametrize(
    ("before", "work", "wait", "payoff"),
    [
        pytest.param(Account(1), Work(2), 2, 0, id="no gain"),
        pytest.param(Account(4), Work(2), 0.5, 0, id="a larger share comes back sooner"),
        pytest.param(Account(1), Work(2, promise=0.1), 1, 0, id="so does a promise, once"),
        pytest.param(
            Account(1), Work(HALF_LIFE, gain=HALF_LIFE / 500), HALF_LIFE / 2, 0.1, id="and a gain"
        ),
        pytest.param(Account(1), Work(11, gain=1), 1, 1, id="a payoff is at most 1"),
        pytest.param(Account(1, 5, payoff=0.8), Work(HALF_LIFE), HALF_LIFE / 5, 0.4, id="it fades"),
    ],
)
def test_what_a_call_is_charged(before, work, wait, payoff):
    after = charged(before, work, 100, TUNING)
    assert (after.due(0, TUNING), after.payoff) == pytest.approx((before.start + wait, payoff))


def test_a_prospect_shortens_a_wait_that_has_begun():
    account = charged(Account(1), Work(6), 100, TUNING)
    assert (account.due(0, TUNING), account.due(0.5, TUNING)) == (6, 1)


@pytest.mark.parametrize(
    ("due", "now", "start"),
    [pytest.param(1, 50, 50, id="it did not apply"), pytest.param(60, 50, 60, id="no other does")],
)
def test_a_stage_saves_no_time_up(due, now, start):
    assert started(Account(1), due, now).start == start


@pytest.mark.parametrize(
    ("shares", "works", "times"),
    [
        pytest.param([3, 1], [Work(1), Work(1)], [0.75, 0.25], id="by shares"),
        pytest.param([1, 1], [Work(5), Work(0.1)], [0.5, 0.5], id="whatever a call's length"),
        pytest.param([1, 1], [Work(1), Work(1, gain=0.5)], [1 / 12, 11 / 12], id="by gains"),
    ],
)
def test_how_time_is_shared_in_the_long_run(shares, works, times):
    accounts, spent = list(map(Account, shares)), np.zeros(len(shares))
    while spent.sum() < 1000:
        dues = [account.due(0, TUNING) for account in accounts]
        turn = in_turn(dues, [0, 0], spent.sum(), TUNING)[0]
        spent[turn] += works[turn].effort
        account = started(accounts[turn], dues[turn], 0)
        accounts[turn] = charged(account, works[turn], spent.sum(), TUNING)
    assert spent / spent.sum() == pytest.approx(times, abs=0.01)
