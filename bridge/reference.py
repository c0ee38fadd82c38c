"""The yardstick for a case: its exact front where that is in reach, else the best known one."""

import math
from dataclasses import replace

from bridge.exact import prove_front
from bridge.reach import exact_method_for
from railyard.bounds import Bounds
from railyard.case import Case
from railyard.front import Front, non_dominated, values_of
from railyard.proof import ProofRequest
from railyard.schedule import OBJECTIVES, Objective, Schedule
from yardkit.errors import InputError
from yardkit.watch import Watch


def default_seconds(case: Case) -> float:
    """Time for a proof where one is in reach. Otherwise more for larger cases, to two minutes."""
    return 110.0 if exact_method_for(case) else min(20.0 + 1.5 * len(case.containers), 110.0)


def reference_front(
    case: Case,
    *,
    objectives: tuple[Objective, ...] = OBJECTIVES,
    known: tuple[Schedule, ...] = (),
    earlier: Front | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int = 1,
    watch: Watch | None = None,
) -> Front:
    """A complete front, or a best known one with proven bounds. `known` schedules count towards it.

    It goes on from an `earlier` reference, and is nowhere worse than that.
    Without a time limit, and with `iterations` for the search, the result is reproducible.
    """
    watch = watch or Watch()
    front = Front(case, (), objectives=objectives, run={"method": "improve"})
    if earlier is None:
        earlier = front
    elif not earlier.case.is_same_problem(case) or earlier.objectives != objectives:
        raise InputError(
            f"the earlier reference is for {earlier.case} with {', '.join(earlier.objectives)}, "
            f"so it cannot be continued for {case} with {', '.join(objectives)}"
        )
    if earlier.status == "complete":
        return earlier
    if method := exact_method_for(case):
        proving = watch.phase(0.75 * watch.remaining)
        request = ProofRequest(
            case, objectives, start=earlier.points, workers=workers, watch=proving
        )
        front = prove_front(request, method, seed=seed)
        if front.status == "complete":
            return front
    from heuristic.improve.algorithm import improve_front
    from milp.relaxation.planes import Relaxed, relaxation_planes

    runs = earlier.run.get("runs", bool(earlier.points))
    runs = runs if isinstance(runs, int) and runs > 0 else 0
    best = improve_front(
        case,
        objectives=objectives,
        iterations=iterations,
        seed=seed + runs,  # the same seed would find the same schedules again
        workers=workers,
        watch=watch.phase(_searching_seconds(case, watch.remaining)),
    )
    points = non_dominated([*front, *best, *known, *earlier], objectives)
    so_far = Relaxed(
        earlier.bounds.planes + front.bounds.planes, (earlier.progress or {}).get("relaxation")
    )
    planes, progress = relaxation_planes(
        case, values_of(points), objectives, watch, workers, earlier=so_far
    )
    return replace(
        front,
        points=points,
        bounds=Bounds((front if method else earlier).bounds.corners, planes),
        run={**best.run, **front.run, "seed": seed, "runs": runs + 1, "seconds": watch.elapsed},
        # The progress of a partial front would be taken for that of its proof.
        progress={"relaxation": progress} if progress and front.status != "partial" else None,
    )


def _searching_seconds(case: Case, seconds: float) -> float:
    """The rest goes to the bounds, which gain more from a long run than the schedules do."""
    from milp.relaxation.routes.network import fits

    if seconds == math.inf:
        return seconds
    if not fits(case):
        return seconds - min(0.4 * seconds, 3 + len(case.containers) / 8)
    return min(0.6 * seconds, 3 + 0.3 * seconds)
