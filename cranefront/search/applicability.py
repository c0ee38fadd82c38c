"""Which cases the search takes on."""

from cranefront.plumbing.errors import InputError
from cranefront.plumbing.memory import memory_bytes, size_text
from cranefront.problem.case import Case
from cranefront.problem.objectives import OBJECTIVES, Objective
from cranefront.search.moves import MAX_CONTAINERS, is_charged, may_yield_in_a_circle
from cranefront.search.quay import stays_in_bays
from cranefront.search.table_plans import MOST_CONTAINERS, TablePlan, fitting_plans, least_bytes

SMALL = 9  # containers that can do without a table


def table_plans(case: Case, objectives: tuple[Objective, ...]) -> tuple[TablePlan, ...]:
    """A quay's makespan has bounds of its own."""
    return () if is_quay_makespan(case, objectives) else fitting_plans(case, objectives)


def is_quay_makespan(case: Case, objectives: tuple[Objective, ...]) -> bool:
    return objectives == ("makespan",) and stays_in_bays(case)


def obstacle(case: Case, objectives: tuple[Objective, ...] = OBJECTIVES) -> str | None:
    """Why the search will not begin a proof, or None if it will."""
    count = len(case.containers)
    most = MAX_CONTAINERS if is_quay_makespan(case, objectives) else MOST_CONTAINERS
    if count > most:
        return f"no proof is begun beyond {most} containers"
    if is_charged(case, objectives) and may_yield_in_a_circle(case, objectives):
        return "with three or more cranes, the search proves charged giving way only at a quay"
    if count <= SMALL or is_quay_makespan(case, objectives) or table_plans(case, objectives):
        return None
    if least_bytes(case, objectives) <= memory_bytes() / 3:
        return "the search's table would be too large"
    needed, present = size_text(3 * least_bytes(case, objectives)), size_text(memory_bytes())
    return f"the search needs {needed} of memory, and has {present}"


def require_provable(case: Case, objectives: tuple[Objective, ...] = OBJECTIVES) -> None:
    if reason := obstacle(case, objectives):
        raise InputError(f"the search cannot prove the front of {case}: {reason}")
