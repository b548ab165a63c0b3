"""What a notebook shows of instances, models, results and explanations."""

from xml.etree import ElementTree

import pytest

import teamhire_cp as th

HOSTILE = "<img src=x onerror=alert(1)>$a$ & \x1b"


def rows_of(thing):
    page = ElementTree.fromstring(f"<all>{thing._repr_html_()}</all>")
    return [[cell.text for cell in row] for row in page.iter("tr")]


def test_an_instance_shows_its_first_records_and_counts_the_rest(agency):
    rows = rows_of(agency)
    assert rows[0] == ["expert", "cost", "limit", "skills"]
    assert rows[1][0] == agency.experts[0].id
    assert ["and 32 more"] in rows
    assert len(rows) < 25


def test_a_model_shows_its_goal_variables_and_constraints(paper):
    model = th.pcth(paper)
    model.add(model.hired() <= 5, name="small", only_if=model.boolean("tight"))
    rows = rows_of(model)
    for row in (["minimize", "cost"], ["tight", "0", "1"], ["small", "hired() <= 5", "tight", "-"]):
        assert row in rows


def test_a_result_shows_what_is_proved(paper):
    assert ["cost", "21", "21", "yes"] in rows_of(th.solve(paper))
    assert ["cost", "-", "-", "no"] in rows_of(th.solve(paper, time_limit=0))


def test_an_explanation_shows_losses_or_else_the_conflict(paper):
    assert ["H", "1", "A", "yes"] in rows_of(th.explain(paper))
    rows = rows_of(th.explain(paper.with_rules(th.rules.Budget(1))))
    assert ["the team must cost at most 1"] in rows
    assert ['lift "the team must cost at most 1"', "yes"] in rows


@pytest.mark.parametrize("make", [th.Instance.replace, th.pcth, th.solve, th.explain])
def test_a_users_text_stays_text(make):
    experts, projects = [th.Expert(HOSTILE, 1, [HOSTILE])], [th.Project(HOSTILE, [HOSTILE])]
    page = make(th.Instance(experts, projects, name=HOSTILE))._repr_html_()
    assert "&lt;img src=x onerror=alert(1)&gt;$a$ &amp; \\x1b" in page
    assert "<img" not in page
    assert page.startswith('<div class="tex2jax_ignore mathjax_ignore">')


def test_a_frontier_shows_its_points(paper):
    model = th.pcth(paper)
    rows = rows_of(model.frontier(model.cost, model.hired("H")))
    assert rows == [["cost", "hired('H')", "proved"], ["21", "1", "yes"], ["22", "0", "yes"]]
