"""PFTH on CP-SAT: first with the engine, then as a CpModel with a constraint of your own."""

import teamhire_cp as th

instance = th.read("example:paper")
result = th.solve(instance, backend="cpsat", problem="pfth")
print(result.status, result.cost, result.team)

native = th.pfth(instance).to("cpsat")
# G comes only together with D.
native.model.add(native.hire["G"] <= native.hire["D"])
result = native.solve()
print(result.status, result.cost, result.team)
