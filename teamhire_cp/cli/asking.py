"""Putting a read's open questions to someone at a terminal, one at a time."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path

from teamhire_cp.cli import terminal
from teamhire_cp.data.errors import InputError
from teamhire_cp.io.questions import Question
from teamhire_cp.io.tables.answers import Answers


def is_anyone_there() -> bool:
    """Whether a person can see a question and answer it. A job in the background has none."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    with suppress(AttributeError, OSError):  # Windows has no such jobs
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return True


def answered(question: Question, answers: Answers) -> Answers | None:
    """Return the answers with one more, or None if the user has none to give."""
    terminal.notify("question", question.text)
    choices = {str(number): one for number, one in enumerate(question.choices, start=1)}
    for number, one in choices.items():
        terminal.say(f"  {number}. {one.when + ': ' if one.when else ''}{one.flags}", stderr=True)
    while typed := _typed("Type a number, or flags of your own; Enter stops: "):
        try:
            return answers.and_typed(choices[typed].flags if typed in choices else typed)
        except InputError as error:
            terminal.notify("error", str(error))
    return None


def path_to_save(suggested: Path) -> Path | None:
    """Offer to save the answers."""
    terminal.notify("question", f"save these answers as {suggested}, to give them with --answers?")
    typed = _typed("Type y, or another file's name; Enter does not save: ")
    if typed.casefold() in ("", "n", "no"):
        return None
    return suggested if typed.casefold() in ("y", "yes") else Path(typed).expanduser()


def _typed(prompt: str) -> str:
    print(prompt, end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):  # Ctrl-D
        print(file=sys.stderr)
    return line.strip()
