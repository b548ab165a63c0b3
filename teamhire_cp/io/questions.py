"""What the reader asks and advises, each time with the flags that settle it."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from typing import NamedTuple

from teamhire_cp.data.errors import InputError
from teamhire_cp.data.values import tidy


class Choice(NamedTuple):
    """One way to settle a doubt."""

    flags: str  # as they are typed in a shell
    when: str = ""  # such as "if it is the cost"


class Question(NamedTuple):
    """A doubt that stops the read. It has no choices if only the user can know them."""

    text: str
    choices: Sequence[Choice] = ()

    def __str__(self) -> str:
        return advised(self.text, self.choices)

    def at(self, place: object) -> Question:
        return self._replace(text=f"{place}: {self.text}")


class UnsettledError(InputError):
    """A read has stopped at questions, and perhaps at faults too."""

    def __init__(self, *faults: str, questions: Sequence[Question] = ()) -> None:
        super().__init__(*faults, questions=list(map(str, questions)))
        self.questions, self.other_faults = tuple(questions), faults

    def at(self, place: object) -> UnsettledError:
        faults = (f"{place}: {fault}" for fault in self.other_faults)
        return UnsettledError(*faults, questions=[q.at(place) for q in self.questions])


def unsettled(text: str, *choices: Choice) -> UnsettledError:
    """Return the error that asks one question."""
    return UnsettledError(questions=[Question(text, choices)])


def all_of(errors: Sequence[InputError]) -> InputError:
    """Return several errors as one, with their questions first."""
    asking = [error for error in errors if isinstance(error, UnsettledError)]
    questions = [question for error in asking for question in error.questions]
    faults = [fault for error in errors for fault in getattr(error, "other_faults", error.faults)]
    return refusal(faults, questions)


def refusal(faults: Sequence[str], questions: Sequence[Question]) -> InputError:
    """Return the error for some faults and questions, of which either may be none."""
    return UnsettledError(*faults, questions=questions) if questions else InputError(*faults)


def choice(name: str, *parts: str, when: str = "") -> Choice:
    """Return a flag, whose value is its parts with `=` between."""
    return Choice(f"--{name} {shlex.quote('='.join(map(tidy, parts)))}", when)


def together(choices: Sequence[Choice], when: str = "") -> Choice:
    """Return several flags as one choice."""
    return Choice(" ".join(one.flags for one in choices), when)


def advised(text: str, choices: Sequence[Choice]) -> str:
    """Return a message that ends in its flags."""
    if not choices:
        return text
    if all(one.when for one in choices):
        advice = "; ".join(f"{one.when}, give {one.flags}" for one in choices)
    else:
        advice = "give " + " or ".join(one.flags for one in choices)
    return f"{text} {advice[0].upper()}{advice[1:]}" if text.endswith("?") else f"{text}; {advice}"
