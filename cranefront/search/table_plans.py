"""Which tables of completion bounds a proof computes, in the memory that there is."""

from functools import lru_cache
from typing import NamedTuple

from cranefront.plumbing.lanes import LANES
from cranefront.plumbing.memory import memory_bytes
from cranefront.problem.case import Case
from cranefront.problem.objectives import Objective
from cranefront.search.table_layout import Classes, ever_coarser, layout_of, singletons

MOST_CONTAINERS = 22
# For one objective of two cranes, whose table may join containers into classes:
MOST_BYTES = 2**31
MOST_SHRINKING = 32  # in cells. Beyond that the bounds are too weak
FEW_CELLS, GROWTH = 2**24, 8  # A larger table is preceded by one that is so many times smaller.


class TablePlan(NamedTuple):
    classes: Classes
    cells: float
    lanes: int  # 1 if all directions are to be the same

    @property
    def bytes(self) -> float:
        return 2 * self.lanes * self.cells


def fitting_plans(case: Case, objectives: tuple[Objective, ...]) -> tuple[TablePlan, ...]:
    """The tables to try in turn, ever finer. There is none if no good one fits."""
    if len(case.containers) > MOST_CONTAINERS:
        return ()
    # With many cranes, a small case's table would take longer than its proof.
    room, full = min(memory_bytes() / 3, 2**24 * 2 ** len(case.containers)), full_plan(case)
    if not may_shrink(case, objectives):
        return (full,) if full.bytes <= room else ()
    # Only a makespan has several directions. They halve its labels, which is not worth classes.
    room = min(room, MOST_BYTES)
    lanes = LANES if objectives == ("makespan",) and full.bytes <= room else 1
    plans: list[TablePlan] = []
    for classes in ever_coarser(case):
        plan = TablePlan(classes, _cells(case, classes), lanes)
        if plan.cells * GROWTH <= plans[0].cells if plans else plan.bytes <= room:
            plans.insert(0, plan)
            if plan.cells <= FEW_CELLS:
                break
    return tuple(plans) if plans and least_bytes(case, objectives) <= room else ()


def full_plan(case: Case) -> TablePlan:
    return TablePlan(singletons(case), _cells(case, singletons(case)), LANES)


def least_bytes(case: Case, objectives: tuple[Objective, ...]) -> float:
    """Of a table that would do."""
    shrinking = LANES * MOST_SHRINKING if may_shrink(case, objectives) else 1
    return full_plan(case).bytes / shrinking


def may_shrink(case: Case, objectives: tuple[Objective, ...]) -> bool:
    return len(objectives) == 1 and len(case.cranes) == 2


@lru_cache(maxsize=2 * MOST_CONTAINERS)
def _cells(case: Case, classes: Classes) -> float:
    return float(layout_of(case, classes).cells.sum())
