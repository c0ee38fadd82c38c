"""Which exact method is worth trying on a case. The sizes come from benchmarks/exact.py."""

import math
from typing import NamedTuple

from frontsearch.problem import MAX_CONTAINERS, obstacle
from railyard import motion
from railyard.case import Case


class Size(NamedTuple):
    """Time grows with the number of ways to give every container its cranes, more than with H."""

    assignments: int
    containers: int

    def is_within(self, limit: "Size") -> bool:
        return self.assignments <= limit.assignments and self.containers <= limit.containers


class Reach(NamedTuple):
    """The largest sizes that a method proves within about so long."""

    moments: Size  # quicker than loading the search that would give it a start
    a_minute: Size
    an_hour: Size
    days: Size


REACH = {
    "milp": Reach(Size(4**4, 7), Size(9**5, 7), Size(4**8, 15), Size(4**9, 15)),
    "search": Reach(Size(4**6, 7), Size(4**11, 20), Size(4**13, 20), Size(4**15, MAX_CONTAINERS)),
}
_SMALLEST = Size(9**3, 4)
_MOST_TRUCKS = 16


def size_of(case: Case) -> Size:
    first = range(min(len(case.containers), 64))  # that many are far beyond any limit already
    return Size(math.prod(len(motion.ways_of(case, i)) for i in first), len(case.containers))


def is_hopeless(case: Case, method: str) -> bool:
    return not size_of(case).is_within(REACH[method].days)


def milp_setup_seconds(case: Case) -> float:
    """A generous guess at building and screening the model, which cannot be cut short."""
    containers, cranes, trucks = len(case.containers), len(case.cranes), len(case.trucks)
    operations = containers * cranes * (3 if trucks else 1)
    building = 2e-4 * (operations**2 + 2 * containers**2 * trucks)
    return building + min(1.3e-6 * containers * size_of(case).assignments, 3.0)


def exact_method_for(case: Case) -> str | None:
    """The MILP for the smallest cases, the search beyond them, and None where neither will do."""
    size = size_of(case)
    if len(case.trucks) > _MOST_TRUCKS:
        return None
    if size.is_within(_SMALLEST):
        return "milp"
    if size.is_within(REACH["search"].a_minute) and obstacle(case) is None:
        return "search"
    return "milp" if size.is_within(REACH["milp"].a_minute) else None
