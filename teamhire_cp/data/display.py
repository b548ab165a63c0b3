"""Text and figures as they are shown to people."""

from __future__ import annotations

import unicodedata

_BIDI_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Show control characters as escapes, so that they cannot act on a terminal or break a file."""
    if text.isprintable():
        return text

    def acts(letter: str) -> bool:
        return (
            letter in _BIDI_OVERRIDES
            or unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp")
            or letter in "\ufffe\uffff"
        )

    return "".join(ascii(letter)[1:-1] if acts(letter) else letter for letter in text)


def money(amount: float | None) -> str:
    """Show an amount with all its digits, and thousands separated."""
    if amount is None:
        return "-"
    if amount == int(amount) and abs(amount) < 1e18:
        return f"{int(amount):,}"
    return f"{amount:,.2f}" if round(amount, 2) == amount and abs(amount) < 1e13 else f"{amount:,}"


def priced(amount: float | None, currency: str | None) -> str:
    """Show an amount with its currency: a sign goes before it, and a code after."""
    if amount is None or not currency:
        return money(amount)
    if currency.isalpha():
        return f"{money(amount)}\u00a0{currency}"
    return f"{'-' * (amount < 0)}{currency}{money(abs(amount))}"


def percent(fraction: float | None) -> str:
    """Show a fraction; one that is not zero never looks like zero."""
    if fraction is None:
        return "-"
    return "<0.01%" if 0 < fraction < 0.00005 else f"{fraction:.2%}"


def period(first: object, last: object) -> str:
    """Show a stretch of time, either end of which may be None; nothing if both are."""
    if first is not None and first == last:
        return f"on {first}"
    ends = (("from", first), ("until", last))
    return " ".join(f"{word} {moment}" for word, moment in ends if moment is not None)


def counted(count: int, noun: str) -> str:
    """Show a count with its noun."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
