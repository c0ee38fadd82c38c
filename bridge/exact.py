"""Proving a front with either method: its size, its start, its progress and its second proof."""

import logging
import math
from dataclasses import replace
from typing import Any

from bridge.checkpoint import Checkpoint
from bridge.reach import METHODS, MILP_CONTAINERS, fastest_method, prospect_of, setup_seconds
from frontsearch.reach import obstacle
from railyard.bounds import Bounds
from railyard.front import Front, non_dominated, values_of
from railyard.proof import ProofRequest, both
from railyard.schedule import Schedule
from yardkit.arguments import require_choice
from yardkit.errors import InputError, SolverError
from yardkit.watch import Watch

_log = logging.getLogger("cranefront")


def prove_front(
    request: ProofRequest,
    method: str = "auto",
    *,
    checkpoint: Checkpoint | None = None,
    resume: bool = False,
    seed: int = 1,
    scheduler: str | None = None,
    **milp_options: Any,
) -> Front:
    """`milp_options` are those of `milp_front`."""
    case, watch, is_chosen = request.case, request.watch, method != "auto"
    require_choice("method", method, METHODS)
    method = method if is_chosen else fastest_method(case, request.objectives)
    _require_feasible_request(request, method, milp_options)
    if checkpoint is not None:
        earlier = checkpoint.load(request, method, is_chosen=is_chosen) if resume else None
        if not resume:
            checkpoint.keep_unfinished()
        if earlier is not None and earlier.status == "complete":
            return earlier
        request = replace(request, resume=earlier, save=checkpoint.save)
    known_bounds = request.resume.bounds if request.resume is not None else Bounds()
    # Where a proof is not even begun, the time goes to schedules and bounds.
    reason = None if milp_options.get("model") is not None else _why_not_begin(request, method)
    can_begin = reason is None
    if not milp_options.get("plain") and milp_options.get("model") is None:
        share = watch.phase(watch.remaining * (0.3 if can_begin else 0.6))
        request = replace(request, start=request.start + _start(request, method, seed, share))
        # An unfinished proof says little by itself, so one that may be cut short gets bounds first.
        prospect = prospect_of(case, method, request.objectives)
        is_long = not can_begin or not prospect.is_within("a_minute")
        if is_long and watch.remaining < math.inf and not known_bounds.planes:
            from milp.relaxation.planes import relaxation_planes

            share = watch.phase(watch.remaining * (0.3 if can_begin else 1))
            planes = relaxation_planes(
                case, values_of(request.known), request.objectives, share, request.workers
            )
            known_bounds = replace(known_bounds, planes=planes)
    if reason is None:
        front = _run(request, method, scheduler, milp_options)
    else:
        front = _unbegun(request, method, reason)
    if front.status == "partial":
        front = replace(front, bounds=both(known_bounds, front.bounds))
    return front


def confirm_by_search(front: Front, request: ProofRequest) -> Front:
    """The second proof: the search must find nothing that a complete front fails to match."""
    from frontsearch.algorithm import search_front

    second = search_front(replace(request, start=front.points, resume=None, save=None))
    for row in second.values:
        if front.bounds.least_ratio(row * (1 + 1e-9)) > 1 + 1e-6:
            raise SolverError(
                f"the search found a schedule with the objectives {row.tolist()} that the MILP "
                "had ruled out. Use --method search, and please report this case"
            )
    return replace(front, run={**front.run, "confirmed_by_search": second.status == "complete"})


def _require_feasible_request(
    request: ProofRequest, method: str, milp_options: dict[str, Any]
) -> None:
    case = request.case
    prospect = prospect_of(case, method, request.objectives)
    if request.watch.remaining == math.inf and not prospect.is_within("days"):
        by_search = prospect_of(case, "search", request.objectives).is_within("days")
        other = " or --method search," if by_search else ""
        reason = obstacle(case, request.objectives) if method == "search" else None
        raise InputError(
            f"{case} is too large for a complete front by the method {method}"
            f"{f': {reason}' if reason else ''}. Use `cranefront "
            f"gap` for the best known front with proven bounds,{other} or set a time limit "
            "(--time-limit) to get a partial front"
        )
    if request.watch.remaining == math.inf and not prospect.is_within("an_hour"):
        _log.warning("A proof of this size may take hours. Ctrl-C keeps what has been found.")
    if method == "milp" and len(case.containers) <= MILP_CONTAINERS:
        from milp.repaired.model import require_buildable

        require_buildable(case)
    if milp_options.get("solver", "highs") != "highs":
        from milp.solvers.other import require_solver

        require_solver(milp_options["solver"])


def _start(request: ProofRequest, method: str, seed: int, watch: Watch) -> tuple[Schedule, ...]:
    case, count = request.case, len(request.case.containers)
    is_quick = prospect_of(case, method, request.objectives).is_within("moments")
    if is_quick and request.watch.remaining > 5:
        return ()
    from heuristic.improve.algorithm import improve_front

    # The MILP pays far more for each point that it has to find itself.
    effort = (400 if method == "milp" else 60) / (1 if len(request.objectives) > 1 else 10)
    iterations = int(min(effort * count**4 * max(1, count / 8), 2e8))
    if _why_not_begin(request, method) is not None:
        iterations = None
    return improve_front(
        case,
        objectives=request.objectives,
        iterations=iterations,
        seed=seed,
        workers=request.workers,
        watch=watch,
    ).points


def _run(
    request: ProofRequest, method: str, scheduler: str | None, milp_options: dict[str, Any]
) -> Front:
    if method == "search":
        from frontsearch.algorithm import search_front

        return search_front(request, scheduler)
    from milp.exact.loop import milp_front

    return milp_front(request, **milp_options)


def _why_not_begin(request: ProofRequest, method: str) -> str | None:
    case, objectives = request.case, request.objectives
    if method == "milp" and len(case.containers) > MILP_CONTAINERS:
        return f"no proof is begun beyond {MILP_CONTAINERS} containers"
    if method == "search" and (reason := obstacle(case, objectives)):
        return reason
    if setup_seconds(case, method, objectives, request.workers) > request.watch.remaining / 2 + 0.5:
        setup = "building the model" if method == "milp" else "filling the search's table"
        return f"the time limit is too short for {setup}"
    return None


def _unbegun(request: ProofRequest, method: str, reason: str) -> Front:
    points = non_dominated(request.known, request.objectives)
    if request.resume is not None:  # what it has proven stays
        run = {**request.resume.run, "seconds": request.seconds}
        return replace(request.resume, points=points, run=run)
    return Front(
        case=request.case,
        points=points,
        status="partial",
        objectives=request.objectives,
        resolution=request.resolution,
        run={"method": method, "open": f"everything above the bounds: {reason}"},
    )
