"""Two-stage hiring: just one of several sets of projects will come, and each is as likely.

People can be hired now, or at a mark-up once it is known which. The expected cost is least.
"""

import teamhire_cp as th


def two_stage(instance, scenarios, markup):
    model, now, later = th.pfth(instance), [], []
    for expert in instance.experts:
        early = model.boolean(f"{expert.id} now")
        now.append(expert.cost * early)
        for projects in scenarios:
            load = model.assigned(expert.id, projects)
            later.append(expert.cost * ((load >= 1) & ~early))
            if expert.limit is not None:
                model.add(load <= expert.limit, f"the limit of {expert.id}")
    model.minimize(sum(now) + markup * sum(later) / len(scenarios))
    return model


if __name__ == "__main__":
    instance = th.read("example:agency")
    ids = list(instance.project_by_id)
    result = two_stage(instance, [ids[0::2], ids[1::2]], markup=1.5).solve(time_limit=30)
    print(result.status, result.objective, [name for name, yes in result.values.items() if yes])
