"""The exceptions that the library raises."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

MOST_FAULTS_SHOWN = 12


class TeamhireError(Exception):
    """The base of every exception that the library raises."""


class InputError(TeamhireError, ValueError):
    """Data or options that cannot be used; `faults` has one sentence for each cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        shown = list(self.faults[:MOST_FAULTS_SHOWN])
        if hidden := len(self.faults) - len(shown):
            shown.append(f"... and {hidden:,} more")
        return "\n".join(shown)

    def at(self, place: object) -> InputError:
        """Return the same faults, each prefixed with where it was found."""
        return InputError(*(f"{place}: {fault}" for fault in self.faults))


class SolverError(TeamhireError):
    """A solver is missing, or failed."""


def quoted(value: object) -> str:
    """Show a user's value in a message: escaped, and cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """Return a suggestion to append to a message, or nothing if no known word is close."""
    spellings = {other.casefold(): other for other in known}
    close = difflib.get_close_matches(str(word).casefold()[:200], spellings, n=1, cutoff=0.75)
    return f" (did you mean {quoted(spellings[close[0]])}?)" if close else ""


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not among the choices."""
    choices = list(choices)
    if value not in choices:
        hint = did_you_mean(value, choices)
        raise InputError(f"unknown {what} {quoted(value)}{hint}; choose from {', '.join(choices)}")
