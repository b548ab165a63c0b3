"""A team that survives the loss of any one member: every project goes on, and nobody moves.

Whoever is lost, someone else on the project has the skill. That is the same as two holders.
"""

import teamhire_cp as th


def state(model):
    for project in model.instance.projects:
        for skill in project.skills:
            model.add(
                model.assigned(model.holders(skill), project.id) >= 2,
                f"{project.id} has {skill} twice",
            )
    for expert in model.instance.experts:
        if expert.limit is not None:
            model.add(model.assigned(expert.id) <= expert.limit, f"the limit of {expert.id}")
    model.minimize(model.cost)


if __name__ == "__main__":
    state(model := th.Model(th.generate(experts=150, projects=8, skills=30, project_skills=(3, 5))))
    result = model.solve(time_limit=30)
    print(result.status, result.cost, len(result.team), "people")
