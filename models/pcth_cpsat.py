"""PCTH on CP-SAT: first with the engine, then as a CpModel with a constraint of your own."""

import teamhire_cp as th

instance = th.read("example:agency")
result = th.solve(instance, backend="cpsat", time_limit=30)
print(result.status, result.cost, result.team)

native = th.pcth(instance).to("cpsat")
# If Ana is hired, Bo stays off the shop.
native.model.add(native.hire["ana"] + native.assign["bo", "shop"] <= 1)
result = native.solve(time_limit=30)
print(result.status, result.cost, result.assignments["shop"])
