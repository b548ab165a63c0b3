"""Explanations and alternatives, in words and as JSON."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from teamhire_cp.cli.terminal import say, show_table, show_verdict
from teamhire_cp.data.errors import listing
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.result import Result
from teamhire_cp.explaining.explanation import Conflict, Explanation, Loss, Repair
from teamhire_cp.io.json_format import result_document, rule_fields
from teamhire_cp.io.views import money, names_of

NAMES_SHOWN = 10
UNPROVED = "not proved"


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
        "notes": found.notes,
        "result": result_document(found.result),
    }


def show(instance: Instance, found: Explanation, *, full: bool) -> None:
    """Print an explanation."""
    most = sys.maxsize if full else NAMES_SHOWN
    person, work = names_of(instance.experts), names_of(instance.projects)
    show_verdict(found.result, full=full)
    say("")
    if found.conflict:
        _show_conflict(found.conflict, work, most)
    if found.repairs:
        say("Each of these alone makes a team possible:", "bold")
    for repair in found.repairs:
        proof = "the least" if repair.smallest else f"{UNPROVED} to be the least"
        say(f"  {_repair_in_words(instance, repair, most)} ({proof})")
    if found.losses:
        rows = [_loss_row(loss, person, most) for loss in found.losses]
        worse = (
            "extra cost"
            if found.result.objective_name == "cost"
            else f"less {found.result.objective_name}"
        )
        show_table(["if you lose", worse, "who would step in", ""], rows, right=[1], full=full)
    if found.savings:
        savings = sorted(found.savings, key=lambda saving: -saving.saving)
        rows = [[work[s.project], money(s.saving), "" if s.proved else UNPROVED] for s in savings]
        show_table(["if you drop", "you save", ""], rows, right=[1], full=full)
    for note in found.notes:
        say(note, "dim")


def show_alternatives(instance: Instance, results: Sequence[Result]) -> None:
    """Print the best team, and how each of the others differs from it."""
    best = results[0]
    if not best.has_team:
        show_verdict(best)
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


def _show_conflict(conflict: Conflict, work: dict[str, str], most: int) -> None:
    proof = "none of them can be left out" if conflict.minimal else f"{UNPROVED} to be minimal"
    say(f"These cannot all hold ({proof}):", "bold")
    if conflict.projects:
        say(f"  staff {listing([work[name] for name in conflict.projects], most)}")
    for rule in conflict.rules[:most]:
        say(f"  {rule}")
    if len(conflict.rules) > most:
        say(f"  ... and {len(conflict.rules) - most:,} more rules")
    for reason in conflict.reasons[:3]:
        say(f"  because {reason}")
    say("")


def _repair_in_words(instance: Instance, repair: Repair, most: int) -> str:
    person, work = names_of(instance.experts), names_of(instance.projects)
    if repair.new_limits:
        rises = [
            f"{person[name]} from {instance.expert_by_id[name].limit} to {new}"
            for name, new in repair.new_limits.items()
        ]
        return f"raise the limit of {listing(rises, most)}"
    if repair.drop_rules:
        return "lift the rule " + listing([f'"{rule}"' for rule in repair.drop_rules], most)
    share = f"{len(repair.drop_projects):,} of the {len(instance.projects):,} projects"
    return f"drop {share}: {listing([work[name] for name in repair.drop_projects], most)}"


def _loss_row(loss: Loss, person: dict[str, str], most: int) -> list[str]:
    if loss.extra_cost is None:
        return [
            person[loss.expert],
            "-",
            "no team is possible" if loss.proved else "no other team was found in time",
            "",
        ]
    change = listing([person[name] for name in loss.joining], most) or "nobody new"
    if loss.leaving:
        change += f"; no longer needed: {listing([person[name] for name in loss.leaving], most)}"
    return [person[loss.expert], money(loss.extra_cost), change, "" if loss.proved else UNPROVED]
