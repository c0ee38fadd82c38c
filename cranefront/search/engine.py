"""The search made ready for one case: it finds the schedules that known corners leave open."""

import copy
from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.errors import SolverError
from cranefront.plumbing.lanes import LANES
from cranefront.plumbing.memory import memory_bytes
from cranefront.plumbing.watch import Watch
from cranefront.problem.bounds import Plane
from cranefront.problem.case import Case
from cranefront.problem.checker import check_schedule
from cranefront.problem.front import non_dominated_rows, values_of
from cranefront.problem.limits import VALUE_NOISE
from cranefront.problem.motion import KINDS
from cranefront.problem.objectives import Objective, columns_of
from cranefront.problem.replay import schedule_of_steps
from cranefront.problem.schedule import Operation, Schedule
from cranefront.problem.tables import DIRECT, RELEASE, STEP, Records, tables_of
from cranefront.problem.zones import split, whole_space
from cranefront.search.applicability import table_plans
from cranefront.search.completion_bounds import compute_blocks, new_scratch
from cranefront.search.completion_table import blank_table, no_table
from cranefront.search.conflict_branching import new_graph, resolve_conflicts
from cranefront.search.directions import directions_for, scales_of
from cranefront.search.label_bounds import Bounding
from cranefront.search.labels import root_label
from cranefront.search.moves import (
    NONE,
    Problem,
    interference_lags,
    may_yield_in_a_circle,
    problem_of,
    time_step,
    with_best_trucks,
    with_ways_of,
)
from cranefront.search.parts import Part, in_order, whole
from cranefront.search.quay import quay_of
from cranefront.search.sweep import Sweeper, SweepResult, TooLarge
from cranefront.search.table_layout import layout_of
from cranefront.search.table_plans import TablePlan
from cranefront.search.zone_levels import ROUNDING, UNDERFLOW, levels_of

LAYER_BYTES = 700 * 2**20  # A sweep keeps two layers. A part that needs more is split.
CELLS_PER_SLICE, ORDERS_PER_SLICE = 400_000, 5_000
BOTTLENECK_SIZES = (8, 12, 16)
MANY_TRUCKS, TRUCKS_WIDTH = 3, 128


class Finds(NamedTuple):
    schedules: tuple[Schedule, ...] = ()
    is_exhaustive: bool = False  # they match every schedule that the corners leave open
    labels: int = 0
    halves: tuple[Part, ...] = ()  # of a part that was too large


