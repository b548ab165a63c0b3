"""One skill for each person: on a project, everyone does at most one of its jobs."""

from collections import defaultdict

import teamhire_cp as th


def one_skill_each(instance):
    model = th.pcth(instance)
    for project in instance.projects:
        jobs = defaultdict(list)
        for skill in project.skills:
            does = {e: model.boolean(f"{e}: {skill} on {project.id}") for e in model.holders(skill)}
            model.add(sum(does.values()) == 1, f"someone does {skill} on {project.id}")
            for expert, job in does.items():
                jobs[expert].append(job)
        model.add(sum(theirs) <= model.assigned(e, project.id) for e, theirs in jobs.items())
    return model


if __name__ == "__main__":
    result = one_skill_each(th.generate(experts=40, projects=3, skills=12)).solve(time_limit=30)
    print(result.status, result.cost, [name for name, yes in result.values.items() if yes][:3])
