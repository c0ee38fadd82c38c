"""The adaptive epsilon-constraint loop.

The known points leave zones open. Each subproblem either finds a point in a zone, which splits the
zone, or proves that the zone holds none. The front is complete when no cell has an open zone.
"""

from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from milp.exact.subproblem import Result, Subproblems
from milp.exact.zones import Floats, lie_within, split, whole_space
from milp.repaired.model import build_model
from milp.rows import Model
from railyard.bounds import Bounds
from railyard.errors import InfeasibleCaseError, InputError, SolverError
from railyard.front import (
    DEFAULT_RESOLUTION,
    Front,
    corners_of,
    non_dominated,
    non_dominated_rows,
    values_of,
)
from railyard.proof import MIN_RESOLUTION, ProofRequest, Saver
from railyard.schedule import Schedule, columns_of


class _Task(NamedTuple):
    cell: int
    zone: tuple[float, ...]


def milp_front(
    request: ProofRequest, *, plain: bool = False, solver: str = "highs", model: Model | None = None
) -> Front:
    """The exact front. `plain` leaves out all strengthening; `model` is a user's variant."""
    if model is not None and getattr(getattr(model, "data", None), "case", None) != request.case:
        raise InputError("the model must come from build_model, for the same case")
    loop = _Loop(request, plain, solver, model)
    saver, watch = Saver(request, loop.front), request.watch
    workers = request.workers if solver == "highs" else 1
    running: dict[Future[Result], _Task] = {}
    solving = watch.phase()
    with ThreadPoolExecutor(workers) as pool:
        try:
            while True:
                saver.save_if_due()
                while len(running) < workers and not watch.should_stop():
                    if (task := loop.next_task(set(running.values()))) is None:
                        break
                    zones = loop.open_zones(task.cell)
                    arguments = task.cell, np.array(task.zone), zones, loop.step, solving
                    running[pool.submit(loop.subproblems.solve, *arguments)] = task
                if not running:
                    break
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    loop.record(running.pop(future).cell, future.result())
                watch.report(
                    f"MILP: {len(loop.points)} points, {loop.solves} solves", loop.share_closed()
                )
        finally:
            solving.cancel()
    return loop.front()


