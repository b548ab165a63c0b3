"""Fair loads: no member has more than one project more than any other."""

import teamhire_cp as th


def fair_loads(instance):
    model = th.pcth(instance)
    heaviest = model.max(model.assigned(expert.id) for expert in instance.experts)
    for expert in instance.experts:
        model.add(model.assigned(expert.id) >= heaviest - 1, only_if=model.hired(expert.id))
    return model


if __name__ == "__main__":
    result = fair_loads(th.read("example:agency")).solve(time_limit=30)
    print(result.status, result.cost)
