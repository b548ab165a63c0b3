"""People come through agencies, each of which charges one fee if anyone is hired through it."""

import teamhire_cp as th


def agencies(instance, people_by_agency, fee):
    model = th.pcth(instance)
    used = sum(model.hired(people) >= 1 for people in people_by_agency.values())
    model.minimize(model.cost + fee * used)
    return model


if __name__ == "__main__":
    instance = th.read("example:agency")
    ids = list(instance.expert_by_id)
    result = agencies(instance, {n: ids[n::8] for n in range(8)}, fee=5000).solve(time_limit=30)
    print(result.status, result.objective, "of which fees:", result.objective - result.cost)
