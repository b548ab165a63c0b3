"""PCTH from an empty model, on each backend. It is as fast as th.pcth, which says just this."""

import teamhire_cp as th


def pcth(instance):
    model = th.Model(instance)
    for project in instance.projects:
        for skill in project.skills:
            holders = model.assigned(model.holders(skill), project.id)
            model.add(holders >= 1, f"{project.id} has {skill}")
    for expert in instance.experts:
        if expert.limit is not None:
            model.add(model.assigned(expert.id) <= expert.limit, f"the limit of {expert.id}")
    model.minimize(model.cost)
    return model


if __name__ == "__main__":
    model = pcth(th.read("example:agency"))
    for backend in ("cpsat", "scip", "cvxpy"):
        result = model.solve(backend=backend, time_limit=30)
        print(backend, result.status, result.cost)
