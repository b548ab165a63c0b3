"""The fewest people, instead of the least cost; cost only breaks ties."""

import teamhire_cp as th

instance = th.read("example:agency")
native = th.pcth(instance).to("scip")

payroll = sum(expert.cost for expert in instance.experts)
native.minimize(sum((1 + e.cost / payroll) * native.hire[e.id] for e in instance.experts))

result = native.solve(time_limit=30)
print(result.stop_reason, len(result.team), "people for", result.cost)
