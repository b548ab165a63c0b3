"""A team that survives the loss of any one member: every project goes on, and nobody moves.

Whoever is lost, someone else on the project has the skill. That is the same as two holders. With a
penalty, a second holder is only wanted where they cost less than that.
"""

import teamhire_cp as th


def resilient(instance, penalty=None):
    model = th.pcth(instance)
    for project in instance.projects:
        for skill in project.skills:
            holders = model.assigned(model.holders(skill), project.id)
            model.add(holders >= 2, f"{project.id} has {skill} twice", penalty=penalty)
    return model


if __name__ == "__main__":
    result = resilient(th.read("example:agency"), penalty=1500).solve(time_limit=30)
    print(result.status, result.cost, "with", len(result.broken), "skills held only once")
