"""How long work in this layer heeds a clock that it knows nothing of."""

from collections.abc import Callable

Checkpoint = Callable[[], None]  # called all along; it raises once the work is to end


def no_limit() -> None:
    """Let the work go on."""
