"""The yardstick for a case: its exact front where that is in reach, else the best known one."""

import math
from dataclasses import replace

from bridge.exact import prove_front
from bridge.reach import exact_method_for
from railyard.bounds import Bounds
from railyard.case import Case
from railyard.front import Front, non_dominated
from railyard.proof import ProofRequest
from railyard.schedule import OBJECTIVES, Objective, Schedule
from yardkit.watch import Watch


def default_seconds(case: Case) -> float:
    """Time for a proof where one is in reach. Otherwise more for larger cases, to two minutes."""
    return 110.0 if exact_method_for(case) else min(20.0 + 1.5 * len(case.containers), 110.0)


def reference_front(
    case: Case,
    *,
    objectives: tuple[Objective, ...] = OBJECTIVES,
    known: tuple[Schedule, ...] = (),
    iterations: int | None = None,
    seed: int = 1,
    workers: int = 1,
    watch: Watch | None = None,
) -> Front:
    """A complete front, or a best known one with proven bounds. `known` schedules count towards it.

    Without a time limit, and with `iterations` for the search, the result is reproducible.
    """
    watch = watch or Watch()
    front = Front(case, (), objectives=objectives, run={"method": "improve"})
    if method := exact_method_for(case):
        request = ProofRequest(
            case, objectives, workers=workers, watch=watch.phase(0.75 * watch.remaining)
        )
        front = prove_front(request, method, seed=seed)
        if front.status == "complete":
            return front
    from heuristic.improve.algorithm import improve_front
    from milp.relaxation.planes import relaxation_planes

    for_bounds = min(0.4 * watch.remaining, 3 + len(case.containers) / 8)
    searching = watch.phase(
        watch.remaining - for_bounds if watch.remaining < math.inf else math.inf
    )
    best = improve_front(
        case,
        objectives=objectives,
        iterations=iterations,
        seed=seed,
        workers=workers,
        watch=searching,
    )
    front = replace(front, points=non_dominated([*front, *best, *known], objectives))
    planes = relaxation_planes(case, front.values, objectives, watch, workers)
    run = {**best.run, **front.run, "seconds": watch.elapsed}
    return replace(front, bounds=Bounds(front.bounds.corners, planes), run=run, progress=None)
