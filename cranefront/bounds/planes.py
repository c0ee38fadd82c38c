"""Planes below all schedules. More time gives tighter ones, and a later run can go on from them."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from cranefront.bounds.flows.solving import Flows
from cranefront.bounds.grid.cutting import LEAST_ROUNDS, Cutting, round_seconds
from cranefront.bounds.grid.layout import has_grid
from cranefront.bounds.representatives import representatives
from cranefront.bounds.routes.joint import has_spine
from cranefront.bounds.routes.network import fits
from cranefront.bounds.routes.progress import Offer, Relaxed, cut_points
from cranefront.bounds.routes.tightening import MESSAGE, tighten, turn_seconds
from cranefront.bounds.workload import workload_of
from cranefront.plumbing.arrays import Flags, Floats
from cranefront.plumbing.watch import Watch
from cranefront.problem import motion
from cranefront.problem.bounds import Bounds, Plane, plane_of
from cranefront.problem.case import Case
from cranefront.problem.objectives import OBJECTIVES, Objective, as_rows, columns_of
from cranefront.search.quay_bound import makespan_bound

MAX_PLANES, QUICK_PLANES = 40, 12
QUICK_SPLITS = 80  # when branching on one objective; more add little
# A generous guess at building the model, for each container and crane. It cannot be cut short.
BUILD_SECONDS = 1e-4
TOURS_SECONDS = 1.0  # likewise, for the model with the trucks' tours
FLOWS_SECONDS = 3.0  # a shorter run is all theirs
GRID_SHARE = 0.8  # of the time, where it takes the spine's place
FEW_TURNS, AMPLE_TURNS = 4, 20  # of the spine
HEAVY_TRUCKS = 0.02  # of the energy, if they hauled every container


def relaxation_planes(
    case: Case,
    points: Floats,
    objectives: tuple[Objective, ...] = OBJECTIVES,
    watch: Watch | None = None,
    workers: int = 1,
    *,
    earlier: Relaxed | None = None,
    offer: Offer | None = None,
) -> Relaxed:
    """A plane for each objective alone, and planes that are as tight as can be at the points.

    It uses all the time, unless no relaxation has anything left to gain. Without a time limit,
    routes are left out, so that it ends by itself and always alike.

    offer: is called often, on this thread, with a function that returns the result so far.
    """
    watch, earlier, offer = watch or Watch(), earlier or Relaxed(), offer or (lambda _: None)
    in_use = np.isin(range(3), columns_of(objectives))
    points, workload = points * in_use, workload_of(case)
    found = [
        *earlier.planes,
        plane_of((1, 0, 0), max(workload.makespan, makespan_bound(case))),
        plane_of((0, 0, 1), workload.energy),
    ]
    has_routes = fits(case) and watch.remaining < math.inf
    if earlier.progress is None or not has_routes:
        part = watch.phase(flows_seconds(case, watch.remaining))
        for plane in _by_flows(case, points, in_use, part, workers, is_all=not has_routes):
            found.append(plane)
            offer(lambda: Relaxed(_highest(found), earlier.progress))
    result = Relaxed(_highest(found), earlier.progress)
    if not has_routes or watch.should_stop():
        return result
    if not len(points):
        points = np.array([[*Bounds(planes=result.planes).lower_bounds().values()]]) * in_use
    if share := _grid_share(case, points, watch.remaining, workers):
        # The floor on empty travel, which is first in line there, is too cheap to be kept waiting.
        if (seconds := turn_seconds(case, by_spine=False)) < watch.remaining / 12:
            result = tighten(case, points, result, watch.phase(seconds), workers, offer)
        part = watch.phase(share * watch.remaining)
        result = _by_grid(case, points, result, part, workers, offer)
    if not watch.should_stop():
        result = tighten(case, points, result, watch, workers, offer)
    return result._replace(planes=_highest(result.planes))


def flows_seconds(case: Case, seconds: float) -> float:
    """The most that the flows get of the time. It is infinite where none is kept for routes."""
    # The spine and the grid see more of the trucks than their tours do. Links do not.
    for_tours = 0 if _spine_pays(case, seconds) or _grid_pays(case, seconds / 2) else 0.4 * seconds
    part = max(FLOWS_SECONDS, len(case.containers) / 20, for_tours)
    return min(part, seconds / 2) if fits(case) and FLOWS_SECONDS < seconds < math.inf else math.inf


def _spine_pays(case: Case, seconds: float) -> bool:
    return has_spine(case) and seconds > turn_seconds(case, by_spine=True) / 2


def _grid_pays(case: Case, seconds: float) -> bool:
    return has_grid(case) and seconds > LEAST_ROUNDS * round_seconds(case)


def _grid_share(case: Case, points: Floats, seconds: float, workers: int) -> float:
    """Of the time. The spine is slower than the grid, but it sees the trucks' empty drives."""
    if not _grid_pays(case, seconds):
        return 0
    if not _spine_pays(case, seconds):
        return GRID_SHARE
    ends = ((box.origin, box.target) for box in case.containers)
    metres = sum(abs(motion.position(case, *a).x - motion.position(case, *b).x) for a, b in ends)
    hauling = metres * min(truck.power / truck.speed_loaded for truck in case.trucks)
    if hauling > HEAVY_TRUCKS * np.median(points[:, 2]) > 0:
        return 0
    turns = seconds * workers / turn_seconds(case, by_spine=True)
    # At one point the spine is mostly a little tighter. The grid wins by reaching more points.
    return GRID_SHARE if turns < FEW_TURNS else min(max(1 - AMPLE_TURNS / turns, 0), 0.3)


