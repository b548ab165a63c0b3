"""What the terminal shows. All text goes through `Text`, so none of it is taken for markup."""

from __future__ import annotations

import re
import sys
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from teamhire_cp.data import wording
from teamhire_cp.data.display import counted, money, printable
from teamhire_cp.data.errors import listing
from teamhire_cp.data.instance import MINOR, Instance
from teamhire_cp.data.records import names_of
from teamhire_cp.data.result import BY_HAND, Result
from teamhire_cp.io import json_format, views

ROWS_SHOWN, REASONS_SHOWN, WIDTH_IN_A_PIPE = 15, 5, 80
_WORD = re.compile(r"--[a-z-]+ (?:'[^']*'\S*|\S+)|\S+")  # a flag stays with its value, to be copied
_STYLES = {
    "optimal": "green",
    "feasible": "yellow",
    "warning": "yellow",
    "note": "yellow",
    "question": "bold",
    "minor": "dim",
    "wrote": "dim",
}


def _console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    return Console(stderr=stderr, width=None if stream.isatty() else WIDTH_IN_A_PIPE)


def _wrapped(text: str, width: int) -> str:
    """Break a long line between words, and indent the rest."""
    if cell_len(text) <= width:
        return text
    indent = " " * (len(text) - len(text.lstrip()))
    first, *words = _WORD.findall(text) or [""]
    lines = [indent + first]
    for word in words:
        if cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(f"{indent}  {word}")
    return "\n".join(lines)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    """Print a line of the answer."""
    console = _console(stderr=stderr)
    console.print(Text(_wrapped(printable(text), console.width), style), overflow="fold")


def notify(kind: str, text: str) -> None:
    """Print a message on standard error. In a log, an error stays on one line, to be searched."""
    console, line = _console(stderr=True), f"{kind}: {printable(text)}"
    is_wrapped = kind in ("note", "minor") or sys.stderr.isatty()
    shown = Text(_wrapped(line, console.width) if is_wrapped else line)
    shown.stylize(_STYLES.get(kind, "red"), 0, None if kind == "minor" else len(kind) + 1)
    console.print(shown, soft_wrap=True)


def warn(warnings: Iterable[str], instance: Instance) -> None:
    """Print a result's warnings, but for those that were printed when the instance was read."""
    for warning in dict.fromkeys(warnings):
        if warning not in instance.warnings:
            notify("warning", warning)


def print_json(document: dict[str, Any]) -> None:
    """Print JSON in ASCII, which no terminal or code page can garble."""
    sys.stdout.write(json_format.dumps(document, ascii_only=True))


def show_table(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    *,
    right: Collection[int] = (),
    full: bool = True,
    stderr: bool = False,
) -> None:
    """Print a table; unless `full`, a long one is cut short."""
    shown = rows if full or len(rows) <= 2 * ROWS_SHOWN else rows[:ROWS_SHOWN]
    table = Table(box=None, pad_edge=False, header_style="dim")
    for number, title in enumerate(header):
        table.add_column(title, justify="right" if number in right else "left", overflow="fold")
    for cells in shown:
        table.add_row(*(Text(printable(cell)) for cell in cells))
    _console(stderr=stderr).print(table)
    if len(shown) < len(rows):
        say(f"... and {len(rows) - len(shown):,} more; --full shows all", "dim")
    say("", stderr=stderr)


def summary(instance: Instance, result: Result) -> str:
    """Return a plan's figures in a line."""
    facts = [f"{name} {money(n)}" for name, n in wording.figures(instance, result).items()]
    changes = [] if result.changes is None else [counted(len(result.changes), "change")]
    return ", ".join([*changes, *facts, wording.head_count(instance, result)])


def show_verdict(instance: Instance, result: Result, *, full: bool = False) -> None:
    """Print the status, and the reasons if there is no team."""
    facts = f": {summary(instance, result)}" if result.has_team else ""
    say(
        f"{result.status}{facts}" + f" ({result.seconds:.1f} s)" * (result.method != BY_HAND),
        f"bold {_STYLES.get(result.status, 'red')}",
    )
    say(wording.verdict(result))
    if count := sum(not warning.startswith(MINOR) for warning in instance.warnings):
        notes = "the note" if count == 1 else f"the {count} notes"
        say(f"That is for the data as it was read: see {notes} above.", "yellow")
    shown = result.reasons if full else result.reasons[:REASONS_SHOWN]
    for reason in shown:
        say(f"  {reason}")
    if hidden := len(result.reasons) - len(shown):
        say(f"  ... and {hidden:,} more skills fall short; --full shows all", "dim")


