"""Proving a front with any method: its size, its start, its progress and its second proof."""

import logging
import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cranefront.bridge.references.bounding import bracketed
from cranefront.bridge.references.checkpoint import Checkpoint
from cranefront.bridge.references.infeasibility import infeasibility, require_no_small_conflict
from cranefront.bridge.references.method_choice import (
    METHODS,
    MILP_CONTAINERS,
    cp_engines,
    cp_tries_first,
    fastest_method,
    obstacle_of,
    prospect_of,
    setup_seconds,
)
from cranefront.bridge.references.warm_up import compile_cp, compile_search
from cranefront.plumbing.arguments import require_choice
from cranefront.plumbing.cache import building_ahead
from cranefront.plumbing.errors import InputError, SolverError
from cranefront.problem.front import Front, non_dominated
from cranefront.problem.give_way_tiebreak import with_less_giving_way
from cranefront.problem.proof import ProofRequest, both
from cranefront.problem.schedule import Schedule
from cranefront.search.applicability import SMALL, is_quay_makespan, require_provable

_log = logging.getLogger("cranefront")

MOST_BRACKET_SECONDS = 110.0  # after a proof that was begun
FIRST_TRY_SECONDS = 45.0  # of CP: about what the search needs at least in such a case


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
    """`milp_options` are those of `milp_front`. Raises InfeasibleCaseError where that is proven."""
    require_choice("method", method, METHODS)
    on_time = require_no_small_conflict(request.case, request.watch, request.workers)
    is_chosen, is_custom = method != "auto", milp_options.get("model") is not None
    method = method if is_chosen else _automatic_method(request)
    _require_feasible_request(request, method, milp_options)
    if checkpoint is not None:
        earlier = checkpoint.load(request, method, is_chosen=is_chosen) if resume else None
        if not resume:
            checkpoint.keep_unfinished()
        if earlier is not None and earlier.status == "complete":
            return earlier
        request = replace(request, resume=earlier, save=checkpoint.save)
    reason = None if is_custom else _why_not_begin(request, method)
    is_helped = not is_custom and not milp_options.get("plain")
    request = replace(request, start=request.start + on_time) if is_helped else request
    so_far, watch = _known_front(request, method), request.watch
    if reason is not None:
        run = {"open": f"everything above the bounds: {reason}", **so_far.run}
        so_far = replace(so_far, run=run | {"seconds": request.seconds})
        return _tightened(so_far, request, seed) if is_helped else so_far
    kept_back = _bracket_seconds(request, method) if is_helped else 0.0
    proving = replace(request, watch=watch.ending_early(kept_back))
    warm_up = compile_cp if method == "cp" else compile_search
    with building_ahead(warm_up, 1 if method == "milp" else request.workers):
        found = _good_start(proving, method, seed) if is_helped else ()
        proving = replace(proving, start=request.start + found)
        may_choose = not is_chosen and method == "search" and request.resume is None
        if may_choose and cp_tries_first(request.case, request.objectives):
            front, is_out_of_memory = _cp_and_then_search(proving, scheduler)
        else:
            front, is_out_of_memory = _run_within_memory(proving, method, scheduler, milp_options)
    if is_out_of_memory and not is_chosen and method != "cp" and not _why_not_begin(proving, "cp"):
        _log.warning("The search ran out of memory. The method cp goes on from what it has found.")
        method, proving = "cp", replace(proving, resume=replace(front, progress=None))
        front, is_out_of_memory = _run_within_memory(proving, method, scheduler, milp_options)
    if is_out_of_memory:
        _log.warning("The proof ran out of memory. What it has found is kept, with proven bounds.")
    if front.status == "partial":
        front = replace(front, bounds=both(so_far.bounds, front.bounds))
        has_time = kept_back or (is_helped and not watch.should_stop())
        if has_time and not watch.interrupted:
            front = _tightened(front, request, seed)
        if kept_back and not is_out_of_memory and watch.remaining > 1 and not watch.interrupted:
            # The bounds are as tight as they get, so the proof has the rest.
            again = replace(
                request,
                resume=replace(front, run={**front.run, "seconds": request.earlier("seconds")}),
            )
            saved = front.progress or {}
            front, _ = _run_within_memory(again, method, scheduler, milp_options)
            if front.progress is not None:
                front = replace(front, progress={**saved, **front.progress})
    if front.status == "complete" and not front.points:
        raise infeasibility(request, lambda easier: _run(easier, method, None, milp_options))
    # A changed model may forbid the other order.
    return front if is_custom else with_less_giving_way(front)


def confirm_by_search(front: Front, request: ProofRequest) -> Front:
    """The second proof: the search must find nothing that a complete front fails to match."""
    from cranefront.search.algorithm import search_front

    second = search_front(replace(request, start=front.points, resume=None, save=None))
    for row in second.values:
        if front.bounds.least_ratio(row * (1 + 1e-9)) > 1 + 1e-6:
            raise SolverError(
                f"the search found a schedule with the objectives {row.tolist()} that the MILP "
                "had ruled out. Use --method search, and please report this case"
            )
    return replace(front, run={**front.run, "confirmed_by_search": second.status == "complete"})


def _automatic_method(request: ProofRequest) -> str:
    """The fastest, unless the time is too short for the search's table and not for CP's model."""
    method = fastest_method(request.case, request.objectives)
    is_cp_alone = _why_not_begin(request, method) and not _why_not_begin(request, "cp")
    return "cp" if is_cp_alone else method


