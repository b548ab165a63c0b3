"""What a study runs: its cases, its methods, and the runs that they make."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from teamhire_cp.data import values
from teamhire_cp.data.errors import InputError, listing, quoted
from teamhire_cp.data.instance import Instance
from teamhire_cp.data.metrics import MEASURES
from teamhire_cp.data.records import Project
from teamhire_cp.io.json_format import instance_document
from teamhire_cp.paper.methods import beyond_the_paper
from teamhire_cp.running.options import GREEDIES, PFTH_ONLY, Options
from teamhire_cp.studies.fingerprints import Fingerprint
from teamhire_cp.studies.rows import Row
from teamhire_cp.studies.statement import LEAST_COST, Statement

Heuristic = Callable[..., Any]  # of an instance, a seed, and what else it asks for
PAPER_LIMITS = (1, 3)
MOST_RUNS = 1_000_000
MODEL = "the model"
VARIES_BY = {
    "exact": ("backend", "formulation"),
    "paper-ip": ("backend",),
    **dict.fromkeys(GREEDIES, ("similarity",)),
}


class Method(NamedTuple):
    """A method under its label: a user's heuristic, or else what `options` names."""

    label: str
    options: Options
    heuristic: Heuristic | None = None
    fingerprint: Fingerprint | None = None

    @property
    def is_the_papers(self) -> bool:
        return not self.heuristic and self.options.method != "exact"

    @property
    def variant(self) -> dict[str, str]:
        """The options that tell it from others of its name."""
        taken = () if self.heuristic else VARIES_BY.get(self.options.method, ())
        return {option: getattr(self.options, option) for option in taken}


class Case(NamedTuple):
    """An instance, or one sample from it. A size of None takes all."""

    source: str
    projects: int | None
    experts: int | None
    skills: int | None
    repeat: int

    @property
    def name(self) -> str:
        sizes = zip("mnk", (self.projects, self.experts, self.skills), strict=True)
        drawn = [f"{letter}{size}" for letter, size in sizes if size is not None]
        return "/".join(
            [self.source, *drawn, *([f"r{self.repeat}"] if drawn or self.repeat else [])]
        )


class Run(NamedTuple):
    """One method on one case with one seed."""

    case: Case
    method: Method
    seed: int

    @property
    def key(self) -> str:
        return json.dumps([*self.case, self.method.label, self.seed])


