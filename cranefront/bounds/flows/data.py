"""What the relaxation's constraints read. Containers, cranes and trucks are counted from 0."""

from typing import Any, NamedTuple

from cranefront.bounds.workload import Workload
from cranefront.problem import motion
from cranefront.problem.case import Case

# A line is a gantry's or a trolley's, with its crane, or that of a group of trucks.
Line = tuple[str, int]
MAX_GROUPS = 4  # of trucks. With more trucks, each group is as fast and as cheap as its best


def rail_places(case: Case) -> list[float]:
    """Where along the rail a move begins or ends, or a machine starts."""
    slots = (slot for box in case.containers for slot in (box.origin, box.target))
    xs = {motion.position(case, *slot).x for slot in slots}
    xs |= {motion.start_position(case, k).x for k in range(len(case.cranes))}
    return sorted(xs | {motion.truck_start(case, m) for m in range(len(case.trucks))})


class Job(NamedTuple):
    """A move, and the variable that is 1 if it is made."""

    move: motion.Move
    made: Any


class Data(NamedTuple):
    case: Case
    jobs: list[list[Job]]  # for each crane
    xs: list[float]  # stretch s of a line lies between its places s and s + 1
    ys: list[float]
    workload: Workload
    relayed: dict[int, Any]  # for each container that can be: 1 if it is
    groups: list[list[int]]  # of trucks; none if nothing can be relayed
    hauled: list[dict[int, Any]]  # like `relayed`, for each group

    def places(self, line: Line) -> list[float]:
        return self.ys if line[0] == "trolley" else self.xs

    def haul_ends(self, i: int) -> tuple[float, float]:
        box = self.case.containers[i]
        return motion.position(self.case, *box.origin).x, motion.position(self.case, *box.target).x
