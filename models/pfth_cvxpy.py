"""PFTH on CVXPY: first with the engine, then as a cvxpy.Problem with a constraint of your own."""

import teamhire_cp as th

instance = th.read("example:paper")
result = th.solve(instance, backend="cvxpy", problem="pfth")
print(result.status, result.cost, result.team)

native = th.pfth(instance).to("cvxpy")
# G comes only together with D.
native.add(native.hire["G"] <= native.hire["D"])
result = native.solve()
print(result.status, result.cost, result.team)
