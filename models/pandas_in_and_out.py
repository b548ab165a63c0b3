"""DataFrames in, DataFrames out."""

import pandas as pd

import teamhire_cp as th

experts = pd.DataFrame(
    {
        "Name": ["Ana", "Bo", "Cy"],
        "Salary": [5200.50, 4100, 9800],
        "Max projects": [2, 1, None],
        "Skills": [["python", "sql"], ["design"], ["python", "sql", "design"]],
    }
)
projects = pd.DataFrame(
    {"Project": ["shop", "shop", "report"], "Skill": ["python", "design", "sql"]}
)

instance = th.read_tables(experts, projects)
result = th.solve(instance)
print(result.status, result.cost)
print(th.to_frames(instance, result)["assignments"])
