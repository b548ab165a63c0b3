"""Partial coverage: each project needs only a share of its skills."""

import teamhire_cp as th


def partial_coverage(instance, share):
    model = th.Model(instance)
    for project in instance.projects:
        held = [model.assigned(model.holders(skill), project.id) >= 1 for skill in project.skills]
        model.add(sum(held) >= share * len(held), f"enough skills on {project.id}")
    for expert in instance.experts:
        if expert.limit is not None:
            model.add(model.assigned(expert.id) <= expert.limit, f"the limit of {expert.id}")
    return model


if __name__ == "__main__":
    result = partial_coverage(th.read("example:agency"), share=0.75).solve(time_limit=30)
    print(result.status, result.cost)
