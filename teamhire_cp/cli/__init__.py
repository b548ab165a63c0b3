"""The command `teamhire-cp`. Commands import what they need as they run, for a quick `--help`."""

from __future__ import annotations

import io
import logging
import os
import signal
import sys
from typing import Annotated

import typer

from teamhire_cp import __version__
from teamhire_cp.cli import data, solving, studying
from teamhire_cp.errors import InputError, TeamhireError
from teamhire_cp.running import workers

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    *(solving.solve, solving.check, solving.explain, solving.alternatives, solving.export),
    *(data.info, data.convert, data.generate, studying.study),
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"teamhire-cp {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the cheapest team able to staff a set of projects, and prove it.

    Try: teamhire-cp solve example:agency
    """


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from teamhire_cp.cli.terminal import notify

        notify("note", record.getMessage())


def main() -> None:
    """Run a command, and turn the library's errors into messages and exit codes."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("teamhire_cp").addHandler(_Notices(logging.WARNING))
    code: object = 0
    try:
        app(prog_name="teamhire-cp")
    except SystemExit as end:
        code = end.code
    except TeamhireError as error:
        from teamhire_cp.cli.terminal import notify

        for line in str(error).splitlines():
            notify("error", line)
        code = 2 if isinstance(error, InputError) else 4
    if workers.work_is_left_running():
        # The answer is out, so do not wait for a solver that has yet to notice.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code if isinstance(code, int) else 1)
    sys.exit(code if isinstance(code, int | str) else 0)