def _by_grid(
    case: Case, points: Floats, earlier: Relaxed, watch: Watch, workers: int, offer: Offer
) -> Relaxed:
    """Cuts at points that have had none, and then planes with all cuts, all over the front."""
    done = cut_points(earlier.progress)
    is_axis = np.count_nonzero(done, axis=1) == 1
    count = (MAX_PLANES - len(done)) * int(points.any(axis=0).sum() > 1)
    amid = representatives(points, count, done[~is_axis])
    # Links give better floors for the other two objectives, and sooner.
    energy = points.min(axis=0) * [0, 0, not is_axis.any()]
    ordered = *amid[:4], energy, *amid[4:]
    waiting, result = as_rows([point for point in ordered if point.any()]), earlier
    if not len(waiting):
        return result

    def keep(plane: Plane | None, progress: dict[str, Any] | None) -> Relaxed:
        kept = Relaxed(_highest([*result.planes, plane]), progress)
        offer(lambda: kept)
        watch.report(MESSAGE, None)
        return kept

    cutting = Cutting(case)
    turns = cutting.planes(waiting, watch.phase(0.92 * watch.remaining), workers)
    for point, (plane, is_done) in zip(waiting, turns, strict=True):
        done = np.vstack([done, *[point] * is_done])
        result = keep(plane, {**(earlier.progress or {}), "cut_points": done.tolist()})
    flows, spread = cutting.flows(), representatives(points, MAX_PLANES * (len(amid) > 0))
    with ThreadPoolExecutor(workers) as pool:
        for plane in pool.map(partial(flows.tangent, watch=watch), [*waiting[:3], *spread]):
            result = keep(plane, result.progress)
    return result


def _by_flows(
    case: Case, points: Floats, in_use: Flags, watch: Watch, workers: int, *, is_all: bool
) -> Iterator[Plane | None]:
    """is_all: nothing follows, so branching takes what is left of a time limit."""
    building = BUILD_SECONDS * len(case.containers) * len(case.cranes) ** 2
    if watch.interrupted or watch.remaining <= building:
        return
    objectives, axes = np.flatnonzero(in_use).tolist(), list(np.eye(3)[in_use])
    amid = list(representatives(points, MAX_PLANES * (len(axes) > 1)))

    def solved(tasks: list[Callable[[], Plane | None]]) -> Iterator[Plane | None]:
        with ThreadPoolExecutor(workers) as pool:
            for done, plane in enumerate(pool.map(lambda task: task(), tasks), start=1):
                watch.report("Proving lower bounds", done / len(tasks))
                yield plane

    def branch(objective: int, share: float, splits: float) -> Plane | None:
        return quick.by_branching(objective, watch.phase(share * watch.remaining), splits)

    # Quick and weak first, so that a short time limit still gets something.
    quick = Flows(case, with_tours=False)
    yield from solved([partial(quick.tangent, p, watch) for p in axes + amid[:QUICK_PLANES]])
    yield from solved([partial(branch, j, 1 / 12, QUICK_SPLITS) for j in objectives])
    if not watch.interrupted and watch.remaining > TOURS_SECONDS:
        strong = Flows(case, with_tours=True)
        yield from solved([partial(strong.tangent, p, watch) for p in amid[:1] + axes + amid[1:]])
    if is_all and watch.remaining < math.inf:
        shares = (min(workers / left, 1) for left in range(len(objectives), 0, -1))
        yield from solved(
            [partial(branch, *task, math.inf) for task in zip(objectives, shares, strict=True)]
        )


def _highest(planes: Iterable[Plane | None]) -> tuple[Plane, ...]:
    """Of planes with the same weights, the highest."""
    levels = dict(sorted(plane for plane in planes if plane is not None))
    return tuple(Plane(*item) for item in levels.items())
