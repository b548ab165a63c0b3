"""The exceptions that the library raises."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from typing import Any

MOST_FAULTS_SHOWN = 12
NO_MEMORY = "there is not enough memory"
# How the loader, C++, SCIP and the threading module say so.
_SIGNS_OF_NO_MEMORY = (
    "failed to map segment",
    "cannot allocate memory",
    "bad_alloc",
    "insufficient memory",
    "can't start new thread",
)


class TeamhireError(Exception):
    """The base of the errors that the library raises.

    Example:
        >>> issubclass(th.InputError, th.TeamhireError)
        True
    """


class InputError(TeamhireError, ValueError):
    """Data or options that cannot be used. It is also a `ValueError`.

    Attributes:
        faults: One sentence for each cause, with its file and place where there is one.

    Example:
        >>> try:
        ...     th.Expert("ana", -5, ["sql"])
        ... except th.InputError as error:
        ...     print(len(error.faults))
        1
    """

    def __init__(self, *faults: str, questions: Sequence[str] = ()) -> None:
        super().__init__(*questions, *faults)
        self.faults = (*questions, *faults)
        self._most_shown = len(questions) + MOST_FAULTS_SHOWN  # no open question is held back

    def __str__(self) -> str:
        shown = list(self.faults[: self._most_shown])
        if hidden := len(self.faults) - len(shown):
            shown.append(f"... and {hidden:,} more")
        return "\n".join(shown)

    def at(self, place: object) -> InputError:
        """Return the same faults, each prefixed with where it was found."""
        return InputError(*(f"{place}: {fault}" for fault in self.faults))


class CertificateError(InputError):
    """A certificate is damaged, or one of its steps does not hold for the instance.

    Example:
        >>> issubclass(th.CertificateError, th.InputError)
        True
    """


class SolverError(TeamhireError):
    """A solver cannot be loaded, or a result has failed its own check.

    A solver that fails during a search does not raise it: the result then has the stop reason
    `error`.

    Example:
        >>> issubclass(th.SolverError, th.TeamhireError)
        True
    """


class Interrupted(KeyboardInterrupt):
    """The `KeyboardInterrupt` of a second Ctrl-C. A first one only ends the search.

    Attributes:
        result: What the call would have returned.

    Example:
        >>> try:
        ...     result = th.solve(th.read("example:paper"))
        ... except th.Interrupted as stop:
        ...     result = stop.result
        >>> result.has_team
        True
    """

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return Interrupted, (self.result,)


def lacks_memory(error: BaseException | None) -> bool:
    """Whether an error, or one behind it, comes from running out of memory."""
    if error is None:
        return False
    said = any(sign in str(error).lower() for sign in _SIGNS_OF_NO_MEMORY)
    return isinstance(error, MemoryError) or said or lacks_memory(error.__cause__)


def quoted(value: object) -> str:
    """Show a user's value in a message: escaped, and cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def listing(names: Sequence[str], most: int = 3) -> str:
    """Join names, cutting a long list short."""
    shown = names if len(names) <= most + 1 else names[:most]
    joined = ("; " if any(", " in name for name in shown) else ", ").join(shown)
    return joined if shown is names else f"{joined} and {len(names) - most:,} more"


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """Return a suggestion to append to a message, or nothing if no known word is close."""
    spellings = {other.casefold(): other for other in known}
    close = difflib.get_close_matches(str(word).casefold()[:200], spellings, n=1, cutoff=0.75)
    return f" (did you mean {quoted(spellings[close[0]])}?)" if close else ""


def no_such(what: str, name: object, known: Iterable[str]) -> str:
    """Say that an id is unknown, and which one may be meant."""
    return Hints().no_such(what, name, known)


class Hints:
    """Suggestions for the faults of one refusal. Each takes a search, and only a few are shown."""

    def __init__(self, most: int = MOST_FAULTS_SHOWN) -> None:
        self._left = most

    def did_you_mean(self, word: object, known: Iterable[str]) -> str:
        self._left -= 1
        return did_you_mean(word, known) if self._left >= 0 else ""

    def no_such(self, what: str, name: object, known: Iterable[str]) -> str:
        return f"there is no {what} {quoted(name)}{self.did_you_mean(name, known)}"


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not among the choices."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        hint = did_you_mean(value, choices)
        raise InputError(f"unknown {what} {quoted(value)}{hint}; choose from {', '.join(choices)}")
