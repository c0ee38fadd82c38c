"""The known points against which bounds are held (compiled)."""

from typing import NamedTuple

import numpy as np

from yardkit.arrays import Floats, Indices
from yardkit.compiled import inline, lean


class Rivals(NamedTuple):
    """Points already divided by 1 + resolution, with 0 for objectives that do not count."""

    values: Floats
    size: Indices  # one number


def new_rivals(capacity: int) -> Rivals:
    return Rivals(np.zeros((capacity, 3)), np.zeros(1, np.int64))


@inline
def is_beaten(rivals: Rivals, makespan: float, empty_travel: float, energy: float) -> bool:
    """Whether a known point matches everything that this lower bound allows."""
    values = rivals.values
    for row in range(rivals.size[0]):
        if (
            (values[row, 0] <= makespan)
            & (values[row, 1] <= empty_travel)
            & (values[row, 2] <= energy)
        ):
            for j in range(3):  # the next bound will probably fall to the same point
                values[row, j], values[row // 4, j] = values[row // 4, j], values[row, j]
            return True
    return False


@lean
def add(rivals: Rivals, makespan: float, empty_travel: float, energy: float) -> None:
    """Add a point unless it is matched, and drop those that it matches."""
    if is_beaten(rivals, makespan, empty_travel, energy):
        return
    values, kept = rivals.values, 0
    for row in range(rivals.size[0]):
        if values[row, 0] < makespan or values[row, 1] < empty_travel or values[row, 2] < energy:
            for j in range(3):
                values[kept, j] = values[row, j]
            kept += 1
    values[kept, 0], values[kept, 1], values[kept, 2] = makespan, empty_travel, energy
    rivals.size[0] = kept + 1


@lean
def narrow(
    rivals: Rivals, into: Rivals, makespan: float, empty_travel: float, energy: float
) -> None:
    """The few points that matter above this lower bound."""
    into.size[0] = 0
    for row in range(rivals.size[0]):
        a, b, c = rivals.values[row, 0], rivals.values[row, 1], rivals.values[row, 2]
        add(into, max(a, makespan), max(b, empty_travel), max(c, energy))
