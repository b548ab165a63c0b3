"""Your own heuristic in a gap study, beside one of the paper's."""

import teamhire_cp as th


def cheapest_holder(instance, seed):
    """Give each missing skill to its cheapest holder with room, counting the hired as free."""
    load, assignments = {}, {}
    for project in instance.projects:
        staff = []
        for skill in project.skills:
            if not any(skill in member.skills for member in staff):
                able = [
                    e for e in instance.experts if skill in e.skills and load.get(e, 0) < e.limit
                ]
                if not able:
                    return None  # a dead end
                chosen = min(able, key=lambda e: 0 if e in load else e.cost)
                load[chosen] = load.get(chosen, 0) + 1
                staff.append(chosen)
        assignments[project.id] = [member.id for member in staff]
    return assignments


pool = th.generate(experts=120, projects=30, skills=25, project_skills=(3, 5))
runs = th.study(pool, methods=[cheapest_holder, "project-greedy"], sample_projects=[5], repeats=5)
print(runs.groupby("method")["excess"].agg(["mean", "count", "size"]))
