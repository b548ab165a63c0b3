"""Rules as rows, each block under the name of its rule."""

from __future__ import annotations

import numpy as np

from teamhire_cp.modelling.arrays import ExactInts, Ints, distinct, from_rows, ints
from teamhire_cp.modelling.problem import Problem
from teamhire_cp.modelling.program import Program, Variables, each, product, sums

DIGIT = 10_000  # a row with coefficients below this is exact within any solver's tolerances
_ONE_ROW = ints([0])


def named_experts(problem: Problem) -> Ints:
    """Return the experts whose `hire` variable some rule needs."""
    rules = problem.rules
    return distinct(*map(ints, (rules.must_hire, rules.never_hire, *rules.not_all)))


def named_pairs(problem: Problem) -> Ints:
    """Return the pairs whose `assign` variable some rule needs."""
    rules = problem.rules
    return distinct(problem.pairs_from(rules.pin + rules.forbid), *_apart_pairs(problem))


def on_hires(program: Program, problem: Problem, hire: Variables) -> None:
    """Add the rules about who is hired, but for the budget: see `exactly_at_most`."""
    rules = problem.rules
    must, never = distinct(ints(rules.must_hire)), distinct(ints(rules.never_hire))
    program.at_least("must-hire", must, 1, each(hire[must]))
    program.at_most("never-hire", never, 0, each(hire[never]))
    if rules.not_all:
        members = from_rows(rules.not_all, problem.n_experts)[:, hire.keys]
        all_but_one = [len(group) - 1 for group in rules.not_all]
        groups = np.arange(len(rules.not_all))
        program.at_most("not-all", groups, all_but_one, product(members, hire.columns))
    if rules.team_size is not None:
        program.at_most("max-team-size", _ONE_ROW, rules.team_size, sums(0, hire.columns))


def on_assignments(program: Program, problem: Problem, assign: Variables) -> None:
    """Add the rules about who works where."""
    rules, copies = problem.rules, problem.copies
    if not rules.bind_assignments:
        return
    pinned, forbidden = problem.pairs_from(rules.pin), problem.pairs_from(rules.forbid)
    program.at_least("pin", pinned, copies[problem.split(pinned)[1]], each(assign[pinned]))
    program.at_most("forbid", forbidden, 0, each(assign[forbidden]))

    one, other = _apart_pairs(problem)
    room = copies[problem.split(one)[1]]
    program.at_most("apart", np.arange(len(one)), room, each(assign[one]), each(assign[other]))

    capped, kinds = distinct(ints(rules.project_size)), problem.split(assign.keys)[1]
    inside = np.isin(kinds, capped)
    staff = sums(np.searchsorted(capped, kinds[inside]), assign.columns[inside])
    room = copies[capped] * ints(rules.project_size[kind] for kind in capped.tolist())
    program.at_most("max-project-size", capped, room, staff)


def exactly_at_most(
    program: Program, name: str, columns: Ints, weights: ExactInts, most: int
) -> None:
    """Require a sum of 0/1 columns to stay within `most`, however many digits the weights have.

    Solvers check rows to a relative tolerance, which large weights would slip through. So the
    sum is done as by hand: one row for each digit, each carrying into the next.
    """
    if most >= weights.sum():
        return
    places = 1
    while DIGIT**places <= max(weights, default=0):
        places += 1
    carry = program.integers(f"{name}-carry", np.arange(places - 1), upper=len(columns) + 1)
    terms = [sums(p, columns, weights // DIGIT**p % DIGIT) for p in range(places)]
    terms += [sums(carry.keys, carry.columns, -DIGIT), sums(carry.keys + 1, carry.columns)]
    digits = [most // DIGIT**p % DIGIT for p in range(places - 1)] + [most // DIGIT ** (places - 1)]
    program.at_most(name, np.arange(places), digits, *terms)


def _apart_pairs(problem: Problem) -> tuple[Ints, Ints]:
    """Return the two pairs of each apart rule on each kind where both experts might work."""
    ones, others = [ints()], [ints()]
    for couple in problem.rules.apart:
        might_work = (problem.holds[list(couple)] @ problem.needs.T).toarray() > 0
        for expert, kind in problem.rules.pin:
            if expert in couple:
                might_work[couple.index(expert), kind] = True
        kinds = np.flatnonzero(might_work.all(axis=0))
        ones.append(couple[0] * problem.n_kinds + kinds)
        others.append(couple[1] * problem.n_kinds + kinds)
    return np.concatenate(ones), np.concatenate(others)
