"""Planes below all schedules, from the relaxation. A solve that is cut short only proves less."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from milp.relaxation.model import build_relaxation
from milp.solvers.highs import BRANCHING_ONLY, Highs
from milp.solvers.matrix import Cut, Matrix, Query
from railyard import motion
from railyard.bounds import Plane
from railyard.case import Case
from railyard.schedule import OBJECTIVES, Objective, columns_of
from yardkit.arrays import Floats
from yardkit.errors import SolverError
from yardkit.watch import Watch

# Taken off every level, relatively. It is a hundred times HiGHS's tolerances.
MARGIN = 1e-5
MAX_PLANES, QUICK_PLANES = 40, 12
NODE_LIMIT = 200  # of branching on one objective; more adds little
# A generous guess at building the model, for each container and crane. It cannot be cut short.
BUILD_SECONDS = 1e-4
ROUNDS_SECONDS = 1.0  # likewise, for the model with the trucks' rounds


def relaxation_planes(
    case: Case,
    points: Floats,
    objectives: tuple[Objective, ...] = OBJECTIVES,
    watch: Watch | None = None,
    workers: int = 1,
) -> tuple[Plane, ...]:
    """A plane for each objective alone, and planes that are as tight as can be at the points."""
    watch, columns = watch or Watch(), columns_of(objectives)
    planes = list(_work_planes(case))
    if (
        watch.interrupted
        or watch.remaining <= BUILD_SECONDS * len(case.containers) * len(case.cranes) ** 2
    ):
        return tuple(planes)
    in_use = np.isin(range(3), columns)
    axes, aims = list(np.eye(3)[columns]), list(_spread_out(points * in_use)) * (len(columns) > 1)

    def solve_all(questions: list[Callable[[], Plane | None]]) -> None:
        with ThreadPoolExecutor(workers) as pool:
            for done, plane in enumerate(pool.map(lambda ask: ask(), questions), start=1):
                watch.report("Proving lower bounds", done / len(questions))
                planes.extend([] if plane is None else [plane])

    # Quick and weak first, so that a short time limit still gets something.
    quick = _Relaxation(case, planes, with_rounds=False)
    solve_all([partial(quick.tangent, aim, watch) for aim in axes + aims[:QUICK_PLANES]])
    solve_all(
        [partial(quick.by_branching, column, watch, watch.remaining / 12) for column in columns]
    )
    if not watch.interrupted and watch.remaining > ROUNDS_SECONDS:
        strong = _Relaxation(case, planes, with_rounds=True)
        solve_all([partial(strong.tangent, aim, watch) for aim in aims[:1] + axes + aims[1:]])
    return tuple(dict.fromkeys(planes))


def _work_planes(case: Case) -> Iterator[Plane]:
    """Every container must be moved, by its quickest and by its cheapest way."""
    seconds = energy = 0.0
    for i in range(len(case.containers)):
        direct, pick, release = (
            [motion.move_of(case, i, kind, k) for k in range(len(case.cranes))]
            for kind in motion.KINDS
        )
        ways = [[direct], [pick, release]] if case.trucks else [[direct]]
        seconds += min(sum(min(move.duration for move in step) for step in way) for way in ways)
        energy += min(sum(min(move.energy for move in step) for step in way) for way in ways)
    yield Plane((1.0, 0.0, 0.0), seconds / len(case.cranes) * (1 - MARGIN))
    yield Plane((0.0, 0.0, 1.0), energy * (1 - MARGIN))


def _spread_out(points: Floats) -> Floats:
    """The most central point, and then always the one farthest from those before it."""
    if not len(points):
        return points
    scaled = points / np.maximum(points.max(axis=0), 1e-300)
    chosen = [int(np.abs(scaled - np.median(scaled, axis=0)).sum(axis=1).argmin())]
    distance = np.full(len(points), np.inf)
    while len(chosen) < min(len(points), MAX_PLANES):
        distance = np.minimum(distance, np.abs(scaled - scaled[chosen[-1]]).sum(axis=1))
        chosen.append(int(distance.argmax()))
    return points[chosen]


class _Relaxation:
    def __init__(self, case: Case, work: list[Plane], *, with_rounds: bool) -> None:
        model = build_relaxation(case, with_rounds=with_rounds)
        self._matrix = matrix = Matrix(model)
        self._objectives = matrix.columns([model.Cmax, model.T, model.W])
        self._ratio = matrix.column[model.ratio]
        self._units = np.array([1.0, 1.0, max(work[1].level / max(work[0].level, 1e-3), 1.0)])
        scale = np.ones(len(matrix.variables))
        scale[self._objectives] = self._units
        self._interior = Highs(
            matrix, {"solver": "ipm"}, scale
        )  # several times the simplex's speed here
        options = {**BRANCHING_ONLY, "mip_rel_gap": 1e-4, "mip_max_nodes": NODE_LIMIT}
        self._branching = Highs(matrix, options, scale)

    def by_branching(self, column: int, watch: Watch, seconds: float) -> Plane | None:
        if watch.should_stop():
            return None
        matrix = self._matrix
        cost = matrix.cost_of((matrix.variables[self._objectives[column]], 1.0))
        query = Query(cost, matrix.lower, matrix.upper)
        bound = self._branching.solve(query, watch.phase(seconds)).bound
        return _plane(np.eye(3)[column], bound) if 1e-6 < bound < np.inf else None

    def tangent(self, aim: Floats, watch: Watch) -> Plane | None:
        """Minimise r with f ≤ r · aim. The duals are the plane that touches there.

        Zeros in the aim leave objectives out.
        """
        if watch.should_stop() or not aim.any():
            return None
        matrix, used = self._matrix, np.flatnonzero(aim)
        shares = (aim / self._units / (aim / self._units).max()).clip(min=1e-6)
        links = (
            Cut([self._objectives[j], self._ratio], [1 / self._units[j], -shares[j]], 0)
            for j in used
        )
        cost = matrix.cost_of((matrix.variables[self._ratio], 1.0))
        query = Query(cost, matrix.lower, matrix.upper, tuple(links), relaxed=True)
        try:
            answer = self._interior.solve(query, watch)
        except SolverError:  # numerical trouble costs one plane, and the others stay true
            return None
        if answer.cut_prices is None or answer.bound <= 1e-6:
            return None
        weights = np.zeros(3)
        weights[used] = answer.cut_prices.clip(min=0) / self._units[used]
        return _plane(weights, answer.bound)


def _plane(weights: Floats, level: float) -> Plane:
    a, b, c = (weights / weights.max()).tolist()
    return Plane((a, b, c), float(level / weights.max() * (1 - MARGIN)))
