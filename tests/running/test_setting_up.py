"""Setting up heeds the clock, and does no more work than its job needs."""

import difflib
import random
import threading

import pandas as pd
import pytest

import teamhire_cp as th
from teamhire_cp import rules
from teamhire_cp.compiler import compiling
from teamhire_cp.explaining import alternatives, inquiry
from teamhire_cp.language.builder import specification_of


def test_people_are_kept_apart_only_where_both_are_useful():
    experts = [th.Expert("ana", 1, ["a", "b"]), th.Expert("bo", 1, ["x"])]
    needs = {"both": ["a", "x"], "hers": ["b"], "his": ["x"], "nobody's": []}
    projects = [th.Project(name, skills) for name, skills in needs.items()]
    model = th.Model(th.Instance(experts, projects, rules=[rules.Apart("ana", "bo")]), "pcth")
    assert len(compiling.compiled(specification_of(model)).rows) == 1
    model = th.pcth(model.instance.with_only(["hers", "his", "nobody's"]))
    model.maximize(model.assigned())
    assert model.solve().objective == 3


@pytest.mark.parametrize("what", ["rules", "bookings", "constraints"])
def test_compiling_ends_when_the_clock_stops(what, monkeypatch):
    r, pool = random.Random(0), th.generate(experts=150, projects=12, features=["dates"], seed=1)
    ids, cancel, taken = list(pool.expert_by_id), threading.Event(), []
    if what == "rules":
        pool = pool.with_rules(*(rules.ProjectCount(f"t{n}", at_most=1) for n in range(50)))
    model = th.pcth(pool)
    for _ in range(1000 * (what == "constraints")):
        model.add(model.hired(r.sample(ids, 3)) <= 2)
    take = compiling._Compiler.take_stated

    def counted(self, stated):
        take(self, stated)
        taken.append(stated)
        if stated.rule or len(taken) > 500 or (what == "bookings" and "room" in str(stated)):
            assert not cancel.is_set()
            cancel.set()

    monkeypatch.setattr(compiling._Compiler, "take_stated", counted)
    result = model.solve(cancel=cancel)
    assert (result.status, result.stop_reason, result.warnings) == ("unknown", "interrupt", ())
    assert all(thread.name != "teamhire-cp" for thread in threading.enumerate())


def test_only_the_unknown_ids_that_are_shown_get_a_suggestion(paper, monkeypatch):
    searches = []
    monkeypatch.setattr(difflib, "get_close_matches", lambda *a, **k: searches.append(a) or [])
    strangers = [f"stranger {n}" for n in range(300)]
    frames, native = th.to_frames(paper), th.pcth(paper).to()
    wishes = pd.DataFrame({"expert": strangers, "project": "1"})
    for refuse in (
        lambda: paper.replace(preferences=[th.Preference(name, "1") for name in strangers]),
        lambda: paper.with_only(strangers),
        lambda: th.read_tables(frames["experts"], frames["projects"], preferences=wishes),
        lambda: [native.hire.get(name) for name in strangers] and native.hire["stranger"],
    ):
        searches.clear()
        with pytest.raises(th.InputError, match="stranger"):
            refuse()
        assert 0 < len(searches) < 20


def test_members_who_cost_nothing_take_two_more_solves_and_one_warning_at_most(monkeypatch):
    experts = [th.Expert(f"e{n}", 0, [f"s{n % 12}"], rate=1 + n) for n in range(24)]
    instance = th.Instance(experts, [th.Project("p", [f"s{n}" for n in range(12)])])
    solves, solve = [], inquiry.Inquiry.solve

    def counted(self, spec, *arguments, **changes):
        solves.append(spec)
        return solve(self, spec, *arguments, **changes)

    monkeypatch.setattr(inquiry.Inquiry, "solve", counted)
    assert [(r.cost, r.warnings) for r in th.cheapest_teams(instance, 2)] == [(78, ()), (90, ())]
    assert len(solves) <= 6

    def cut_short(self, spec, *arguments, **changes):
        is_first = not spec.added
        return solve(self, spec, *arguments) if is_first else th.Result(status="unknown")

    monkeypatch.setattr(inquiry.Inquiry, "solve", cut_short)
    assert th.cheapest_teams(instance, 1)[0].warnings == (alternatives.MAY_BE_PADDED,)
