"""The fewest people; cost only breaks ties."""

import teamhire_cp as th


def state(model):
    for project in model.instance.projects:
        for skill in project.skills:
            model.add(
                model.assigned(model.holders(skill), project.id) >= 1, f"{project.id} has {skill}"
            )
    for expert in model.instance.experts:
        if expert.limit is not None:
            model.add(model.assigned(expert.id) <= expert.limit, f"the limit of {expert.id}")
    more_than_any_cost = 1 + sum(int(expert.cost) + 1 for expert in model.instance.experts)
    model.minimize(more_than_any_cost * model.hired() + model.cost)


if __name__ == "__main__":
    state(model := th.Model(th.read("example:agency")))
    result = model.solve(time_limit=30)
    print(result.status, len(result.team), "people for", result.cost)
