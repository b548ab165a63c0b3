"""PFTH from an empty model. With no limits, only the team matters: this is weighted set cover."""

import teamhire_cp as th


def pfth(instance):
    model = th.Model(instance)
    for skill in sorted({skill for project in instance.projects for skill in project.skills}):
        model.add(model.hired(model.holders(skill)) >= 1, f"someone has {skill}")
    model.minimize(model.cost)
    return model


if __name__ == "__main__":
    result = pfth(th.read("example:paper")).solve()
    print(result.status, result.cost, result.team)
