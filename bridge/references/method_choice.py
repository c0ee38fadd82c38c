"""Which exact method is worth trying on a case. The sizes come from benchmarks/proofs.py."""

import math
from typing import NamedTuple

from cranefront.problem import motion
from cranefront.problem.case import Case
from cranefront.problem.objectives import OBJECTIVES, Objective
from cranefront.search.applicability import is_quay_makespan, obstacle, table_plans
from cranefront.search.moves import MAX_CONTAINERS, may_yield_in_a_circle
from cranefront.search.quay_tasks import is_handled_in_place
from cranefront.search.table_plans import may_shrink

METHODS = ("auto", "milp", "search", "cp")
MILP_CONTAINERS = 20  # beyond these, no model is built
_MOST_CP_ROWS = 400_000  # 45 containers for four cranes and four trucks
# Where lifting and dropping take this share of a direct move, relays and waiting are rarer.
_HEAVY_HANDLING = 0.2


class Size(NamedTuple):
    """Time grows with the number of ways to give every container its cranes, more than with H."""

    assignments: float
    containers: int

    def is_within(self, limit: "Size") -> bool:
        return self.assignments <= limit.assignments and self.containers <= limit.containers


class Reach(NamedTuple):
    """The largest sizes that a method proves within about so long."""

    moments: Size  # quicker than loading `improve`, which would give it a start
    a_minute: Size
    an_hour: Size
    days: Size


_MILP = Reach(Size(4**4, 7), Size(9**5, 7), Size(4**8, 15), Size(4**9, 15))
_SEARCH = Reach(Size(4**8, 12), Size(4**15, 18), Size(4**17, 20), Size(4**20, 22))
_SEARCH_FOR_AN_OPTIMUM = _SEARCH._replace(
    a_minute=Size(4**18, 18), an_hour=Size(4**21, 21), days=Size(4**22, 22)
)
_SEARCH_WITH_CIRCLES = Reach(Size(9**5, 7), Size(9**6, 9), Size(9**8, 11), Size(9**9, 13))
_SEARCH_AT_A_QUAY = Reach(*(Size(math.inf, count) for count in (30, 30, 35, MAX_CONTAINERS)))
_SEARCH_IN_PLACE = Reach(*(Size(math.inf, count) for count in (30, 45, 50, MAX_CONTAINERS)))
_CP_CONTAINERS = {  # by whether there is one objective alone, and whether handling is heavy
    (True, False): (10, 15, 20, 30),
    (True, True): (10, 12, 15, 24),
    (False, False): (5, 9, 13, 18),
    (False, True): (5, 9, 13, 16),
}
_LARGE = 18  # containers, from which CP's time for an optimum varies widely
_SMALLEST = Size(9**3, 4)  # The MILP proves these before the search is compiled.


class Prospect(NamedTuple):
    """A case's size for one method, and that method's reach."""

    size: Size
    reach: Reach

    def is_within(self, time: str) -> bool:
        return self.size.is_within(getattr(self.reach, time))


def prospect_of(case: Case, method: str, objectives: tuple[Objective, ...]) -> Prospect:
    size = _size_of(case)
    if method == "milp":
        return Prospect(size, _MILP)
    if obstacle_of(case, method, objectives) is not None:
        return Prospect(Size(math.inf, size.containers), _SEARCH)
    if method == "cp":
        counts = _CP_CONTAINERS[len(objectives) == 1, _has_heavy_handling(case)]
        return Prospect(size, Reach(*(Size(math.inf, count) for count in counts)))
    reach = _SEARCH_FOR_AN_OPTIMUM if may_shrink(case, objectives) else _SEARCH
    if is_quay_makespan(case, objectives):
        reach = _SEARCH_IN_PLACE if is_handled_in_place(case) else _SEARCH_AT_A_QUAY
    if may_yield_in_a_circle(case, objectives):
        reach = _SEARCH_WITH_CIRCLES
    # More than two trucks slow a proof as far as it uses relays, so they alone refuse none.
    slowed = size.assignments * max(len(case.trucks) / 2, 1) ** (2 * min(size.containers, 22))
    assignments = max(size.assignments, min(slowed, reach.days.assignments))
    return Prospect(Size(assignments, size.containers), reach)


