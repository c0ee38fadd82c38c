"""Is each family of the repaired model needed? Drop it, and look for a rejected schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from milp.repaired.model import FAMILIES, build_model
from milp.repaired.solution import stated_operations
from milp.repaired.stated import earliest_times, stated_schedule
from milp.repaired.units import variable_units
from milp.rows import Model
from milp.solvers.highs import BRANCHING_ONLY, Highs
from milp.solvers.matrix import Matrix, Query
from milp.solvers.rounding import Rounding
from railyard.case import Case
from railyard.schedule import Operation, Schedule
from yardkit.arrays import Floats
from yardkit.errors import ScheduleError
from yardkit.watch import Watch

RANDOM_OBJECTIVES = 3  # beside the three real ones, for each case
NODE_LIMIT = 30  # any feasible solution can be a witness


@dataclass(frozen=True)
class Ablation:
    """`violation` is None if every solution passed the checker. That proves nothing."""

    family: str | None  # None for the whole model, as a control
    solutions: int
    case: str | None = None
    violation: str | None = None
    operations: tuple[Operation, ...] = ()


def ablations(cases: Sequence[Case], watch: Watch) -> Iterator[Ablation]:
    """The control, then each family. A later case is tried only if earlier ones show nothing."""
    models = [build_model(case) for case in cases]
    names = [None, *(family.__name__ for family in FAMILIES)]
    for done, name in enumerate(names):
        watch.report(f"Auditing {name or 'the repaired model'}", done / len(names))
        yield ablate(models, name)


def ablate(models: Sequence[Model], family: str | None) -> Ablation:
    """Solve each model without the family, and hand every solution to the checker."""
    solutions = 0
    for model in models:
        if family is not None and not len(model.component(family)):
            continue
        matrix = _matrix_without(model, family)
        units = variable_units(matrix)
        solver = Highs(matrix, {**BRANCHING_ONLY, "mip_max_nodes": NODE_LIMIT}, units)
        rounding, check = Rounding(matrix, units), partial(_check, matrix)
        for cost in _objectives(matrix):
            found = solver.solve(Query(cost, matrix.lower, matrix.upper), Watch()).values
            try:
                if found is not None:
                    solutions += rounding.judge(found, earliest_times(matrix), check) is not None
            except _Witness as witness:
                name, violation = model.data.case.name, witness.violations[0]
                return Ablation(family, solutions + 1, name, violation, witness.operations)
    return Ablation(family, solutions)


class _Witness(ScheduleError):
    operations: tuple[Operation, ...]


def _check(matrix: Matrix, values: Floats) -> Schedule:
    try:
        return stated_schedule(matrix.model, matrix.reader(values))
    except ScheduleError as error:
        witness = _Witness(*error.violations)
        witness.operations = tuple(stated_operations(matrix.model, matrix.reader(values)))
        raise witness from None


def _matrix_without(model: Model, family: str | None) -> Matrix:
    if family is None:
        return Matrix(model)
    model.component(family).deactivate()
    try:
        return Matrix(model)
    finally:
        model.component(family).activate()


def _objectives(matrix: Matrix) -> Iterator[Floats]:
    """The real objectives exploit a missing rule where it pays. Random ones try other corners."""
    model, rng = matrix.model, np.random.default_rng(0)
    for objective in (model.Cmax, model.W, model.T):
        yield matrix.cost_of((objective, 1.0))
    for _ in range(RANDOM_OBJECTIVES):
        yield matrix.is_integer * rng.normal(-0.3, 1, len(matrix.variables))
