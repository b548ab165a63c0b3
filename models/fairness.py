"""A fair load: everyone hired works on at least two thirds of the projects that they could take."""

import teamhire_cp as th

instance = th.read("example:agency")
native = th.pcth(instance).to("cpsat")

for expert in instance.experts:
    load = sum(
        native.assign[expert.id, project.id]
        for project in instance.projects
        if set(project.skills) & set(expert.skills)  # a seat with nothing to do is no work
    )
    native.add(3 * load >= 2 * expert.limit * native.hire[expert.id])

result = native.solve(time_limit=30)
print(result.status, result.cost, f"participation {result.metrics['participation_rate']:.0%}")
