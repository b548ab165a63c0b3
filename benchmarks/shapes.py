"""Generated problems of every shape that docs/benchmarks.md has figures for, in suites."""

import itertools
import random
import runpy
import statistics
from functools import partial
from pathlib import Path

import teamhire_cp as th


def generated(kind, experts, projects, **options):
    return lambda: th.pcth(th.generate(kind, experts=experts, projects=projects, **options))


def films(experts, projects):
    """Few skills, each with very many holders, and large limits."""
    sizes = {"skills": 25, "expert_skills": (1, 6), "project_skills": (1, 4)}
    return generated("market", experts, projects, costs=(10, 40), limits=(5, 50), **sizes)


def round_prices(projects):
    """Most people ask the same round price, and have few skills."""
    sizes = {"skills": 120, "expert_skills": (1, 5), "project_skills": (3, 5)}
    instance, draw = (
        th.generate("market", experts=4500, projects=projects, **sizes),
        random.Random(0),
    )
    prices = draw.choices([25, 30, 35, 40, 50, 28], [40, 15, 10, 10, 24, 1], k=4500)
    experts = zip(instance.experts, prices, strict=True)
    return th.pcth(
        instance.replace(experts=[th.Expert(e.id, c, e.skills, e.limit) for e, c in experts])
    )


def set_cover(rows, columns, each, costs):
    """One project of so many skills; there are no limits."""
    sizes = {"skills": rows, "project_skills": (rows, rows), "expert_skills": each}
    return generated("uniform", columns, 1, costs=costs, limits=None, **sizes)


def steiner(order):
    """Meet every triple of a Steiner system on 3 x `order` points, by Bose's construction."""
    triples = [{(x, 0), (x, 1), (x, 2)} for x in range(order)]
    for (x, y), level in itertools.product(itertools.combinations(range(order), 2), range(3)):
        middle = (x + y) * (order + 1) // 2 % order
        triples.append({(x, level), (y, level), (middle, (level + 1) % 3)})
    experts = [
        th.Expert(str(point), 1, [f"t{n}" for n, triple in enumerate(triples) if point in triple])
        for point in itertools.product(range(order), range(3))
    ]
    return th.pcth(
        th.Instance(experts, [th.Project("all", [f"t{n}" for n in range(len(triples))])])
    )


def seniors(model):
    dearest = sorted(model.instance.experts, key=lambda expert: -expert.cost)
    group = [expert.id for expert in dearest[: len(dearest) // 3]]
    for project in model.instance.projects:
        model.add(model.assigned(group, project.id) >= 1)


def quota(model):
    cheapest = sorted(model.instance.experts, key=lambda expert: expert.cost)
    group = [expert.id for expert in cheapest[: len(cheapest) // 10]]
    model.add(2 * model.hired(group) <= model.hired())


def fees(model):
    model.minimize(model.cost + model.assigned({e.id: e.cost for e in model.instance.experts}))


def agencies(model):
    signed = [model.boolean(f"agency {number}") for number in range(40)]
    for expert, agency in zip(model.instance.experts, itertools.cycle(signed)):
        model.add(model.hired(expert.id) <= agency)
    model.minimize(model.cost + 100 * sum(signed))


def own(change):
    change(model := generated("market", 2000, 300)())
    return model


def example(name):
    """Return the function that states one of the models in the folder `models`."""
    return runpy.run_path(Path(__file__).parent.parent / "models" / f"{name}.py")[name]


def overtime(instance):
    return example("overtime")(instance, most=2, share=0.5)


def two_stage(instance):
    ids = list(instance.project_by_id)
    return example("two_stage")(instance, [ids[0::3], ids[1::3], ids[2::3]], markup=1.5)


def lightest_load(instance):
    median = statistics.median(expert.cost for expert in instance.experts)
    return example("lightest_load")(instance, budget=median * len(instance.projects) / 4)


def communication(instance):
    cheapest = sorted(instance.experts, key=lambda expert: expert.cost)[:100]
    pairs = itertools.combinations((expert.id for expert in cheapest), 2)
    draw = random.Random(0)
    return example("communication")(instance, {pair: draw.randint(0, 4) for pair in pairs})


def either_or(instance):
    model, median = th.pcth(instance), statistics.median(e.cost for e in instance.experts)
    dear = [expert.id for expert in instance.experts if expert.cost > median]
    for project in instance.project_by_id:
        model.add((model.assigned(dear, project) >= 1) | (model.assigned(projects=project) >= 4))
    return model


def one_skill_each(instance):
    return example("one_skill_each")(instance)


def with_logic(state):
    sizes = {"skills": 150, "expert_skills": (1, 10), "project_skills": (2, 5)}
    return state(th.generate("market", experts=1750, projects=100, **sizes))


def firm(projects, *features):
    sizes = {"skills": 100, "expert_skills": (1, 8), "project_skills": (1, 5)}
    return generated("market", 1500, projects, features=features, **sizes)


TINY = {"expert_skills": (1, 4), "project_skills": (3, 5)}
SUITES = {
    "small": {
        "tiny-10": generated("uniform", 60, 10, skills=15, **TINY),
        "close-costs-8": generated("uniform", 40, 8, skills=10, costs=(100, 103), **TINY),
        "steiner-33": partial(steiner, 11),
    },
    "proofs": {
        f"{kind}-{projects}": generated(kind, experts, projects)
        for projects in (10, 30)
        for kind, experts in (("uniform", 1000), ("market", 2000))
    },
    "gaps": {
        "uniform-100": generated("uniform", 1000, 100),
        "market-100": generated("market", 6363, 100),
        "round-prices-100": partial(round_prices, 100),
        "market-1239": generated("market", 6363, 1239),
    },
    "shapes": {
        "films-300": films(400, 300),
        "films-4000": films(1000, 4000),
        "wide-30": generated("market", 3000, 30, project_skills=(21, 37)),
    },
    "huge": {
        "films-18000": films(5500, 18_000),
        "market-12390": generated("market", 63_630, 12_390),
    },
    "own": {change.__name__: partial(own, change) for change in (seniors, quota, fees, agencies)},
    "logic": {
        state.__name__.replace("_", "-"): partial(with_logic, state)
        for state in (overtime, two_stage, lightest_load, communication, either_or, one_skill_each)
    },
    "staffing": {
        "dated-200": firm(200, "dates", "levels"),
        "hourly-200": firm(200, "dates", "hours", "tags"),
        "roles-200": firm(200, "dates", "roles", "values"),
        "profit-1000": firm(1000, "values"),
    },
    "cover": {
        "weighted-400x4000": set_cover(400, 4000, (10, 30), (1, 100)),
        "weighted-1000x10000": set_cover(1000, 10_000, (10, 30), (1, 100)),
        "crews-500x50000": set_cover(500, 50_000, (2, 12), (1, 2)),
    },
}
SHAPES = {name: make for suite in SUITES.values() for name, make in suite.items()}
