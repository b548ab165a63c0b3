"""Which of a user's constraints the engine could do little with, to say so if a gap stays wide.

Those are the side rows that no stage has a better form for: they are in no contract, case or
diagram, and so were only dualised and penalised. The one that the LP leaned on most is named.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Flags, row
from teamhire_cp.compiler.scopes import has_variable, has_work, people_of, projects_of
from teamhire_cp.engine.context import Search
from teamhire_cp.engine.stage import Shared

LONGEST_NAME = 70


def warning_about_hard_rows(search: Search, shared: Shared) -> str | None:
    """Return the warning, unless the search was short, its gap is narrow, or no row is to blame."""
    problem, tuning, clock = search.problem, search.tuning, search.clock
    is_long = clock.reason == "time-limit" and clock.seconds >= tuning.seconds_to_blame
    if not (is_long and search.incumbent.gap > tuning.wide_gap and len(problem.rows)):
        return None
    price = shared.root.prices.side if shared.root else np.zeros(len(problem.rows))
    if not len(hard := np.flatnonzero(_is_hard(search, shared))):
        return None
    hard = hard[np.argsort(-price[hard], kind="stable")]
    why = "ties together several people and projects"
    if projects_of(problem.rows).of_row[hard[0]] >= 0:
        why = "leaves a project too many ways to be staffed for them to be listed"
    elif people_of(problem.rows).of_row[hard[0]] >= 0:
        why = "leaves a person too many choices for them to be listed"
    sources = [problem.sources.rows[number] for number in hard.tolist()]
    first, *others = {one.rule or one.name or one: one for one in sources}.values()
    name = "the objective" if first.name == "objective" else str(first)
    name = name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}..."
    blamed = f"{name} and {len(others):,} more" if others else name
    return f"the gap is wide, and the engine could do little with {blamed}: it {why}"


def _is_hard(search: Search, shared: Shared) -> Flags:
    problem, rows = search.problem, search.problem.rows
    # The tree settles rows on hires alone.
    is_hard = (has_variable(rows) | has_work(rows)) & ~problem.bars
    if shared.split:
        is_hard[row(rows.by_variable, shared.split.variable)] = False
    if shared.root:
        is_hard[shared.root.master.separator.rows_in_diagrams] = False
    # Rows with variables are the likelier cause, as the LP takes the others as they are.
    likelier = is_hard & has_variable(rows)
    return likelier if likelier.any() else is_hard
