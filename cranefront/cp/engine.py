"""Looking for a schedule in a part, or refuting that it holds any, by clause learning."""

import threading
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from cranefront.cp.model.stands import horizon_of
from cranefront.cp.model.whole import Model
from cranefront.cp.parts import Part
from cranefront.cp.selection import Selection
from cranefront.cp.solver.literals import FALSE, negation
from cranefront.cp.solver.search import REFUTED, SATISFIED, Solver
from cranefront.plumbing.arrays import Flags
from cranefront.plumbing.workers import borrowed
from cranefront.problem.case import Case
from cranefront.problem.objectives import Objective
from cranefront.problem.schedule import Schedule

CONFLICTS = 2_000  # for one turn: a fraction of a second
# A zone whose makespan is this much below the horizon gets a model with finer ticks.
_FINER = 2**10


class Outcome(NamedTuple):
    is_refuted: bool
    schedule: Schedule | None = None
    branch: tuple[int, int] | None = None  # a stand and a crane, by which to split the part
    conflicts: int = 0


class Engine:
    """Threads share its models. Each borrows the solver that was returned last."""

    def __init__(self, case: Case, objectives: tuple[Objective, ...]) -> None:
        self._case, self._horizon = case, horizon_of(case)
        self._model_for = cache(partial(Model, case, objectives))
        self._idle: defaultdict[Model, list[Solver]] = defaultdict(list)
        self._building = threading.Lock()
        self._cut_off: list[Schedule] = []

    def examine(self, part: Part, stop: Flags | None = None) -> Outcome:
        """A refutation holds on its own, whatever became of earlier outcomes."""
        for known in self._cut_off:  # the solvers no longer see these
            if all(np.less(known.values, part.zone)):
                return Outcome(False, known)
        model = self._for_makespan(part.zone[0])
        with borrowed(self._idle[model], lambda: Solver(model.constraints)) as solver:
            return self._solve(model, solver, part, stop)

    def _solve(self, model: Model, solver: Solver, part: Part, stop: Flags | None) -> Outcome:
        on, before = model.stands.on, solver.conflicts
        fixed = [on[s][k] if is_on else negation(on[s][k]) for s, k, is_on in part.cranes]
        stop = np.zeros(1, np.bool_) if stop is None else stop
        answer = solver.solve([*model.within(part.zone), *fixed], CONFLICTS, stop)
        conflicts = max(solver.conflicts - before, 0)
        if answer == REFUTED:
            return Outcome(True, conflicts=conflicts)
        if answer != SATISFIED:
            return Outcome(False, branch=self._branch(model, solver, part), conflicts=conflicts)
        selection, literals = selection_of(model, solver.holds)
        schedule = selection.schedule()
        if schedule is None or not all(np.less(schedule.values, part.zone)):
            solver.add_clause([*map(negation, literals)])  # only rounding allowed it
            self._cut_off += [] if schedule is None else [schedule]
        return Outcome(False, schedule, conflicts=conflicts)

    def _for_makespan(self, limit: float) -> Model:
        horizon = self._horizon
        while limit * _FINER < horizon:
            horizon /= _FINER
        with self._building:
            return self._model_for(horizon)

    @staticmethod
    def _branch(model: Model, solver: Solver, part: Part) -> tuple[int, int] | None:
        """The choice of a crane that has lately taken part in most conflicts."""
        used = {s for s, _, _ in part.cranes}
        choices = [
            (solver.activity(literal), (s, k))
            for s, row in enumerate(model.stands.on)
            for k, literal in enumerate(row)
            if s not in used and row.count(FALSE) < len(row) - 1 and literal != FALSE
        ]
        return max(choices)[1] if choices else None


def selection_of(model: Model, holds: Callable[[int], bool]) -> tuple[Selection, list[int]]:
    """A solution's ways, trucks and orders, and the literals that say so."""
    stands, trucks = model.stands, model.trucks
    chosen = [candidate for candidate in stands.candidates if holds(candidate.chosen)]
    move_at = {s: candidate.move for candidate in chosen for s in candidate.stands}
    stand_order = {pair: z for pair, z in model.cranes.before.items() if holds(z)}
    truck_order = {pair: z for pair, z in trucks.before.items() if holds(z)}
    carried = {
        (i, m): z for i, row in enumerate(trucks.carries) for m, z in enumerate(row) if holds(z)
    }
    in_turn = sorted(carried, key=lambda load: sum(later == load[0] for _, later in truck_order))
    selection = Selection(
        case=stands.case,
        moves=list(dict.fromkeys(move_at[s] for s in stands.all)),
        orders=[(move_at[s], move_at[t]) for s, t in stand_order],
        loads=[[i for i, on in in_turn if on == m] for m in range(len(stands.case.trucks))],
    )
    orders = [*stand_order.values(), *truck_order.values()]
    return selection, [*(candidate.chosen for candidate in chosen), *carried.values(), *orders]