class Engine:
    """It works without its table, only more slowly. Its methods raise `Stopped` when time is up."""

    def __init__(
        self, case: Case, objectives: tuple[Objective, ...], workers: int, watch: Watch
    ) -> None:
        self.case, self.objectives, self._tables = case, objectives, tables_of(case)
        self._with_interference = self._exhaustive = problem_of(case, objectives)
        if may_yield_in_a_circle(case, objectives):
            self._exhaustive = problem_of(case, objectives, yields=False)
        self.plans, trucks = table_plans(case, objectives), self._exhaustive.trucks
        self.relaxes_trucks = (
            self._exhaustive.yields and len(trucks) >= MANY_TRUCKS and bool(trucks["model"].any())
        )
        self._time_step = time_step(self._with_interference)
        self._table, self.sweeper = no_table(), Sweeper(workers, watch)
        self._last_split = np.empty((0, 3)), whole_space()
        self.choose_directions(np.empty((0, 3)))

    def close(self) -> None:
        """Let go of the table at once: the next case's may not fit beside it."""
        self._table = no_table()
        self.sweeper.close()

    def for_another_thread(self) -> "Engine":
        """An engine that shares this one's table."""
        twin = copy.copy(self)
        twin.sweeper = Sweeper(1, self.sweeper.watch)
        return twin

    def choose_directions(self, values: Floats) -> None:
        """Choose the directions to suit these points. Compute the table afterwards."""
        self._scales = scales_of(self._with_interference, values)
        tilts = all(plan.lanes > 1 for plan in self.plans)
        self._directions = directions_for(
            self._with_interference, self.objectives, self._scales, tilts=tilts
        )

    def compute_table(self, plan: TablePlan | None = None) -> None:
        """By default the finest of `plans`."""
        if not self.plans:
            return
        problem, self._table = self._with_interference, no_table()
        layout = layout_of(self.case, (plan or self.plans[-1]).classes)
        table = blank_table(problem, self._directions, layout)
        for count in range(len(problem.needs), -1, -1):
            blocks = np.flatnonzero(layout.layer == count)
            slices = 1 + int(layout.cells[blocks].sum()) // CELLS_PER_SLICE
            list(
                self.sweeper.share_out(
                    lambda some: compute_blocks(new_scratch(problem, table), some), blocks, slices
                )
            )
        self._table = table

    def planes(self) -> tuple[Plane, ...]:
        """What the bounds say before any operation is placed."""
        levels = self._directions.least.sum(axis=0, dtype=float)
        if len(self._table.cells):
            levels += self._table.cells[0] * self._table.unit[0]
        weights = self._directions.of_objective.astype(float)
        levels = (levels * (1 - ROUNDING) - UNDERFLOW).clip(min=0.0)
        levels += weights[0] * self._exhaustive.origin * (1 - VALUE_NOISE)
        rows = zip(weights.T.tolist(), levels.tolist(), strict=True)
        return tuple(Plane((a, b, c), level) for (a, b, c), level in rows)

    def beam_search(self, corners: Floats, width: int) -> Finds:
        """A sweep that follows only the most promising labels."""
        part = whole(len(self.case.containers))
        finds = self._sweep(self._with_interference, corners, part, 2**31, VALUE_NOISE, width)
        return finds._replace(is_exhaustive=finds.is_exhaustive and self._exhaustive.yields)

    def exhaust(
        self, corners: Floats, part: Part, margin: float = VALUE_NOISE, room: int = 2**31
    ) -> Finds:
        """margin: the resolution within which the finds may match the rest, if `relaxes_trucks`.

        room: for the labels of a layer, if that is less than the memory allows.
        """
        root = root_label(self._exhaustive, self.sweeper.spare_slots)
        is_cut_to_size = any(len(plan.classes) < len(part.first) for plan in self.plans[-1:])
        layer_bytes = min(LAYER_BYTES // (2 if is_cut_to_size else 1), memory_bytes() // 8)
        room = min(room, layer_bytes // sum(array.nbytes for array in root))
        try:
            return self._sweep(self._exhaustive, corners, part, room, margin, None)
        except TooLarge as error:
            return Finds(halves=error.halves)

    def has_bottleneck(self, corners: Floats, width: int) -> bool:
        """Whether the tasks of a few neighbouring bays alone rule out all that is open."""
        problem, containers = self._exhaustive, self.case.containers
        # A task that moves its container could be a short cut, and so cannot be left out.
        if len(problem.trucks) or any(box.origin != box.target for box in containers):
            return False
        if (bounding := self._bounding(problem, corners)) is None:
            return False
        order = bounding.quay.tasks["container"].tolist()
        for size in (size for size in BOTTLENECK_SIZES if size < len(order)):
            for first in [*range(0, len(order) - size, 2), len(order) - size]:
                skipped = sum(1 << j for j in order[:first] + order[first + size :])
                result = self.sweeper.sweep(
                    bounding, whole(len(order)), 2**31, width=width, skipped=skipped
                )
                if result.is_exhaustive and not len(result.values):
                    return True
        return False

    def _sweep(
        self,
        problem: Problem,
        corners: Floats,
        part: Part,
        room: int,
        margin: float,
        width: int | None,
    ) -> Finds:
        """Unequal trucks are told apart only in zones that equal ones can reach (Lemma S10a)."""
        finds, bounding = Finds(is_exhaustive=True), self._bounding(problem, corners)
        if bounding is not None and self.relaxes_trucks:
            relaxed = bounding._replace(problem=with_best_trucks(problem))
            result = self.sweeper.sweep(relaxed, part, room, width=width)
            rows = non_dominated_rows(result.values, self.objectives)
            found = tuple(s for row in rows for s in self._with_trucks(result.steps[row], bounding))
            finds = Finds(found, result.is_exhaustive, result.labels)
            corners = np.vstack([corners, values_of(found) / (1 + margin)])
            bounding = self._bounding(problem, corners, holding=result.values)
        if bounding is None:
            return finds
        result = self.sweeper.sweep(bounding, part, room, width=width)
        found = self._replayed(result) if problem.yields else self._resolved(result, bounding)
        is_exhaustive = finds.is_exhaustive and result.is_exhaustive
        return Finds(finds.schedules + found, is_exhaustive, finds.labels + result.labels)

    def _with_trucks(self, traces: Records, bounding: Bounding) -> tuple[Schedule, ...]:
        """Schedules in the zones that have the ways of this list, and begin in its order."""
        listed = traces["move"][traces["move"] != NONE]
        moves = bounding.problem.moves[listed]
        part = in_order(moves["container"][moves["kind"] != RELEASE])
        narrowed = bounding._replace(problem=with_ways_of(bounding.problem, listed))
        return self._replayed(self.sweeper.sweep(narrowed, part, 2**31, width=TRUCKS_WIDTH))

    def _bounding(
        self, problem: Problem, corners: Floats, holding: Floats | None = None
    ) -> Bounding | None:
        """None if the corners leave nothing open, or no zone that holds one of these vectors."""
        zones = self._zones_of(corners)
        if self._time_step:  # then the next better makespan is a whole step less
            below = (np.ceil(zones[:, 0] / self._time_step) - 0.999) * self._time_step
            zones[:, 0] = np.minimum(zones[:, 0], below)
        if holding is not None:
            zones = zones[[(holding < zone).all(axis=1).any() for zone in zones]]
        if not len(zones):
            return None
        far = corners.max(axis=0, initial=0.0) + 4 * self._scales
        open_zones = levels_of(zones, self._directions, far, problem.origin)
        quay, room = quay_of(self.case, problem), np.zeros((1, LANES), np.float32)
        block = np.zeros(1, np.int64)
        return Bounding(problem, self._directions, self._table, quay, open_zones, room, block)

    def _zones_of(self, corners: Floats) -> Floats:
        """Corners mostly improve from one sweep to the next. Then only new ones split zones."""
        earlier, zones = self._last_split
        if not all((corners <= corner).all(axis=1).any() for corner in earlier):
            earlier, zones = earlier[:0], whole_space()
        known, columns = set(map(tuple, earlier.tolist())), columns_of(self.objectives)
        for corner in corners:
            if tuple(corner.tolist()) not in known:
                zones = split(zones, corner, columns)
        self._last_split = corners.copy(), zones
        return zones.copy()

    def _replayed(self, result: SweepResult) -> tuple[Schedule, ...]:
        rows = non_dominated_rows(result.values, self.objectives)
        return tuple(
            self._no_worse_than(
                schedule_of_steps(self.case, self._tables, self._steps(result.steps[row])),
                result.values[row],
            )
            for row in rows
        )

    def _resolved(self, result: SweepResult, bounding: Bounding) -> tuple[Schedule, ...]:
        lags, values, starts = (
            interference_lags(self.case),
            result.values,
            np.zeros(result.steps.shape),
        )

        def resolve_some(rows: Indices) -> None:
            some, graph = slice(rows[0], rows[-1] + 1), new_graph(self._exhaustive, lags)
            resolve_conflicts(
                graph, result.steps[some], values[some], bounding.open_zones.zones, starts[some]
            )

        if count := len(values):
            list(self.sweeper.share_out(resolve_some, np.arange(count), count // ORDERS_PER_SLICE))
        feasible = np.flatnonzero(np.isfinite(values[:, 0]))
        return tuple(
            self._no_worse_than(self._timed(result.steps[row], starts[row]), values[row])
            for row in feasible[non_dominated_rows(values[feasible], self.objectives)]
        )

    def _steps(self, traces: Records) -> Records:
        traces = traces[traces["move"] != NONE]
        moves, steps = self._with_interference.moves[traces["move"]], np.zeros(len(traces), STEP)
        for name in ("container", "kind", "crane"):
            steps[name] = moves[name]
        steps["truck"] = traces["truck"]
        return steps

    def _timed(self, traces: Records, starts: Floats) -> Schedule:
        case = self.case
        operations = (
            Operation(
                case.containers[container].id,
                KINDS[kind],
                case.cranes[crane].id,
                None if kind == DIRECT else case.trucks[truck].id,
                start,
            )
            for (container, kind, crane, truck), start in zip(
                self._steps(traces).tolist(), starts.tolist(), strict=False
            )
        )
        return check_schedule(case, operations)

    def _no_worse_than(self, schedule: Schedule, values: Floats) -> Schedule:
        """The proof counts on the label's values, so the checker must find none worse."""
        columns = columns_of(self.objectives)
        if (np.array(schedule.values) > values * (1 + VALUE_NOISE))[columns].any():
            raise SolverError(
                f"the search expected the objectives {values.tolist()} of a schedule with "
                f"{schedule}. Please report this case"
            )
        return schedule
