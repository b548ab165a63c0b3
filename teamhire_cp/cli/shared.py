"""The arguments that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from teamhire_cp.data.errors import InputError, quoted

if TYPE_CHECKING:
    from teamhire_cp.data.instance import Instance

Backend = Annotated[str, Option(metavar="cpsat|scip|cvxpy", help="The solver.")]
Problem = Annotated[str, Option(metavar="pcth|pfth", help="pfth ignores the limits.")]
Objective = Annotated[
    str | None,
    Option(
        metavar="cost|profit|value", help="By default profit if a project has a value, else cost."
    ),
]
Partial = Annotated[
    bool, Option("--partial", help="Staff as much as can be, and decline the rest.")
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="For all the work, building included.")
]
Threads = Annotated[int | None, Option(metavar="N", help="By default all cores, up to 8.")]
Seed = Annotated[int, Option(metavar="N", help="For every random choice.")]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Full = Annotated[bool, Option("--full", help="Do not cut long lists short.")]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="FIELD=HEADER",
        help="Name a table's column: id, cost, limit, skills, project-id or project-skills.",
    ),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The code page of text files, such as cp1250.")
]
Decimal = Annotated[
    str | None, Option(metavar=".|,", help="The decimal mark, where numbers do not tell.")
]
Use = Annotated[
    list[str] | None,
    Option(metavar="WHAT", help="Further columns of a table to read, such as dates,rates, or all."),
]

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


def table_option(what: str) -> Any:
    """Return the option for a table."""
    return Option(metavar="TABLE", help=f"{what}, as CSV, TSV or xlsx.")


@dataclass
class Source:
    """Where an instance comes from."""

    instance: Annotated[
        str | None,
        Argument(
            metavar="INSTANCE",
            help="JSON, a workbook, a folder of tables, OR-Library, or example:agency.",
        ),
    ] = None
    experts: Annotated[str | None, table_option("The experts")] = None
    projects: Annotated[str | None, table_option("The projects")] = None
    rules: Annotated[str | None, table_option("Rules to go with the two tables")] = None
    preferences: Annotated[str | None, table_option("Preferences to go with the two tables")] = None
    column: Columns = None
    encoding: Encoding = None
    decimal: Decimal = None
    use: Use = None
    first: Annotated[
        str | None, Option("--from", metavar="DATE", help="Plan from this day on.")
    ] = None
    until: Annotated[str | None, Option(metavar="DATE", help="Plan up to this day.")] = None

    @property
    def tables(self) -> list[str | None]:
        return [self.experts, self.projects, self.rules, self.preferences]

    def read(self) -> Instance:
        """Read the instance, and clip it to the window."""
        from teamhire_cp.io.tables.own_columns import moment_in

        if self.first is None and self.until is None:
            return self._whole()
        return self._whole().within(moment_in(self.first), moment_in(self.until))

    def _whole(self) -> Instance:
        from teamhire_cp.io import reading

        columns = assignments(self.column, "--column")
        style: dict[str, Any] = {
            "columns": columns,
            "encoding": self.encoding,
            "decimal": self.decimal,
            "use": ",".join(self.use) if self.use else (),
        }
        if self.instance is not None and not any(self.tables):
            return reading.read(self.instance, **style)
        if self.instance is not None or not self.experts or not self.projects:
            raise InputError(
                "give either an INSTANCE, such as example:agency, or both --experts and --projects"
            )
        return reading.read_tables(
            self.experts, self.projects, rules=self.rules, preferences=self.preferences, **style
        )

    def protect(self, *outputs: Path) -> None:
        """Refuse outputs that cannot be written, or that would replace an input."""
        from teamhire_cp.io.files import require_writable

        for output in outputs:
            require_writable(output, [self.instance, *self.tables])


def takes_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all the arguments of `Source`, and hand them to it as its first."""
    shared = inspect.signature(Source, eval_str=True).parameters
    own = list(inspect.signature(command, eval_str=True).parameters.values())[1:]
    first, *rest = shared.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (first, *own, *rest)]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        command(Source(**{name: given.pop(name) for name in shared}), **given)

    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {p.name: p.annotation for p in parameters}
    return gathered


def assignments(given: list[str] | None, option: str) -> dict[str, str]:
    """Split each NAME=VALUE."""
    for item in given or ():
        if "=" not in item:
            raise InputError(f"{option} takes NAME=VALUE, not {quoted(item)}")
    return {name.strip(): value for name, _, value in (item.partition("=") for item in given or ())}
