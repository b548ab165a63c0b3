"""PFTH from an empty model. With no limits, only the team matters: this is weighted set cover."""

import teamhire_cp as th


def state(model):
    for skill in sorted({skill for project in model.instance.projects for skill in project.skills}):
        model.add(model.hired(model.holders(skill)) >= 1, f"someone has {skill}")
    model.minimize(model.cost)


if __name__ == "__main__":
    state(model := th.Model(th.read("example:paper")))
    result = model.solve()
    print(result.status, result.cost, result.team)
