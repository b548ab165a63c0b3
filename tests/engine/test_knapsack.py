import itertools

import numpy as np
import pytest

from teamhire_cp.engine import knapsack
from teamhire_cp.engine.knapsack import Knapsack, find_regrets, pack, put, tabulate


def listed(seed):
    """Return a knapsack with items, its room, and every packing that fits with its value."""
    r = np.random.default_rng(seed)
    count, room = int(r.integers(1, 9)), int(r.integers(10, 30))
    weight = r.integers(1, 11, count)
    profit = weight * 2.0 if seed % 4 == 0 else r.integers(1, 20, count) / 3
    sack = Knapsack.of((count, room))
    for item in range(count):
        put(sack, item, item, profit[item], weight[item])
    every = np.array(list(itertools.product((0, 1), repeat=count)))
    fitting = every[every @ weight <= room]
    return sack, room, fitting, fitting @ profit


@pytest.mark.parametrize("cells_to_reduce", [0, 10**6])
def test_a_packing_is_the_best_that_fits(cells_to_reduce, monkeypatch):
    monkeypatch.setattr(knapsack, "CELLS_TO_REDUCE", cells_to_reduce)
    for seed in range(200):
        sack, room, packings, values = listed(seed)
        count = packings.shape[1]
        assert pack(sack, count, room) == pytest.approx(values.max())
        assert sack.taken[:count].tolist() in packings[values > values.max() - 1e-9].tolist()


def test_a_regret_is_the_best_without_an_item_less_the_best_with_it():
    for seed in range(100):
        sack, room, packings, values = listed(seed)
        regret = np.zeros(count := packings.shape[1])
        tabulate(sack, count, room)
        find_regrets(sack, count, room, regret)
        expected = [values[taken == 0].max() - values[taken == 1].max() for taken in packings.T]
        assert regret == pytest.approx(expected)
