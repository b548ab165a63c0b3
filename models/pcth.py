"""PCTH from an empty model, on each backend. It is as fast as th.pcth, which says just this."""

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
    model.minimize(model.cost)


if __name__ == "__main__":
    state(model := th.Model(th.read("example:agency")))
    for backend in ("cpsat", "scip", "cvxpy"):
        result = model.solve(backend=backend, time_limit=30)
        print(backend, result.status, result.cost)
