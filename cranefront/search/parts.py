"""Parts of a proof: the orders in which each container is begun within a window of ranks."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Flags, Indices
from cranefront.problem.case import Case
from cranefront.problem.schedule import Schedule


class Part(NamedTuple):
    """Container j is the r-th to be begun, with first[j] ≤ r ≤ last[j]. Ranks count from 1."""

    first: tuple[int, ...]
    last: tuple[int, ...]

    def admits(self, sets: Indices, rank: int) -> Flags:
        """For each set, whether it can be the first `rank` containers."""
        needed = sum(1 << j for j, last in enumerate(self.last) if last <= rank)
        barred = sum(1 << j for j, first in enumerate(self.first) if first > rank)
        return (sets & (needed | barred)) == needed

    def undecided(self, rank: int) -> list[int]:
        return [j for j, first in enumerate(self.first) if first <= rank < self.last[j]]

    def halves(self, rank: int, sets: Indices, sizes: Indices) -> tuple["Part", "Part"]:
        """Split by a container that about half of these sets' labels have begun."""
        j = min(
            self.undecided(rank), key=lambda j: abs(np.average(sets >> j & 1, weights=sizes) - 0.5)
        )
        return (
            self._replace(last=(*self.last[:j], rank, *self.last[j + 1 :])),
            self._replace(first=(*self.first[:j], rank + 1, *self.first[j + 1 :])),
        )


def whole(containers: int) -> Part:
    return Part((1,) * containers, (containers,) * containers)


def in_order(containers: Indices) -> Part:
    ranks = tuple((1 + np.argsort(containers)).tolist())
    return Part(ranks, ranks)


def spread(parts: list[Part], count: int, case: Case, points: Sequence[Schedule]) -> list[Part]:
    """Split parts until there are so many, judging their sizes by how known schedules begin."""
    rank, index = len(case.containers) // 2, case.indices()[0]
    orders = ([op.container for op in point.operations if op.kind != "release"] for point in points)
    sets = np.array([0, *(sum(1 << index[id_] for id_ in order[:rank]) for order in orders)])
    queue = deque(parts)
    while len(queue) < count and queue[0].undecided(rank):
        part = queue.popleft()
        queue += part.halves(rank, sets, 1 + 100 * part.admits(sets, rank))
    return list(queue)
