"""What the language cannot say goes into the solver's own model, as these squares do."""

import teamhire_cp as th

instance = th.read("example:paper")
model = th.pcth(instance)
model.add(model.cost <= 23)

native = model.to("cpsat", pairs="useful")  # or "scip", or "cvxpy"
squares = []
for expert in instance.experts:
    load = sum(native.assign.get((expert.id, project.id), 0) for project in instance.projects)
    squares.append(native.model.new_int_var(0, len(instance.projects) ** 2, f"square {expert.id}"))
    native.model.add_multiplication_equality(squares[-1], [load, load])
native.minimize(sum(squares))

result = native.solve(time_limit=30)
print(result.stop_reason, result.objective, result.values)
