"""The functions of many expressions, which Python's own cannot be."""

from __future__ import annotations

from collections.abc import Iterable

from teamhire_cp.language.expressions import (
    Constraint,
    Expression,
    MisuseError,
    applied,
    each_of,
    logical,
)
from teamhire_cp.language.sums import Sums

Items = Expression | float | Iterable["Items"]


class Functions(Sums):
    """Adds `any`, `all`, `max` and `min` to the sums."""

    def any(self, *items: Items) -> Constraint:
        """State that at least one of these holds. With none, that is false.

        Args:
            items: Constraints, or expressions that are 0 or 1, one by one or in an iterable.

        Returns:
            A constraint.

        Raises:
            InputError: An item may be other than 0 or 1.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.any(model.hired(e) for e in "AB")
            hired('A') | hired('B')
        """
        return logical(self._vocabulary, "any", each_of(items))

    def all(self, *items: Items) -> Constraint:
        """State that all of these hold. With none, that is true.

        Args:
            items: Constraints, or expressions that are 0 or 1, one by one or in an iterable.

        Returns:
            A constraint.

        Raises:
            InputError: An item may be other than 0 or 1.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.all(model.assigned(e) <= 1 for e in "AB")
            (assigned('A') <= 1) & (assigned('B') <= 1)
        """
        return logical(self._vocabulary, "all", each_of(items))

    def max(self, *items: Items) -> Expression:
        """The greatest of these. It has its true value in any constraint or goal.

        Args:
            items: Expressions and numbers, one by one or in an iterable.

        Returns:
            An expression.

        Raises:
            InputError: There is no item, or one is no number.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.max(model.hired() - 4, 0)
            max(hired() - 4, 0)
        """
        return self._extreme("max", items)

    def min(self, *items: Items) -> Expression:
        """The least of these. It has its true value in any constraint or goal.

        Args:
            items: Expressions and numbers, one by one or in an iterable.

        Returns:
            An expression.

        Raises:
            InputError: There is no item, or one is no number.

        Example:
            >>> model = th.pcth(th.read("example:paper"))
            >>> model.min(model.assigned(e) for e in "AB")
            min(assigned('A'), assigned('B'))
        """
        return self._extreme("min", items)

    def _extreme(self, name: str, items: Items) -> Expression:
        if not (given := list(each_of(items))):
            raise MisuseError(
                f"{name} needs at least one item; add a number, such as 0, to be safe"
            )
        return applied(self._vocabulary, name, given)
