"""Three readings of Eq 5, whose formula is lost. Each takes |a ∩ b|, |a| and |b|."""

from __future__ import annotations

import numpy as np

from teamhire_cp.compiler.arrays import Floats, Ints


def jaccard(shared: Ints, size: Ints | int, other_size: Ints | int) -> Floats:
    """Return |a ∩ b| / |a ∪ b|."""
    return shared / np.maximum(size + other_size - shared, 1)


def cosine(shared: Ints, size: Ints | int, other_size: Ints | int) -> Floats:
    """Return |a ∩ b| / √(|a| |b|). The root comes last, so that equal values tie as floats."""
    return np.sqrt(shared**2 / np.maximum(size * other_size, 1))


def overlap(shared: Ints, size: Ints | int, other_size: Ints | int) -> Floats:
    """Return |a ∩ b|."""
    return shared.astype(float)


READINGS = {"jaccard": jaccard, "cosine": cosine, "overlap": overlap}