@dataclass(frozen=True)
class Design:
    """A whole study, validated."""

    instances: Mapping[str, Instance]
    methods: Sequence[Method]
    reference: Method | None = None  # run once on each case, where `methods` has no exact one
    seeds: Sequence[int] = (0,)
    sample_projects: Sequence[int] = ()
    sample_experts: Sequence[int] = ()
    sample_skills: Sequence[int] = ()
    repeats: int = 1
    draw_limits: bool = False
    known: Mapping[str, Row] = field(default_factory=dict)  # the reference's rows, by instance
    statement: Statement = LEAST_COST

    def __post_init__(self) -> None:
        if self.known and self._is_sampled:
            raise InputError("known results are of whole instances, so nothing can be sampled")
        if self.repeats > 1 and not self._is_sampled:
            raise InputError(
                "repeats needs a sample size; to repeat on whole instances, give more seeds"
            )
        axes = self.instances, self.sample_projects, self.sample_experts, self.sample_skills
        each = bool(self.reference) + len(self.methods) * len(self.seeds)
        if (runs := math.prod(len(axis) or 1 for axis in axes) * self.repeats * each) > MOST_RUNS:
            raise InputError(
                f"a study may have {MOST_RUNS:,} runs, and this would have {quoted(runs)}; "
                "give fewer repeats, seeds or sizes"
            )
        for name, instance in self.instances.items():
            if instance.rules and (self.sample_experts or self.sample_skills):
                raise InputError(
                    f"{name}: experts and skills cannot be sampled from an instance with rules"
                )
            fields = sorted(instance.features - {"name", "tags", "rate", "value", "group"})
            if fields and (self.sample_skills or self.draw_limits):
                raise InputError(
                    f"{name}: skills cannot be sampled, nor limits drawn, with {', '.join(fields)}"
                )
            most = {
                "projects that someone can staff": (
                    self.sample_projects,
                    len(_staffable(instance)),
                ),
                "experts": (self.sample_experts, len(instance.experts)),
                "skills": (self.sample_skills, len(_held_and_asked(instance))),
            }
            for what, (sizes, available) in most.items():
                if max(sizes, default=0) > available:
                    raise InputError(
                        f"{name}: cannot sample {max(sizes)} from its {available} {what}"
                    )

    @cached_property
    def model_fingerprint(self) -> Fingerprint | None:
        return Fingerprint(self.statement.model) if self.statement.model else None

    @cached_property
    def fingerprints(self) -> dict[str, Fingerprint]:
        """Those of all the user's code, under what to call it."""
        found = {m.label: m.fingerprint for m in self.methods} | {MODEL: self.model_fingerprint}
        return {label: fingerprint for label, fingerprint in found.items() if fingerprint}

    @property
    def problem(self) -> str:
        return self.methods[0].options.problem

    @cached_property
    def obstacles(self) -> dict[str, str]:
        """For each instance that the paper's methods cannot honour, what stands in their way."""
        found = {}
        for source, instance in self.instances.items():
            if self.statement.model:  # a pool may be too large to state
                sizes = (self.sample_projects, self.sample_experts, self.sample_skills)
                m, n, k = (min(axis, default=None) for axis in sizes)
                instance = self.instance_of(Case(source, m, n, k, 0))
            try:
                obstacle = beyond_the_paper(self.statement.of(instance, self.problem))
            except InputError as error:
                raise error.at(source) from None
            if obstacle:
                found[source] = obstacle
        return found

    @property
    def notes(self) -> list[str]:
        """A sentence for each reason why some methods are left out."""
        labels, sources = [m.label for m in self.methods if m.is_the_papers], defaultdict(list)
        for source, obstacle in self.obstacles.items() if labels else ():
            sources[obstacle].append(source)
        return [
            f"left out on {listing(names)}, as they cannot honour {obstacle}: {', '.join(labels)}"
            for obstacle, names in sources.items()
        ]

    def runs(self) -> Iterator[Run]:
        """Yield the runs, case by case."""
        sizes = (self.sample_projects, self.sample_experts, self.sample_skills)
        ms, ns, ks = (list[int | None](axis) or [None] for axis in sizes)
        for source, projects, experts, skills in itertools.product(self.instances, ms, ns, ks):
            is_plain = source not in self.obstacles
            methods = [method for method in self.methods if is_plain or not method.is_the_papers]
            for repeat in range(self.repeats):
                case = Case(source, projects, experts, skills, repeat)
                if self.reference:
                    yield Run(case, self.reference, self.seeds[0])
                for method, seed in itertools.product(methods, self.seeds):
                    yield Run(case, method, seed)

    def instance_of(self, case: Case) -> Instance:
        """Draw a case. It depends on its sizes and its repeat alone, so studies can be compared."""
        instance = self.instances[case.source]
        random = np.random.default_rng([case.repeat, *(size or 0 for size in case[1:4])])

        def sample(items: Sequence[Any], size: int) -> list[Any]:
            return [items[i] for i in np.sort(random.permutation(len(items))[:size])]

        if case.experts is not None:
            instance = instance.replace(
                experts=sample(instance.experts, case.experts), preferences=()
            )
        if case.projects is not None:
            instance = instance.with_only(
                sample(_staffable(self.instances[case.source]), case.projects)
            )
        if case.skills is not None:
            merged = Project("merged", sample(_held_and_asked(instance), case.skills))
            instance = instance.replace(projects=[merged], preferences=())
        if self.draw_limits:
            limits = random.integers(
                *PAPER_LIMITS, size=len(instance.experts), endpoint=True
            ).tolist()
            experts = [replace(e, limit=w) for e, w in zip(instance.experts, limits, strict=True)]
            instance = instance.replace(experts=experts)
        return instance

    def settings(self) -> dict[str, Any]:
        """Return all that decides the rows, as plain data."""
        methods = [*filter(None, [self.reference]), *self.methods]
        known = {name: digest(_as_first_stored(row)) for name, row in self.known.items()}
        objective = self.statement.objective
        return {
            "instances": {name: digest(instance_document(i)) for name, i in self.instances.items()},
            "methods": {method.label: _method_settings(method) for method in methods},
            "seeds": list(self.seeds),
            "sample_projects": list(self.sample_projects),
            "sample_experts": list(self.sample_experts),
            "sample_skills": list(self.sample_skills),
            "repeats": self.repeats,
            "draw_limits": self.draw_limits,
            **({"known": known} if known else {}),
            **({"objective": objective} if objective != "cost" else {}),
            **({"model": self.model_fingerprint.digest} if self.model_fingerprint else {}),
        }

    @property
    def _is_sampled(self) -> bool:
        return bool(
            self.sample_projects or self.sample_experts or self.sample_skills or self.draw_limits
        )


