"""What kernels share: random numbers, and sets of numbers."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from teamhire_cp.compiler.arrays import Flags, Floats, Ints
from teamhire_cp.kernels import inlined

Places = NDArray[np.uint32]  # unsigned, so that no index is checked for counting from the end

# A de Bruijn sequence: shifted left by each of 0 to 63, it starts with another six bits.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_SHIFT_OF_START = np.argsort([(_DE_BRUIJN << shift) % 2**64 >> 58 for shift in range(64)])


@inlined
def below(seed: Ints, bound: int) -> int:
    """Return a random number from 0 to `bound - 1`, by Knuth's linear congruential generator."""
    # Unsigned, because the compiler takes it for granted that signed numbers never overflow.
    state = np.uint64(seed[0]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    seed[0] = np.int64(state)
    return int(np.int64(state >> np.uint64(33)) * bound >> 31)


@inlined
def between(seed: Ints, starts: Ints, index: int) -> int:
    """Return a random number from `starts[index]` to just under `starts[index + 1]`."""
    return int(starts[index] + below(seed, starts[index + 1] - starts[index]))


@inlined
def copy(source: Floats | Ints, target: Floats | Ints) -> None:
    """Copy an array to the start of another. Assigning to a slice might allocate."""
    for place in range(len(source)):
        target[place] = source[place]


@inlined
def lowest_bit(bits: int | np.uint64) -> int:
    """Return the place of the lowest bit that is set."""
    lowest = np.uint64(bits) & (np.uint64(0) - np.uint64(bits))
    return int(_SHIFT_OF_START[lowest * np.uint64(_DE_BRUIJN) >> np.uint64(58)])


def set_of(is_member: Flags) -> tuple[Ints, Ints]:
    """Return the `items` and the `place` of a set, for `insert` and `remove`."""
    items = np.argsort(~is_member, kind="stable")
    return np.r_[items, is_member.sum()], np.argsort(items)


@inlined
def insert(items: Ints, place: Ints, item: int) -> None:
    """Add to a set: its size is `items[-1]`, and `place` says where each member is."""
    items[items[-1]], place[item] = item, items[-1]
    items[-1] += 1


@inlined
def remove(items: Ints, place: Ints, item: int) -> None:
    """Take a member out of a set."""
    items[-1] -= 1
    last = items[items[-1]]
    items[place[item]], place[last] = last, place[item]
