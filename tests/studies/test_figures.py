import pytest

from teamhire_cp.studies import analysis, drawing, figures, trends

COSTS = {"exact": 10, "good": 13, "fair": 17, "wild": 300}


@pytest.fixture(scope="module")
def runs():
    def row(method, projects, repeat):
        stuck, late = (method, projects) == ("good", 2), (method, projects) == ("exact", 3)
        return {
            "instance": "pool",
            "case": f"{projects}/{repeat}",
            "projects": projects,
            "method": method,
            "outcome": "team",
            "cost": COSTS[method] * projects + repeat,
            "team_size": projects,
            "seconds": 0.1,
            "stop_reason": "finished",
            **({"outcome": "dead-end", "cost": None} if stuck and repeat else {}),
            **({"stop_reason": "time-limit", "seconds": 60} if late else {}),
        }

    return analysis.runs_frame(row(m, p, r) for p in (1, 2, 3) for r in range(3) for m in COSTS)


def trend(runs, measure):
    return trends.trend(figures.panels_of(runs), drawing.looks_of(COSTS), measure, "projects").axes


def test_a_wild_method_gets_an_axis_of_its_own(runs):
    _, towers, main = trend(runs, "cost")
    assert main.get_ylim()[1] < 60 < 200 < towers.get_ylim()[0]
    (bars,) = figures.gaps(figures.panels_of(runs), drawing.looks_of(COSTS)).axes
    assert bars.get_xlim()[1] < 2
    assert bars.texts[-1].get_text().startswith("» 27")


def test_unfinished_runs_are_counted_and_time_outs_are_not_drawn(runs):
    counts, main = trend(runs, "seconds")
    assert [(text.xy[0], text.get_text()) for text in counts.texts] == [(3, "3"), (2, "2")]
    assert main.get_ylim()[1] < 10
    (legend,) = figures.profiles(figures.panels_of(runs), drawing.looks_of(COSTS)).legends
    assert legend.get_texts()[1].get_text() == "good (2 unfinished)"


def test_axes_that_count_have_whole_numbers(runs):
    main = trend(runs, "team_size")[-1]
    assert all(tick % 1 == 0 for tick in (*main.get_xticks(), *main.get_yticks()))


def test_methods_differ_in_more_than_colour():
    looks = drawing.looks_of(map(str, range(13))).values()
    assert len({(look["marker"], look["linestyle"]) for look in looks}) == 13
