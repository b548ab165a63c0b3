"""An explanation in words, for the terminal and the page."""

from __future__ import annotations

from typing import NamedTuple

from teamhire_cp.data.errors import listing
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.data.wording import engagement_names, sentences
from teamhire_cp.explaining.explanation import Conflict, Explanation, Loss, Price, Repair
from teamhire_cp.reports.answers import answered, hiring

UNPROVED = "not proved"
REASONS = 3  # for a conflict


class Explained(NamedTuple):
    """The conflict and the repairs under their headings, and the rows of each table."""

    lists: dict[str, list[str]]
    worse: str  # what a loss is measured in
    losses: list[tuple[str, float | None, str, str]]
    savings: list[tuple[str, float, str]]
    prices: list[tuple[str, float, str]]
    skills: list[tuple[str, float, int]]


def explained(instance: Instance, found: Explanation, most: int) -> Explained:
    """Put an explanation into words, with lists of at `most` so many names."""
    person, work, lists = names_of(instance.experts), names_of(instance.projects), {}
    if conflict := found.conflict:
        proof = "none of them can be left out" if conflict.minimal else f"{UNPROVED} to be minimal"
        lists[f"These cannot all hold ({proof})"] = _conflict(instance, conflict, most)
    if found.repairs:
        lists["Each of these alone makes a team possible"] = [
            f"{_repair(instance, r, most)} ({f'{UNPROVED} to be ' * (not r.smallest)}the least)"
            for r in found.repairs
        ]
    if found.hires:
        more = [f"... and {len(found.hires) - most:,} more"] * (len(found.hires) > most)
        lists["These hires make a team possible"] = [*hiring(instance, found.hires[:most]), *more]
    for answer in found.answers:
        heading, lines = answered(instance, found.result, answer)
        lists[heading] = lines
    goal = found.result.objective_name
    savings = sorted(found.savings, key=lambda saving: -saving.saving)
    return Explained(
        lists,
        "extra cost" if goal == "cost" else f"less {goal}",
        [_loss(loss, person, most) for loss in found.losses],
        [(work[s.project], s.saving, "" if s.proved else UNPROVED) for s in savings],
        [_price(instance, price) for price in sorted(found.prices, key=lambda price: -price.cost)],
        [(p.skill, p.estimate, p.demand) for p in found.skill_prices if p.estimate],
    )


def _conflict(instance: Instance, conflict: Conflict, most: int) -> list[str]:
    work = names_of(instance.projects)
    projects = [work[name] for name in conflict.projects]
    rules = [*sentences(instance, conflict.rules), *conflict.constraints]
    return [
        *[f"staff {listing(projects, most)}"] * bool(projects),
        *rules[:most],
        *[f"... and {len(rules) - most:,} more rules"] * (len(rules) > most),
        *(f"because {reason}" for reason in conflict.reasons[:REASONS]),
    ]


def _repair(instance: Instance, repair: Repair, most: int) -> str:
    person = names_of(instance.experts)
    if repair.new_limits:
        rises = [
            f"{person[name]} from {instance.expert_by_id[name].limit} to {new}"
            for name, new in repair.new_limits.items()
        ]
        return f"raise the limit of {listing(rises, most)}"
    if lifted := [
        f'"{rule}"' for rule in (*sentences(instance, repair.drop_rules), *repair.drop_constraints)
    ]:
        return f"lift the rule {listing(lifted, most)}"
    gone, names = set(repair.drop_projects), engagement_names(instance)
    dropped = [name for key, name in names.items() if instance.engagement_by_id[key][0].id in gone]
    return f"drop {len(dropped):,} of the {len(names):,} projects: {listing(dropped, most)}"


def _price(instance: Instance, price: Price) -> tuple[str, float, str]:
    (name,) = sentences(instance, [price.rule]) if price.rule else [price.name]
    return name, price.cost, "" if price.proved else UNPROVED


def _loss(loss: Loss, person: dict[str, str], most: int) -> tuple[str, float | None, str, str]:
    if loss.extra_cost is None:
        outcome = "no team is possible" if loss.proved else "no other team was found in time"
        return person[loss.expert], None, outcome, ""
    change = listing([person[name] for name in loss.joining], most) or "nobody new"
    if loss.leaving:
        change += f"; no longer needed: {listing([person[name] for name in loss.leaving], most)}"
    return person[loss.expert], loss.extra_cost, change, "" if loss.proved else UNPROVED
