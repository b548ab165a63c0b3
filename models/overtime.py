"""Overtime: anyone may take a few projects beyond their limit, each for a share of their cost."""

import teamhire_cp as th


def overtime(instance, most, share):
    model, pay = th.pfth(instance), []
    for expert in instance.experts:
        if expert.limit is not None:
            extra = model.max(model.assigned(expert.id) - expert.limit, 0)
            model.add(extra <= most, f"the overtime of {expert.id}")
            pay.append(expert.cost * extra)
    model.minimize(model.cost + share * sum(pay))
    return model


if __name__ == "__main__":
    result = overtime(th.read("example:agency"), most=2, share=0.25).solve(time_limit=30)
    print(result.status, result.objective, "of which overtime:", result.objective - result.cost)
