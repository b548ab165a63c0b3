"""Communication cost: two people cost their distance for each project that they share."""

from itertools import combinations

import teamhire_cp as th


def communication(instance, distances):
    model = th.pcth(instance)
    model.minimize(model.cost + model.together(distances))
    return model


if __name__ == "__main__":
    instance = th.read("example:agency")
    zones = {expert.id: number % 4 for number, expert in enumerate(instance.experts)}
    distances = {(a, b): 200 * abs(zones[a] - zones[b]) for a, b in combinations(zones, 2)}
    result = communication(instance, distances).solve(time_limit=30)
    print(result.status, result.cost, "and for talking:", result.objective - result.cost)
