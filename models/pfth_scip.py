"""PFTH on SCIP: first with the engine, then as a pyscipopt.Model with a constraint of your own."""

import teamhire_cp as th

instance = th.read("example:paper")
result = th.solve(instance, backend="scip", problem="pfth")
print(result.status, result.cost, result.team)

native = th.pfth(instance).to("scip")
# G comes only together with D.
native.model.addCons(native.hire["G"] <= native.hire["D"])
result = native.solve()
print(result.status, result.cost, result.team)
