"""Every public name says what it takes, returns and raises, and has an example that runs."""

import dataclasses
import doctest
import inspect
import re

import pytest
from samples import ROOT

import teamhire_cp as th
from teamhire_cp.data.result import Change, GoalResult
from teamhire_cp.data.trace import Improvement, StageReport
from teamhire_cp.explaining.explanation import (
    Answer,
    Conflict,
    Hire,
    Loss,
    Price,
    Repair,
    Saving,
    SkillPrice,
)

EXPORTED = {name: getattr(th, name) for name in th.__all__ if name != "rules"}
EXPORTED |= {f"rules.{name}": getattr(th.rules, name) for name in th.rules.__all__}
RETURNED = (Change, GoalResult, Improvement, StageReport, Conflict, Loss, Repair, Saving)
RETURNED += (Price, SkillPrice, Hire, Answer)
# Users get these from the library, and do not make them.
NOT_CALLED = (
    th.Result,
    th.Explanation,
    th.Frontier,
    th.Verdict,
    th.Expression,
    th.Constraint,
    th.NativeModel,
    th.rules.Rule,
)
# Methods that only the library calls, and those of any sequence.
INTERNAL = ("at", "constraints", "count", "index")


def members(kinds):
    for owner in (*EXPORTED.values(), Repair):
        for name, member in inspect.getmembers_static(owner) if inspect.isclass(owner) else ():
            if isinstance(member, kinds) and not name.startswith("_") and name not in INTERNAL:
                yield f"{owner.__name__}.{name}", member


PUBLIC = EXPORTED | dict(members(type(members)))
CALLED = {
    name: thing
    for name, thing in PUBLIC.items()
    if thing not in NOT_CALLED and not (inspect.isclass(thing) and issubclass(thing, BaseException))
}
RECORDS = (*RETURNED, th.Result, th.Explanation, th.Frontier, th.Verdict)


def section(thing, title):
    found = re.search(rf"^{title}:\n((?: .*\n?)+)", inspect.getdoc(thing), re.M)
    return found[1] if found else ""


def described(thing, title):
    return set(re.findall(r"^    (\w+): \S", section(thing, title), re.M))


@pytest.mark.parametrize("name", CALLED)
def test_arguments_result_and_errors_are_described(name):
    thing = CALLED[name]
    signature, own = inspect.signature(thing), described(thing, "Args")
    arguments, borrowed = signature.parameters.keys() - {"self"}, set()
    text = " ".join(inspect.getdoc(thing).split())
    while lender := re.search(r"arguments are those of `teamhire_cp\.(\w+)`", text):
        borrowed |= described(getattr(th, lender[1]), "Args")
        text = " ".join(inspect.getdoc(getattr(th, lender[1])).split())
    assert own <= arguments <= own | borrowed
    returns = not inspect.isclass(thing) and signature.return_annotation != "None"
    assert bool(section(thing, "Returns")) == returns
    errors = described(thing, "Raises")
    assert errors <= set(th.__all__)
    assert errors or not arguments


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.__name__)
def test_every_field_of_a_record_is_described(record):
    fields = getattr(record, "_fields", None) or [f.name for f in dataclasses.fields(record)]
    assert described(record, "Attributes") == set(fields)


def test_every_property_is_described():
    assert [name for name, member in members(property) if not member.__doc__] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"th": th}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


def test_the_reference_page_has_every_name():
    page = (ROOT / "docs/reference.md").read_text("utf-8")
    listed = set(re.findall(r"^\.\. auto(?:class|function|exception):: .*?(\w+)$", page, re.M))
    assert listed == {thing.__name__ for thing in (*EXPORTED.values(), *RETURNED)}
