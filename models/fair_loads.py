"""Fair loads: no member has more than one project more than any other."""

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
    lightest = model.integer("lightest load", 0, len(model.instance.projects))
    for expert in model.instance.experts:
        load = model.assigned(expert.id)
        model.add(load >= lightest, "fair loads", only_if=model.hired(expert.id))
        model.add(load <= lightest + 1, "fair loads")
    model.minimize(model.cost)


if __name__ == "__main__":
    state(model := th.Model(th.read("example:agency")))
    result = model.solve(time_limit=30)
    print(result.status, result.cost, result.values)