def methods_from(
    given: Mapping[str, str | Heuristic] | Sequence[str | Heuristic],
    base: Options,
    variants: Mapping[str, Sequence[str]],
) -> list[Method]:
    """Return the methods; a name stands for one with each choice of the options that it takes."""
    for option, choices in variants.items():
        if not choices:
            raise InputError(f"a study needs at least one {option}")
        for choice in choices:  # a wrong one is refused even if no method takes it
            replace(base, **{option: choice})  # type: ignore[arg-type]
    named = (
        given.items()
        if isinstance(given, Mapping)
        else [(_label(method), method) for method in given]
    )
    methods = []
    for label, method in named:
        values.text(label, "a method's label")
        if callable(method):
            methods.append(Method(label, base, method, Fingerprint(method)))
            continue
        options = replace(base, method=method)
        if method in PFTH_ONLY and base.problem != "pfth":
            raise InputError(f"{method} solves only pfth, so the study's problem must be pfth")
        taken = {option: variants[option] for option in VARIES_BY.get(method, ())}
        for choices in itertools.product(*taken.values()):
            chosen: dict[str, Any] = dict(zip(taken, choices, strict=True))
            telling = [choice for option, choice in chosen.items() if len(taken[option]) > 1]
            methods.append(Method("/".join([label, *telling]), replace(options, **chosen)))
    if not methods or len({method.label for method in methods}) < len(methods):
        raise InputError("a study needs methods, each under a name of its own")
    return methods


def _label(method: object) -> str:
    if not isinstance(method, str) and not callable(method):
        raise InputError(f"a method is a name or a function, not {quoted(method)}")
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def _method_settings(method: Method) -> dict[str, Any]:
    options = method.options
    settings: dict[str, Any] = {"problem": options.problem, "time_limit": options.time_limit}
    if method.fingerprint:
        return settings | {"code": method.fingerprint.digest}
    return settings | method.variant | {"method": options.method}


def _as_first_stored(row: Row) -> Row:
    """Return the part of a known result's row that studies of all formats take the digest of."""
    facts = ("outcome", "status", "stop_reason", "cost", "bound", "seconds", *MEASURES, "message")
    return {name: row[name] for name in facts}


def digest(data: Any) -> str:
    """Return a short hash of plain data."""
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]


def _staffable(instance: Instance) -> list[str]:
    held = {skill for expert in instance.experts for skill in expert.skills}
    return [project.id for project in instance.projects if held.issuperset(project.skills)]


def _held_and_asked(instance: Instance) -> list[str]:
    held = {skill for expert in instance.experts for skill in expert.skills}
    return list(
        dict.fromkeys(s for project in instance.projects for s in project.skills if s in held)
    )
