"""No limits, but a budget: the heaviest load is to be as light as can be, and then the cost."""

import teamhire_cp as th


def lightest_load(instance, budget):
    model = th.pfth(instance)
    model.add(model.cost <= budget, "the budget")
    model.minimize(model.max(model.assigned(expert.id) for expert in instance.experts))
    model.then_minimize(model.cost)
    return model


if __name__ == "__main__":
    result = lightest_load(th.read("example:agency"), budget=60_000).solve(time_limit=30)
    print(result.status, "nobody has more than", result.objective, "projects, for", result.cost)