class _Loop:
    def __init__(
        self, request: ProofRequest, plain: bool, solver: str, model: Model | None
    ) -> None:
        self.request, self.columns = request, columns_of(request.objectives)
        self.kind = "custom" if model is not None else "plain" if plain else "tuned"
        self.solver = solver
        # One objective means one optimum, and that is worth proving to the solver's precision.
        is_single = len(self.columns) == 1 and request.resolution <= DEFAULT_RESOLUTION
        self.step = MIN_RESOLUTION if is_single else request.resolution
        self.subproblems = Subproblems(
            build_model(request.case) if model is None else model,
            main=self.columns[-1],
            tuned=not plain,
            custom=model is not None,
            solver=solver,
        )
        self.floors = self.subproblems.cell_floors(request.watch)
        self.solves: int = request.earlier("solver_calls")
        self.points: tuple[Schedule, ...] = ()
        self.zones = whole_space()
        for schedule in non_dominated(request.known, request.objectives):
            self._add(schedule)
        saved = request.saved_progress.get("empty_zones", {})
        # For each cell, the zones proven to hold none of its schedules. JSON has null for infinity.
        self.proven: dict[int, Floats] = {
            int(cell): np.nan_to_num(np.array(zones, float).reshape(-1, 3), nan=np.inf)
            for cell, zones in saved.items()
        }
        # Promising cells first, since their points close the zones of the others.
        finite = np.flatnonzero(np.isfinite(self.floors).all(axis=1))
        floors = self.floors[finite][:, self.columns]
        promise = (
            (floors / np.maximum(floors.mean(axis=0), 1e-9)).sum(axis=1) if len(finite) else finite
        )
        self.cells = finite[np.argsort(promise, kind="stable")]
        self._drop_cells_outside_zones()
        self.first_count = max(len(self.cells), 1)

    def next_task(self, running: set[_Task]) -> _Task | None:
        busy = {task.cell for task in running}
        spare, closed = None, 0
        for position, cell in enumerate(self.cells.tolist()):
            tasks = [_Task(cell, tuple(zone)) for zone in self.open_zones(cell).tolist()]
            closed += not tasks and position == closed
            tasks = [task for task in tasks if task not in running]
            if tasks and cell not in busy:
                spare = tasks[0]
                break
            spare = spare or next(iter(tasks), None)
        self.cells = self.cells[closed:]
        return spare

    def record(self, cell: int, result: Result) -> None:
        self.solves += result.solves
        if len(result.empty_zones) and (result.empty_zones > 0).all():
            self.proven[cell] = np.vstack([self._proven(cell), result.empty_zones])
        if result.schedule is not None:
            # A point within a zone already proven empty would expose a wrong answer of the solver.
            if lie_within(
                np.array([result.schedule.values]) * (1 + 1e-4) + 1e-6, self._proven(cell)
            )[0]:
                raise SolverError("the solver found a schedule where it had claimed there is none")
            self._add(result.schedule)
            self._drop_cells_outside_zones()

    def share_closed(self) -> float | None:
        return 1 - len(self.cells) / self.first_count if len(self.floors) > 1 else None

    def front(self) -> Front:
        request = self.request
        floors, open_cells = self._open_floors()
        if not self.points and not open_cells:
            if self.kind == "custom":
                raise InfeasibleCaseError("the changed model is infeasible within its horizon")
            raise SolverError("the solver calls a feasible case infeasible. Try --method search")
        corners = corners_of(values_of(self.points), request.objectives, self.step)
        run = {
            "method": "milp",
            "model": self.kind,
            "solver": self.solver,
            "workers": request.workers,
            "solver_calls": self.solves,
            "seconds": request.seconds,
        }
        progress = None
        if open_cells:
            several = f" in {len(open_cells)} of {len(self.floors)} assignments" * (
                len(self.floors) > 1
            )
            run["open"] = f"zones{several} where a better schedule may lie"
            progress = {
                "empty_zones": {
                    str(cell): np.where(np.isinf(zones), None, zones).tolist()  # type: ignore[call-overload]
                    for cell, zones in self.proven.items()
                }
            }
        return Front(
            case=request.case,
            points=self.points,
            status="partial" if open_cells else "complete",
            objectives=request.objectives,
            resolution=request.resolution,
            bounds=Bounds(corners + corners_of(floors, request.objectives)),
            run=run,
            progress=progress,
        )

    def _add(self, schedule: Schedule) -> None:
        self.points = non_dominated([*self.points, schedule], self.request.objectives)
        self.zones = split(self.zones, np.array(schedule.values) / (1 + self.step), self.columns)

    def _proven(self, cell: int) -> Floats:
        return self.proven.get(cell, np.empty((0, 3)))

    def open_zones(self, cell: int) -> Floats:
        """The widest in the main objective first: their proofs also close the narrower ones."""
        zones = self.zones[(self.floors[cell] < self.zones).all(axis=1)]
        zones = zones[~lie_within(zones, self._proven(cell))]
        return zones[np.argsort(-zones[:, self.columns[-1]], kind="stable")]

    def _drop_cells_outside_zones(self) -> None:
        floors, inside = self.floors[self.cells], np.zeros(len(self.cells), bool)
        for zone in self.zones:
            inside |= (floors < zone).all(axis=1)
        self.cells = self.cells[inside]

    def _open_floors(self) -> tuple[Floats, list[int]]:
        """Corners below everything that is still open, and the cells concerned."""
        main, others = self.columns[-1], [j for j in range(3) if j != self.columns[-1]]
        untouched = [cell for cell in self.cells.tolist() if cell not in self.proven]
        floors, cells = [self.floors[untouched]], untouched
        for cell in set(self.proven).intersection(self.cells.tolist()):
            zones, proven = self.open_zones(cell), self.proven[cell]
            covers = (zones[:, None, others] <= proven[None, :, others]).all(axis=2)
            raised = np.tile(self.floors[cell], (len(zones), 1))
            raised[:, main] = np.maximum(
                raised[:, main], (covers * proven[:, main].clip(max=1e300)).max(axis=1)
            )
            floors.append(raised)
            cells += [cell] * bool(len(zones))
        stacked = np.vstack(floors)
        return stacked[non_dominated_rows(stacked, self.request.objectives)], cells