def obstacle_of(case: Case, method: str, objectives: tuple[Objective, ...]) -> str | None:
    """Why the method will not begin a proof, or None if it will."""
    if method == "search":
        return obstacle(case, objectives)
    if method == "cp":
        return "its model would be too large" if _cp_rows(case) > _MOST_CP_ROWS else None
    is_too_large = len(case.containers) > MILP_CONTAINERS
    return f"no proof is begun beyond {MILP_CONTAINERS} containers" if is_too_large else None


def fastest_method(case: Case, objectives: tuple[Objective, ...]) -> str:
    """The search where its bounds see what decides the case and fit into memory, and else CP."""
    if obstacle(case, objectives) is not None:
        return "cp"
    if is_quay_makespan(case, objectives):
        return "search"
    if len(case.cranes) > 2:
        return "cp" if case.trucks or may_yield_in_a_circle(case, objectives) else "search"
    if len(case.cranes) == 1:
        return "search"
    if _has_heavy_handling(case):
        is_for_routes = len(case.trucks) > 2 and len(objectives) > 1 and not case.is_charged
        return "cp" if is_for_routes and len(case.containers) <= 13 else "search"
    # For a least makespan, a table of gigabytes takes longer than CP's whole proof.
    is_table_too_slow = objectives == ("makespan",) and len(case.containers) in range(16, _LARGE)
    return "cp" if len(case.trucks) > 2 or is_table_too_slow else "search"


def cp_tries_first(case: Case, objectives: tuple[Objective, ...]) -> bool:
    """Where waiting decides a large optimum, CP often beats the search, but may take far longer."""
    if not may_shrink(case, objectives) or is_quay_makespan(case, objectives):
        return False
    is_light_makespan = objectives == ("makespan",) and not _has_heavy_handling(case)
    return len(case.containers) >= _LARGE and (_has_windows(case) or is_light_makespan)


def cp_engines(case: Case, objectives: tuple[Objective, ...]) -> tuple[str, str]:
    """The likely winner first. The routes' bounds see few time windows, and little empty travel."""
    if objectives == ("empty_travel",) or (objectives == ("makespan",) and _has_windows(case)):
        return "clauses", "routes"
    return "routes", "clauses"


def exact_method_for(case: Case, objectives: tuple[Objective, ...] = OBJECTIVES) -> str | None:
    """For a reference front. None where no method will get far in a few minutes."""
    # Late ready times stretch the model's big M, and it refuses some charged cases.
    has_waits = any(c.ready for c in case.containers) or any(c.ready for c in case.cranes)
    if _size_of(case).is_within(_SMALLEST) and not has_waits and not case.is_charged:
        return "milp"
    method = fastest_method(case, objectives)
    # Coarse rounds give better bounds than the relaxation long before the proof is done.
    return method if prospect_of(case, method, objectives).is_within("an_hour") else None


def setup_seconds(
    case: Case, method: str, objectives: tuple[Objective, ...], workers: int
) -> float:
    """A generous guess at the work before a proof has anything to show."""
    if method == "search":
        plans = table_plans(case, objectives)
        return 8e-8 * plans[0].cells / min(workers, 4) if plans else 0.0
    if method == "cp":
        return 2e-5 * _cp_rows(case) * len(objectives)
    containers, cranes, trucks = len(case.containers), len(case.cranes), len(case.trucks)
    operations = containers * cranes * (3 if trucks else 1)
    building = 2e-4 * (operations**2 + 2 * containers**2 * trucks)
    return building + min(1.3e-6 * containers * _size_of(case).assignments, 3.0)


def _cp_rows(case: Case) -> int:
    """About how many clauses the model has."""
    cranes, trucks = len(case.cranes), len(case.trucks)
    by_pair = 4 * cranes ** (3 if case.is_charged else 2) + 24 * cranes + 8 * trucks
    return len(case.containers) ** 2 * by_pair


def _has_windows(case: Case) -> bool:
    return case.has_deadlines or any(box.ready for box in case.containers)


def _has_heavy_handling(case: Case) -> bool:
    moves = [motion.move_of(case, i, "direct", 0) for i in range(len(case.containers))]
    handling = sum(move.lift + move.drop for move in moves)
    return handling >= _HEAVY_HANDLING * sum(move.duration for move in moves)


def _size_of(case: Case) -> Size:
    first = range(min(len(case.containers), 64))  # that many are far beyond any limit already
    ways = math.prod(len(motion.ways_of(case, i)) for i in first)
    return Size(float(ways), len(case.containers))
