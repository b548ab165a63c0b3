"""What the families of cuts share whose every field has one entry or row for each cut."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from teamhire_cp.compiler.arrays import Flags, Ints


@dataclass(frozen=True)
class NumberedCuts:
    """Each cut keeps its key, by which its dual is carried from round to round."""

    keys: Ints

    def only(self, kept: Flags) -> Self:
        """Return some of the cuts."""
        return self if kept.all() else type(self)(*(part[kept] for part in vars(self).values()))

    def plus(self, more: Self) -> Self:
        """Return the cuts of both, the new ones under new keys."""
        if not len(more.keys):
            return self
        more = replace(more, keys=more.keys + self.keys.max(initial=-1) + 1)
        return type(self)(*map(_stacked, vars(self).values(), vars(more).values()))


def _stacked(first: Ints | csr_array, second: Ints | csr_array) -> Ints | csr_array:
    if isinstance(first, csr_array):
        return vstack([first, second], format="csr")
    return np.r_[first, second]
