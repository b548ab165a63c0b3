"""The fewest people, and then the least cost."""

import teamhire_cp as th


def fewest_people(instance):
    model = th.pcth(instance)
    model.minimize(model.hired())
    model.then_minimize(model.cost)
    return model


if __name__ == "__main__":
    result = fewest_people(th.read("example:agency")).solve(time_limit=30)
    print(result.status, len(result.team), "people for", result.cost)
