"""People come through agencies, each of which charges one fee for all who are hired through it."""

import teamhire_cp as th


def state(model, agencies, fee):
    for project in model.instance.projects:
        for skill in project.skills:
            model.add(
                model.assigned(model.holders(skill), project.id) >= 1, f"{project.id} has {skill}"
            )
    for expert in model.instance.experts:
        if expert.limit is not None:
            model.add(model.assigned(expert.id) <= expert.limit, f"the limit of {expert.id}")
    signed = {name: model.boolean(name) for name in agencies}
    for name, people in agencies.items():
        for expert in people:  # a row for each gives a far better bound than one for all
            model.add(model.hired(expert) <= signed[name], f"only through {name}")
    model.minimize(model.cost + fee * sum(signed.values()))


if __name__ == "__main__":
    instance = th.read("example:agency")
    ids = list(instance.expert_by_id)
    state(model := th.Model(instance), {f"agency {n}": ids[n::8] for n in range(8)}, fee=5000)
    result = model.solve(time_limit=30)
    print(result.status, result.objective, [name for name, yes in result.values.items() if yes])
