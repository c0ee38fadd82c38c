"""A solution word for word, for models that have been changed and may be wrong."""

from milp.repaired.objectives import OBJECTIVE_VARIABLES
from milp.repaired.solution import Value, stated_operations
from milp.rows import Model
from milp.solvers.matrix import Matrix, Query, Solver
from railyard.checker import check_schedule, false_claims
from railyard.schedule import Schedule
from yardkit.arrays import Floats
from yardkit.errors import ScheduleError
from yardkit.watch import Watch


def earliest_times(matrix: Matrix, solver: Solver, values: Floats) -> Floats | None:
    """The solution again, with its binaries rounded and fixed, so that no big M can leak."""
    model, lower, upper = matrix.model, matrix.lower.copy(), matrix.upper.copy()
    lower[matrix.is_integer] = upper[matrix.is_integer] = values[matrix.is_integer].round()
    cost = matrix.cost_of((model.Cmax, 1.0), *((start, 1e-4) for start in model.S.values()))
    return solver.solve(Query(cost, lower, upper, relaxed=True), Watch()).values


def stated_schedule(model: Model, value: Value) -> Schedule:
    """The checked schedule. A ScheduleError if it breaks a rule or misstates an objective."""
    schedule = check_schedule(model.data.case, stated_operations(model, value))
    makespan, *others = (value(model.component(name)) for name in OBJECTIVE_VARIABLES.values())
    # Cmax is only an upper bound, unless it was minimised.
    if faults := false_claims(schedule, [min(makespan, schedule.makespan), *others]):
        raise ScheduleError(*faults)
    return schedule


def schedule_of_model(model: Model) -> Schedule:
    """Check the solution that a solver has loaded into a model from `build_model`."""
    return stated_schedule(model, lambda variable: variable.value or 0.0)