def _require_feasible_request(
    request: ProofRequest, method: str, milp_options: dict[str, Any]
) -> None:
    case, objectives = request.case, request.objectives
    prospect = prospect_of(case, method, objectives)
    if method == "search" and len(case.containers) <= SMALL and request.watch.remaining == math.inf:
        require_provable(case, objectives)  # what stands in its way then is not the size
    if request.watch.remaining == math.inf and not prospect.is_within("days"):
        fastest = fastest_method(case, objectives)
        is_in_reach = prospect_of(case, fastest, objectives).is_within("days")
        reason = obstacle_of(case, method, objectives) if method == "search" else None
        raise InputError(
            f"{case} is too large for a complete front by the method {method}"
            f"{f': {reason}' if reason else ''}. Use `cranefront gap` for the best known front "
            f"with proven bounds,{f' or --method {fastest},' if is_in_reach else ''} or set a "
            "time limit (--time-limit) to get a partial front"
        )
    if request.watch.remaining == math.inf and not prospect.is_within("an_hour"):
        _log.warning("A proof of this size may take hours. Ctrl-C keeps what has been found.")
    if method == "milp" and len(case.containers) <= MILP_CONTAINERS:
        from cranefront.milp.repaired.model import require_buildable

        require_buildable(case)
    if milp_options.get("solver", "highs") != "highs":
        from cranefront.milp.solvers.other import require_solver

        require_solver(milp_options["solver"])


def _why_not_begin(request: ProofRequest, method: str) -> str | None:
    case, objectives = request.case, request.objectives
    if reason := obstacle_of(case, method, objectives):
        return reason
    if setup_seconds(case, method, objectives, request.workers) > request.watch.remaining / 2 + 0.5:
        setup = "computing the search's table" if method == "search" else "building the model"
        return f"the time limit is too short for {setup}"
    return None


def _known_front(request: ProofRequest, method: str) -> Front:
    front = Front(request.case, ()) if request.resume is None else request.resume
    return replace(
        front,
        points=non_dominated(request.known, request.objectives),
        status="partial",
        objectives=request.objectives,
        resolution=request.resolution,
        run={**front.run, "method": method},
    )


def _bracket_seconds(request: ProofRequest, method: str) -> float:
    """An unfinished proof may say little, so one that may well be cut short leaves time over."""
    seconds, prospect = (
        request.watch.remaining,
        prospect_of(request.case, method, request.objectives),
    )
    if seconds == math.inf or prospect.is_within("a_minute"):
        return 0.0
    if method == "search" and is_quay_makespan(request.case, request.objectives):
        return 0.0  # its own bound is the tighter
    return min((0.25 if prospect.is_within("an_hour") else 0.75) * seconds, MOST_BRACKET_SECONDS)


def _good_start(request: ProofRequest, method: str, seed: int) -> tuple[Schedule, ...]:
    """Good points leave mostly proving to do. A resumed front may lack them, too."""
    is_within = prospect_of(request.case, method, request.objectives).is_within
    if is_within("moments") and request.watch.remaining > 5:
        return ()
    from cranefront.heuristic.improve.algorithm import improve_front

    count, watch = len(request.case.containers), request.watch
    # The MILP pays far more for each point that it has to find itself.
    effort = (400 if method == "milp" else 60) / (1 if len(request.objectives) > 1 else 10)
    iterations = effort * count**4 * max(1, count / 8)
    if is_quay_makespan(request.case, request.objectives):
        iterations = min(iterations, 1_000 * count**2)
    return improve_front(
        request.case,
        objectives=request.objectives,
        iterations=int(min(iterations, 2e8)),
        seed=seed,
        workers=request.workers,
        watch=watch.phase(0.3 * watch.remaining),
    ).points


def _tightened(front: Front, request: ProofRequest, seed: int) -> Front:
    """With the rest of the time spent on schedules and bounds, which are saved as a proof is."""

    def timed(front: Front) -> Front:
        return replace(front, run={**front.run, "seconds": request.seconds})

    def save(front: Front) -> None:
        assert request.save is not None
        # With some progress in it, the file counts as unfinished, and is not overwritten.
        request.save(replace(timed(front), progress=front.progress or {}))

    saving = None if request.save is None else save
    return timed(bracketed(front, request.watch, seed=seed, workers=request.workers, save=saving))


def _cp_and_then_search(request: ProofRequest, scheduler: str | None) -> tuple[Front, bool]:
    """The search starts from the points and bounds of a short try, unless that is the proof."""
    short = replace(request, watch=request.watch.phase(FIRST_TRY_SECONDS))
    front, _ = _run_within_memory(short, "cp", scheduler, {})
    if front.status == "complete":
        return replace(front, run={**front.run, "seconds": request.seconds}), False
    tried = replace(front, progress=None, run={})
    return _run_within_memory(replace(request, resume=tried), "search", scheduler, {})


def _run_within_memory(
    request: ProofRequest, method: str, scheduler: str | None, milp_options: dict[str, Any]
) -> tuple[Front, bool]:
    """The front, and whether an allocation failed. It is then as it last stood."""
    latest = _known_front(request, method)

    def save(front: Front) -> None:
        nonlocal latest
        latest = front
        if request.save is not None:
            request.save(front)

    with suppress(MemoryError):
        return _run(replace(request, save=save), method, scheduler, milp_options), False
    if latest.status == "complete":
        return latest, False
    left = latest.run.get("open", "everything above the bounds")
    return replace(latest, run={**latest.run, "open": f"{left}: the proof ran out of memory"}), True


def _run(
    request: ProofRequest, method: str, scheduler: str | None, milp_options: dict[str, Any]
) -> Front:
    if method == "search":
        from cranefront.search.algorithm import search_front

        return search_front(request, scheduler)
    if method == "cp":
        from cranefront.cp.algorithm import cp_front

        return cp_front(request, scheduler, engines=cp_engines(request.case, request.objectives))
    from cranefront.milp.exact.loop import milp_front

    return milp_front(request, **milp_options)
