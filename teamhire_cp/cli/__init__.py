"""The command `teamhire-cp`. Commands import what they need as they run, for a quick `--help`."""

from __future__ import annotations

import logging
import os
import signal
import sys
import traceback
import warnings
from typing import Annotated

import typer

from teamhire_cp import __version__
from teamhire_cp.cli import checking, data, explaining, frontier, solving, streams, studying
from teamhire_cp.cli.help import GroupedCommand
from teamhire_cp.data.errors import NO_MEMORY, InputError, TeamhireError, lacks_memory
from teamhire_cp.running import workers

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 80},
)
for command in (
    *(solving.solve, checking.check, checking.verify, explaining.explain, solving.alternatives),
    *(frontier.frontier, solving.export, data.info, data.convert, data.generate),
    *(studying.study, studying.replicate),
):
    app.command(cls=GroupedCommand)(command)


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


def _notify(kind: str, text: str) -> None:
    from teamhire_cp.cli.terminal import notify

    notify(kind, text)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from teamhire_cp.data.instance import MINOR

        text = record.getMessage()
        _notify("minor" if text.startswith(MINOR) else "note", text.removeprefix(MINOR))


def main() -> None:
    """Run a command, and turn the library's errors into messages and exit codes."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores
    workers.leave_slow_work_to_exit()
    stdout = streams.guard_streams()
    streams.on_stop_signals(signal.default_int_handler)
    logging.getLogger("teamhire_cp").addHandler(_Notices(logging.WARNING))
    warnings.showwarning = lambda message, *_, **__: _notify("warning", str(message))
    code = _run_command()
    sys.stdout.flush()
    # A reader that has seen enough, such as `head`, is no failure.
    if stdout.failure and not streams.is_closed_pipe(stdout.failure):
        print(f"error: standard output: {stdout.failure.strerror}", file=sys.stderr)
        code = 2
    if workers.work_is_left_running():
        # The answer is out, so do not wait for a solver that has yet to notice.
        sys.stderr.flush()
        os._exit(code if isinstance(code, int) else 1)
    sys.exit(code if isinstance(code, int | str) else 0)


def _run_command() -> object:
    try:
        app(prog_name="teamhire-cp")
    except SystemExit as end:
        return end.code
    except Exception as error:
        if isinstance(error, MemoryError):
            traceback.clear_frames(error.__traceback__)  # they hold what filled it
        if lacks_memory(error):  # said plainly, as loading more to say it might fail too
            print(f"error: {NO_MEMORY} for this; free some, or use fewer threads", file=sys.stderr)
            return 4
        if not isinstance(error, TeamhireError):
            raise
        for line in str(error).splitlines():
            _notify("error", line)
        return 2 if isinstance(error, InputError) else 4
    return 0
