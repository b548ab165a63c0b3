"""Where a command's instance comes from, and the flags that say how to read it."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from teamhire_cp.cli.help import (
    PROBLEM,
    READING,
    TABLE_FILES,
)
from teamhire_cp.data.errors import InputError

if TYPE_CHECKING:
    from teamhire_cp.data.instance import Instance
    from teamhire_cp.io.reading import Read
    from teamhire_cp.io.tables.answers import Answers

Text = str | None
Texts = list[str] | None
TABLES = ("experts", "projects", "skills", "project_skills", "bookings", "rules", "preferences")


def _option(metavar: str, text: str, *names: str, group: str = READING) -> Any:
    return Option(*names, metavar=metavar, help=text, rich_help_panel=group)


def _table(text: str) -> Any:
    return _option("TABLE", text, group=TABLE_FILES)


@dataclass
class Source:
    """An instance or its tables, the answers about them, and a planning window."""

    instance: Annotated[
        Text,
        Argument(
            metavar="INSTANCE",
            help="JSON, a workbook, a folder of tables, OR-Library, or example:agency.",
        ),
    ] = None
    experts: Annotated[Text, _table("The people, as CSV, TSV, xlsx or ods.")] = None
    projects: Annotated[Text, _table("The projects.")] = None
    skills: Annotated[Text, _table("People's skills, joined by id or name.")] = None
    project_skills: Annotated[Text, _table("Projects' skills or roles.")] = None
    bookings: Annotated[Text, _table("People's other bookings.")] = None
    rules: Annotated[Text, _table("Rules to go with the tables.")] = None
    preferences: Annotated[Text, _table("Preferences to go with the tables.")] = None
    use: Annotated[
        Texts,
        _option(
            "WHAT", "dates, loads, hours, rates, values, bookings, levels, tags, roles, or all."
        ),
    ] = None
    column: Annotated[
        Texts, _option("FIELD=HEADER", "Name a column, as in cost=Salary or project-skills=Stack.")
    ] = None
    sheet: Annotated[Texts, _option("KIND=TITLE", "Name a sheet, as in experts=Staff.")] = None
    ignore: Annotated[Texts, _option("HEADER", "Do without this column or sheet.")] = None
    accept: Annotated[Texts, _option("NAME", "Take a doubted row or column as it stands.")] = None
    skip: Annotated[Texts, _option("HEADER=VALUES", "Leave rows out, as in Status=Done.")] = None
    only: Annotated[Texts, _option("HEADER=VALUES", "Leave all other rows out.")] = None
    unit: Annotated[Texts, _option("HEADER=UNIT", "Such as hours/week, percent or days.")] = None
    scale: Annotated[Texts, _option("WORD=N,...", "Levels or values for words.")] = None
    same: Annotated[Texts, _option("SKILL=SKILL|alike", "Take two skills for one.")] = None
    salaried: Annotated[
        Texts, _option("HEADER=VALUES|SHEET", "Those who are paid anyway.", group=PROBLEM)
    ] = None
    signed: Annotated[
        Texts, _option("HEADER=VALUES", "Work that cannot be declined.", group=PROBLEM)
    ] = None
    short_leave: Annotated[
        int | None,
        _option("DAYS", "Leave this short bars nobody from a longer project.", group=PROBLEM),
    ] = None
    separator: Annotated[Text, _option("SIGN|space", "What stands between skills.")] = None
    numbers: Annotated[Text, _option("counts|levels", "What a projects' matrix has.")] = None
    dates: Annotated[Text, _option("dmy|mdy", "Whether the day or the month is first.")] = None
    pay: Annotated[Text, _option("actual|full-time", "What a part-timer's salary is.")] = None
    week: Annotated[float | None, _option("HOURS", "A full week.  [default: 40]")] = None
    decimal: Annotated[Text, _option(".|,", "The decimal mark, where numbers do not tell.")] = None
    encoding: Annotated[Text, _option("NAME", "The code page of text, such as cp1250.")] = None
    answers: Annotated[Path | None, _option("FILE", "Saved flags for reading tables.")] = None
    save_answers: Annotated[Path | None, _option("FILE", "Save those flags, as JSON.")] = None
    first: Annotated[Text, _option("DATE", "Plan from this day on.", "--from", group=PROBLEM)] = (
        None
    )
    until: Annotated[Text, _option("DATE", "Plan up to this day.", group=PROBLEM)] = None
    prorate: Annotated[
        bool,
        Option("--prorate", help="Cut hours and values to those days.", rich_help_panel=PROBLEM),
    ] = False

    @property
    def tables(self) -> dict[str, str]:
        given = {name.replace("_", "-"): getattr(self, name) for name in TABLES}
        return {kind: path for kind, path in given.items() if path}

    def read(self) -> Instance:
        return self.read_whole().instance

    def read_whole(self) -> Read:
        """Read the instance, save the answers, and clip it to the window."""
        from teamhire_cp.io.notation.own_columns import moment_in

        if {bool(self.experts), bool(self.projects)} != {self.instance is None}:
            raise InputError(
                "give either an INSTANCE, such as example:agency, or both --experts and --projects"
            )
        read, answers = self._read_asking(given := self._answers())
        if self.save_answers:
            self._save(answers, read, self.save_answers)
        elif answers != given:
            self._offer_to_save(answers, read)
        instance = read.instance
        if self.first is not None or self.until is not None:
            window = moment_in(self.first), moment_in(self.until)
            instance = instance.within(*window, prorate=self.prorate)
        elif self.prorate:
            raise InputError("--prorate cuts work to a window, so it needs --from or --until")
        return read._replace(instance=_with_advice_on_window(instance))

    def protect(self, *outputs: Path) -> None:
        """Refuse outputs that cannot be written, or that would replace an input."""
        from teamhire_cp.io.files import require_writable

        for output in outputs:
            require_writable(output, [self.instance, *self.tables.values(), self.answers])
            if self.save_answers and output.resolve() == self.save_answers.resolve():
                raise InputError(f"{output}: the answers are saved there; choose another name")

    def _answers(self) -> Answers:
        from teamhire_cp.io.tables.answers import Answers

        given = {field.name: getattr(self, field.name) for field in fields(Answers)[:-1]}
        given["week"] = int(self.week) if self.week and self.week.is_integer() else self.week
        return Answers.of(self.answers) | Answers.of(given)

    def _read_asking(self, answers: Answers) -> tuple[Read, Answers]:
        """Read again after each answer, as one may settle several questions."""
        from teamhire_cp.cli import asking
        from teamhire_cp.io import reading
        from teamhire_cp.io.questions import UnsettledError

        while True:
            try:
                return reading.read_from(self.instance, self.tables, answers), answers
            except UnsettledError as error:
                paths = map(Path, filter(None, [self.instance, *self.tables.values()]))
                can_ask = asking.is_anyone_there() and not any(path.is_fifo() for path in paths)
                first = error.questions[0]
                if not (more := can_ask and first.choices and asking.answered(first, answers)):
                    raise
                answers = more

    def _offer_to_save(self, answers: Answers, read: Read) -> None:
        from teamhire_cp.cli import asking, terminal

        stem = Path(self.instance).resolve().stem if self.instance else "tables"
        while path := asking.path_to_save(self.answers or Path(f"{stem}-answers.json")):
            try:
                self._save(answers, read, path)
            except InputError as error:
                terminal.notify("error", str(error))
            else:
                return

    def _save(self, answers: Answers, read: Read, path: Path) -> None:
        from teamhire_cp.cli import terminal
        from teamhire_cp.io import files, json_format

        if path.exists():
            try:
                answers.of(path)
            except InputError:
                raise InputError(
                    f"{path}: it holds something other than answers; choose another name"
                ) from None
        files.write_text(path, json_format.dumps(answers.document() | {"reading": read.reading}))
        terminal.notify("wrote", str(path))


def takes_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all the arguments of `Source`, and hand them to it as its first.

    One that takes `instances` of its own gets only the options.
    """
    shared = dict(inspect.signature(Source, eval_str=True).parameters)
    own = dict(inspect.signature(command, eval_str=True).parameters)
    del own["source"]
    if "instances" in own:
        del shared["instance"]
    ordered = {name: shared[name] for name in shared.keys() & {"instance"}} | own | shared
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in ordered.values()]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        command(Source(**{name: given.pop(name) for name in shared}), **given)

    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {p.name: p.annotation for p in parameters}
    return gathered


def _with_advice_on_window(instance: Instance) -> Instance:
    """Point out projects that began before anyone is available, as nobody can join those."""
    from teamhire_cp.cli import terminal
    from teamhire_cp.data.errors import listing

    first = min(instance.experts, key=lambda expert: expert.span[0], default=None)
    if first is None or first.start is None:
        return instance
    early = [
        p.name or p.id
        for p in instance.projects
        if p.start is not None and p.span[0] < first.span[0]
    ]
    if not early:
        return instance
    warning = f"nobody is available when these begin: {listing(early)}; "
    warning += f"to let people join later, give --from {first.start}"
    terminal.notify("note", warning)
    return instance.replace(warnings=(warning, *instance.warnings))
