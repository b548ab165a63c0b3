"""Which of a user's constraints the engine could do little with, to say so if a gap stays wide.

Those are the side rows that no stage has a better form for: they are in no contract, case or
diagram, and so were only dualised and penalised. The ones that the LP leaned on come first.
"""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Flags, row
from teamhire_cp.compiler.scopes import has_work, people_of, projects_of
from teamhire_cp.data.errors import listing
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
    sources = dict.fromkeys(problem.sources.rows[number] for number in hard.tolist())
    names = dict.fromkeys(
        name if len(name := str(one)) <= LONGEST_NAME else name[:LONGEST_NAME] + "..."
        for one in sources
    )
    blamed = listing(["the objective" if name == "objective" else name for name in names])
    return f"the gap is wide, and the engine could do little with {blamed}: that {why}"


def _is_hard(search: Search, shared: Shared) -> Flags:
    problem, rows = search.problem, search.problem.rows
    has_variable = np.bincount(rows.by_variable.indices, minlength=len(rows)) > 0
    is_hard = (has_variable | has_work(rows)) & ~problem.bars  # the tree settles rows on hires
    if shared.split:
        is_hard[row(rows.by_variable, shared.split.variable)] = False
    if shared.root:
        is_hard[shared.root.master.separator.rows_in_diagrams] = False
    # Rows with variables are the likelier cause, as the LP takes the others as they are.
    return is_hard & has_variable if (is_hard & has_variable).any() else is_hard
