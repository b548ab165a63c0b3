"""Explanations and alternatives, in words and as JSON."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from teamhire_cp.cli.terminal import say, show_table, show_verdict
from teamhire_cp.data.display import money
from teamhire_cp.data.errors import listing
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.data.result import Result
from teamhire_cp.explaining.explanation import Answer, Explanation, Hire
from teamhire_cp.io.json_format import plain, result_document, rule_fields
from teamhire_cp.reports.explanations import UNPROVED, explained

NAMES_SHOWN = 10


def document(found: Explanation) -> dict[str, Any]:
    """Return an explanation as plain data."""
    conflict = found.conflict
    return {
        "version": 1,
        "status": found.result.status,
        "conflict": conflict and vars(conflict) | {"rules": list(map(rule_fields, conflict.rules))},
        "repairs": [
            vars(r) | {"drop_rules": list(map(rule_fields, r.drop_rules))} for r in found.repairs
        ],
        "losses": list(map(asdict, found.losses)),
        "savings": list(map(asdict, found.savings)),
        "prices": [vars(p) | {"rule": p.rule and rule_fields(p.rule)} for p in found.prices],
        "skill_prices": list(map(asdict, found.skill_prices)),
        "hires": list(map(_hire, found.hires)),
        "answers": list(map(_answer, found.answers)),
        "notes": found.notes,
        "result": result_document(found.result),
    }


def _hire(hire: Hire) -> Any:
    return plain(vars(hire))


def _answer(answer: Answer) -> dict[str, Any]:
    plan = answer.plan and result_document(answer.plan)
    return vars(answer) | {"plan": plan, "hires": list(map(_hire, answer.hires))}


def show(instance: Instance, found: Explanation, *, full: bool) -> None:
    """Print an explanation."""
    words = explained(instance, found, sys.maxsize if full else NAMES_SHOWN)
    show_verdict(instance, found.result, full=full)
    say("")
    for heading, lines in words.lists.items():
        say(f"{heading}:", "bold")
        for line in lines:
            say(f"  {line}")
        say("")
    if words.losses:
        rows = [[who, money(amount), *rest] for who, amount, *rest in words.losses]
        show_table(
            ["if you lose", words.worse, "who would step in", ""], rows, right=[1], full=full
        )
    if words.savings:
        rows = [[what, money(amount), proof] for what, amount, proof in words.savings]
        show_table(["if you drop", "you save", ""], rows, right=[1], full=full)
    if words.prices:
        rows = [[what, money(amount), proof] for what, amount, proof in words.prices]
        show_table(["if you lift", "you gain", ""], rows, right=[1], full=full)
    if words.skills:
        rows = [[skill, money(price), f"{demand:,}"] for skill, price, demand in words.skills]
        show_table(["skill", "estimated price", "times needed"], rows, right=[1, 2], full=full)
    for note in found.notes:
        say(note, "dim")


def show_alternatives(instance: Instance, results: Sequence[Result]) -> None:
    """Print the best team, and how each of the others differs from it."""
    best = results[0]
    if not best.has_team:
        show_verdict(instance, best)
        return
    rows, person = [], names_of(instance.experts)
    for rank, result in enumerate(results, start=1):
        joining = listing([person[m] for m in result.team if m not in best.team], NAMES_SHOWN)
        leaving = listing([person[m] for m in best.team if m not in result.team], NAMES_SHOWN)
        change = ", ".join(
            filter(None, [joining and f"with {joining}", leaving and f"without {leaving}"])
        )
        proved = result.stop_reason in ("proved", "rank-proved")
        team = (
            listing([person[m] for m in best.team], 3 * NAMES_SHOWN) if result is best else change
        )
        rows.append([str(rank), money(result.objective), team, "" if proved else UNPROVED])
    show_table(["rank", best.objective_name, "team", ""], rows, right=(0, 1))
