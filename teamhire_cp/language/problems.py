"""The paper's two problems, and an instance's rules, stated in the language."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from teamhire_cp.data.records import Project
from teamhire_cp.data.rules import Apart, spans_engagement
from teamhire_cp.language.checkpoints import Checkpoint
from teamhire_cp.language.expressions import Constraint
from teamhire_cp.language.limits import limits
from teamhire_cp.language.specification import Separation, Specification, Stated


def constraints(spec: Specification, checkpoint: Checkpoint) -> Iterator[Stated]:
    """Yield all but the `closures`: the problem's, the rules' and those that were added."""
    if spec.problem != "custom":
        yield from map(Stated, cover(spec, spec.instance.projects))
        yield from (Stated(one, "available") for one in availability(spec))
    if spec.problem == "pcth":
        yield from map(Stated, limits(spec.instance, checkpoint))
    for rule in dict.fromkeys(spec.instance.rules):
        if isinstance(rule, Apart):  # most of its rows are never needed
            people = spec.vocabulary.who([rule.expert, rule.other])
            yield Stated(Separation(people, spans_engagement(rule)), rule=rule)
        else:
            yield from (Stated(one, rule=rule) for one in rule.constraints(spec.sums))
    yield from spec.added


def cover(spec: Specification, projects: Sequence[Project]) -> Iterator[Constraint]:
    """Each skill of each project is held by someone on it, and each seat of each role is filled.

    This alone is PFTH.
    """
    sums, able = spec.sums, spec.vocabulary.able
    for project in projects:
        staffed = sums.staffed(project.id)
        if project.seats:
            seated = sums.assigned(able(project, project.skills), project.id)
            yield seated >= project.seats * staffed
        else:
            for skill in project.skills:
                yield sums.assigned(able(project, [skill]), project.id) >= staffed


def availability(spec: Specification) -> Iterator[Constraint]:
    """Nobody joins a project that has a date outside their own."""
    words, closed = spec.vocabulary, defaultdict(list)
    for project in spec.instance.projects:
        closed[words.away(project)].append(project.id)
    for away, projects in closed.items():
        if away:
            yield spec.sums.assigned([words.experts.ids[n] for n in away], projects) <= 0


def closures(spec: Specification) -> Iterator[tuple[int, Stated]]:
    """Yield, with each optional project's number, that nobody is on it if it is declined."""
    for project, switch in spec.vocabulary.switches.items():
        shut = spec.sums.assigned(projects=project) <= len(spec.instance.experts) * switch
        yield spec.vocabulary.projects.number[project], Stated(shut, "declined")