def show_result(instance: Instance, result: Result, *, full: bool) -> None:
    """Print the verdict, who is hired, and who covers what."""
    show_verdict(instance, result, full=full)
    if result.status == "infeasible":
        say(
            "teamhire-cp explain finds a conflict and repairs; --partial staffs what can be.", "dim"
        )
    if not result.has_team or not (result.team or result.declined or result.changes):
        return
    if "preference_score" in result.metrics:
        say(f"Preference score: {money(result.metrics['preference_score'])}")
    say("")
    person, work = names_of(instance.experts), names_of(instance.projects)
    joined = views.projects_by_member(result)
    team: dict[str, list[list[str]]] = {"hired": [], "on the payroll": []}
    costs = {key: views.member_cost(instance, key, joined[key]) for key in result.team}
    for expert in (instance.expert_by_id[key] for key in sorted(costs, key=lambda k: -costs[k])):
        limit = "" if expert.limit is None or result.problem == "pfth" else f"/{expert.limit}"
        projects = listing([work[name] for name in joined[expert.id]], sys.maxsize if full else 5)
        load = views.peak_load(instance, expert.id, joined[expert.id])
        cells = [person[expert.id], money(costs[expert.id]), f"{load}{limit}", projects]
        team["on the payroll" if expert.salaried else "hired"].append(cells)
    for heading, rows in team.items():
        if rows or (heading == "hired" and result.payroll is None):
            show_table([heading, "cost", "load", "projects"], rows, right=(1, 2), full=full)

    def cover(project: str) -> str:
        most = sys.maxsize if full else 12
        brought = {
            m: views.skills_brought(instance, m, project) for m in result.assignments[project]
        }
        staff = [
            f"{person[m]} ({listing(skills, most) or 'by rule'})" for m, skills in brought.items()
        ]
        return listing(staff, most)

    declined, out = wording.declined_engagements(instance, result), set(result.declined)
    staffed = [[work[p], cover(p)] for p in result.assignments if p not in out]
    show_table(["project", "who covers what"], staffed, full=full)
    if declined:
        show_table(["declined", "why"], [[one.name, one.why] for one in declined], full=full)
        lacking = Counter(skill for skills in result.lacking.values() for skill in skills)
        if len(declined) > ROWS_SHOWN and lacking:
            most = [[skill, f"{count:,}"] for skill, count in lacking.most_common()]
            show_table(["most lacking", "projects"], most, right=[1], full=full)
    if result.changes is not None:
        say(f"Changes from the earlier plan: {len(result.changes):,}", "bold")
    if result.changes:
        rows = [[work[p], f"{person.get(m, m)} {change}"] for m, change, p in result.changes]
        show_table(["project", "change"], rows, full=full)


def show_facts(facts: dict[str, Any]) -> None:
    """Print an instance's statistics."""
    say(facts["name"] or "instance", "bold")
    for line in (
        "{experts:,} experts ({experts_without_limit:,} unlimited), with {skills_held:,} skills",
        "{projects:,} projects ({distinct_projects:,} distinct), needing {skills_needed:,} skills",
    ):
        say(line.format_map(facts))
    if facts["engagements"] < facts["projects"]:
        say("They are the roles or parts of {engagements:,} engagements".format_map(facts))
    if facts["rules"] or facts["preferences"]:
        say(f"{sum(facts['rules'].values()):,} rules and {facts['preferences']:,} preferences")
    if facts["features"]:
        say(f"It uses: {', '.join(facts['features'])}")
    if facts["first_date"] is not None and facts["last_date"] is not None:
        say("Projects run from {first_date} to {last_date}".format_map(facts))
    if facts["optional_projects"]:
        say(f"{facts['optional_projects']:,} projects are optional")
    say("")
    spreads = [
        [name.replace("_", " "), *(money(round(n, 2) if n >= 1 else n) for n in spread.values())]
        for name, spread in facts["spreads"].items()
        if spread
    ]
    show_table(["", "min", "median", "mean", "max"], spreads, right=range(1, 5))
    scarce = [list(map(str, entry.values())) for entry in facts["scarcest_skills"]]
    show_table(["scarcest skills", "needed", "capacity", "holders"], scarce, right=range(1, 4))
    for table in facts["reading"]:
        why = f" ({table['evidence']})" if table["evidence"] else ""
        say(f"{table['table']}: {table['read_as']}{why}", "bold")
        alike: dict[tuple[str, str], list[str]] = {}
        for column in table["columns"]:
            alike.setdefault((column["read_as"], column["evidence"] or ""), []).append(
                column["column"]
            )
        if alike:
            show_table(
                ["column", "read as", "why"],
                [[", ".join(names), *how] for how, names in alike.items()],
            )


@contextmanager
def status_line(text: Callable[[], str]) -> Iterator[None]:
    """At a terminal, keep a line up to date, with the time so far."""
    started = time.perf_counter()
    if not sys.stderr.isatty():
        yield
        return
    with Live(
        get_renderable=lambda: Text(f"{text()}  {time.perf_counter() - started:.1f} s"),
        console=_console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ):
        yield


def working(activity: str) -> Any:
    """Show that something is under way."""
    return status_line(lambda: f"{activity} (Ctrl-C stops)")


@contextmanager
def counting() -> Iterator[Callable[[int, int], None]]:
    """Give a callback that shows how many runs are done; away from a terminal, at each tenth."""
    latest, at_terminal = {"done": 0, "all": 0}, sys.stderr.isatty()

    def update(done: int, total: int) -> None:
        new_tenth = not latest["all"] or 10 * done // total > 10 * latest["done"] // total
        latest.update(done=done, all=total)
        if new_tenth and not at_terminal:
            print(f"{done:,} of {total:,} runs done", file=sys.stderr)

    with status_line(lambda: "{done:,} of {all:,} runs done".format_map(latest)):
        yield update
