"""The plan page, as text and in a real browser."""

import json
from datetime import date, timedelta

import browser
import pytest
from firms import ALL_FIELDS, draw
from samples import cli

import teamhire_cp as th
from teamhire_cp.reports.timeline import Timeline

HOSTILE = [
    "<script>document.title='taken'</script>",
    '"><img src=x onerror="document.title=1">',
    "</td></table><!--",
    "{{ 7 * 7 }}' onmouseover='document.title=1",
    "</style>" + "W" * 300,
    "\u202eZoë",
]


@pytest.fixture(scope="module")
def firm():
    """700 projects, each with a person of its own, and hostile text wherever there is text."""
    day, numbers = date(2027, 1, 4), range(700)
    names = [f"{HOSTILE[n % 6]} n{n}." for n in numbers]
    experts = [th.Expert(f"e{n}", 1000 - n, [names[n]], 1, name=names[n]) for n in numbers]
    projects = [
        th.Project(f"p{n}", [names[n]], name=names[n], start=day, end=day + timedelta(n))
        for n in numbers
    ]
    return th.Instance(
        experts, projects, name=HOSTILE[0], currency=HOSTILE[1][:9], warnings=HOSTILE
    )


@pytest.mark.skipif(not browser.DRIVER, reason="needs Chromium and chromedriver")
@pytest.mark.thorough
def test_in_a_browser(firm, tmp_path):
    th.write_result(firm, th.solve(firm), page := tmp_path / "plan.html")
    people = """return [...document.querySelectorAll('.timeline tbody:last-child tr')]
        .filter(row => row.checkVisibility()).map(row => row.cells[0].firstChild.data.trim())"""
    with browser.chromium() as driver:
        browser.visit(driver, page)
        run = driver.execute_script
        assert driver.title == f"Staffing plan: {HOSTILE[0]}"
        assert run("return document.querySelectorAll('script, img, [onmouseover]').length") == 1
        assert run(people)[:2] == [f"{HOSTILE[0]} n0.", f"{HOSTILE[1]} n1."]
        assert len(run(people)) == 40
        driver.find_element("css selector", ".timeline th.number button").click()
        assert run(people)[0].endswith("n699.")
        driver.find_element("id", "search").send_keys("ZOE n11")
        assert [name.split()[-1] for name in run(people)] == ["n119.", "n113.", "n11."]
        assert run("return document.documentElement.scrollWidth") <= browser.DESK
        browser.visit(driver, page, browser.PHONE)
        assert run("return document.documentElement.scrollWidth") <= browser.PHONE
        driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        assert len(run(people)) == 700
        assert run("return performance.getEntriesByType('resource').length") == 0
        assert driver.get_log("browser") == []


def test_any_plan_has_a_page(tmp_path):
    for seed in range(25):
        instance = draw(seed, ALL_FIELDS[seed % 3 :: 1 + seed % 2])
        result = th.solve(instance, partial=seed % 2 == 0, problem=["pcth", "pfth"][seed % 5 == 0])
        th.write_result(instance, result, tmp_path / "plan.html")
        page = (tmp_path / "plan.html").read_text("utf-8")
        people = page.partition('id="bench"')[0]
        assert people.count('<td class="load" data-sort') == len(result.team)
        assert ('id="declined"' in page) == bool(result.declined)


def test_the_timeline_shows_load_against_what_bookings_leave():
    ana = th.Expert("ana", 1, [], 40, start=1, busy=[th.Booking(start=3, load=10)])
    spans = {"a": (0, 1), "b": (1, 2), "c": (2, 3)}
    work = [th.Project(n, [], start=first, end=last, load=10) for n, (first, last) in spans.items()]
    timeline = Timeline(work)
    assert [bar[1:] for bar in timeline.bars(work)] == [(0, 50, 0), (25, 50, 1), (50, 50, 0)]
    load, room = timeline.profile([(ana, work[1:])], limited=True)
    assert load == "M0 100V100.0H25V75.0H50V50.0H75V75.0H100V100Z"
    assert room == "M0 100V100.0H25V0.0H75V25.0H100V100Z"


def test_an_infeasible_instance_gets_its_conflict_and_repairs(tmp_path):
    work = [th.Project(name.lower(), ["go"], name=name) for name in ("App", "Web")]
    th.write(th.Instance([th.Expert("e1", 1, ["go"], 1, name="Ida")], work), tmp_path / "a.json")
    assert cli("solve", "a.json", "-o", "solve.html", cwd=tmp_path).returncode == 3
    cli("explain", "a.json", "-o", "explain.html", "-o", "why.json", cwd=tmp_path)
    for name in ("solve", "explain"):
        page = (tmp_path / f"{name}.html").read_text("utf-8")
        assert "<li>staff App, Web</li>" in page
        assert "raise the limit of Ida from 1 to 2" in page
    assert json.loads((tmp_path / "why.json").read_text())["repairs"][0]["new_limits"] == {"e1": 2}
