"""Fronts of a case: exact, heuristic, and the best yardstick that the time allows.

With `time_limit`, or after Ctrl-C, each function returns what it has found. `run["interrupted"]`
tells of Ctrl-C. A front has no points if none was found that meets every deadline. Where it is
proven that none exists, InfeasibleCaseError is raised. `workers` defaults to all cores.
"""

import logging
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from cranefront.provenance import stamped
from instances.files import read_case, read_front
from instances.writing import write_front
from railyard.case import Case
from railyard.checker import check_schedule
from railyard.front import DEFAULT_RESOLUTION, Front
from railyard.proof import ProofRequest
from railyard.schedule import Schedule, parse_objectives
from yardkit.arguments import require_choice, require_seed
from yardkit.errors import InputError
from yardkit.files import PathLike, require_writable
from yardkit.watch import Progress, Watch
from yardkit.workers import worker_count

if TYPE_CHECKING:
    from heuristic.decoding.decoder import CustomDecoder
    from heuristic.emoabc.settings import ColonySettings

_log = logging.getLogger("cranefront")

ALGORITHMS = ("emoabc", "improve", "nsga2")

CaseLike = Case | PathLike
Objectives = str | Iterable[str] | None


def exact_front(
    case: CaseLike,
    *,
    method: str = "auto",
    objectives: Objectives = None,
    resolution: float = DEFAULT_RESOLUTION,
    time_limit: float | None = None,
    workers: int | None = None,
    output: PathLike | None = None,
    resume: bool = False,
    start: Iterable[Schedule] = (),
    plain: bool = False,
    solver: str = "highs",
    model: Any = None,
    confirm: bool = False,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Front:
    """The exact front: `complete` if proven, otherwise `partial` with valid lower bounds.

    method: `milp`, `search`, or `auto` for the faster of the two on this case.
    output: a file that gets the front, and the progress every few seconds for `resume`.
    start: known schedules. By default the improve search supplies them.
    plain, solver, model: the MILP unstrengthened, on another Pyomo solver, or as you changed it.
    confirm: prove a complete MILP front a second time, by the search.
    scheduler: the address of a Dask scheduler, on whose workers the search runs.
    """
    watch = Watch(time_limit, progress)
    from bridge.checkpoint import Checkpoint
    from bridge.exact import confirm_by_search, prove_front
    from frontsearch.reach import require_provable

    case = read_case(case)
    options = {"plain": plain, "solver": solver, "model": model}
    wants_milp = plain or solver != "highs" or model is not None or confirm
    if method == "search" and wants_milp:
        raise InputError("plain, solver, model and confirm belong to the method milp")
    if scheduler is not None and (method == "milp" or wants_milp):
        raise InputError("scheduler belongs to the method search")
    if method == "auto" and (wants_milp or scheduler is not None):
        method = "milp" if wants_milp else "search"
    if model is not None and (resume or confirm or (start := tuple(start))):
        raise InputError("a changed model cannot be resumed, confirmed or given a start")
    if resume and output is None:
        raise InputError("resume needs the output file of the earlier run")
    if confirm:
        require_provable(case, parse_objectives(objectives))
    known = tuple(check_schedule(case, schedule.operations) for schedule in start)
    request = ProofRequest(
        case, parse_objectives(objectives), resolution, known, worker_count(workers), watch
    )
    checkpoint = None if output is None else Checkpoint(output)
    with watch.catching_ctrl_c():
        front = prove_front(
            request, method, checkpoint=checkpoint, resume=resume, scheduler=scheduler, **options
        )
        if confirm and front.status == "complete":
            if checkpoint is not None:
                checkpoint.save(front)
            front = confirm_by_search(front, request)
        front = stamped(front, watch)
        if checkpoint is not None:
            checkpoint.finish(front)
    return front


def heuristic_front(
    case: CaseLike,
    *,
    algorithm: str = "emoabc",
    strategy: str | None = None,
    objectives: Objectives = None,
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    settings: "ColonySettings | None" = None,
    decoder: "CustomDecoder | None" = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Front:
    """A heuristic front. With a seed and no time limit, it is reproducible.

    strategy: the decoder of emoabc and nsga2; `cfhi` by default.
    iterations: generations of emoabc and nsga2, or moves of improve.
    settings, decoder: for emoabc. A decoder maps (case, order of container indices) to operations.
    """
    watch = Watch(time_limit, progress)
    require_choice("algorithm", algorithm, ALGORITHMS)
    require_seed(seed)
    if algorithm != "emoabc" and (settings is not None or decoder is not None):
        raise InputError("settings and decoder belong to the algorithm emoabc")
    if strategy is not None and (algorithm == "improve" or decoder is not None):
        _log.warning("The strategy is ignored: this run uses no built-in decoder.")
    case, workers = read_case(case), worker_count(workers)
    common: dict[str, Any] = {
        "objectives": parse_objectives(objectives),
        "seed": seed,
        "watch": watch,
    }
    if output is not None:
        require_writable(output)
    with watch.catching_ctrl_c():
        if algorithm == "improve":
            from heuristic.improve.algorithm import improve_front
            from railyard.courtesy import with_less_giving_way

            front = improve_front(case, iterations=iterations, workers=workers, **common)
            front = with_less_giving_way(front)
        elif algorithm == "nsga2":
            from heuristic.nsga2 import nsga2_front

            front = nsga2_front(case, strategy=strategy or "cfhi", generations=iterations, **common)
        else:
            from heuristic.emoabc.algorithm import emoabc_front
            from heuristic.emoabc.settings import ColonySettings

            settings = (settings or ColonySettings()).with_iterations(iterations)
            common |= {"strategy": strategy or "cfhi", "decoder": decoder, "settings": settings}
            front = emoabc_front(case, workers=workers, **common)
        front = stamped(front, watch)
        if output is not None:
            write_front(front, output)
    return front


def reference_front(
    case: CaseLike,
    *,
    objectives: Objectives = None,
    seed: int = 1,
    time_limit: float | None = None,
    workers: int | None = None,
    earlier: Front | PathLike | None = None,
    progress: Progress | None = None,
) -> Front:
    """The exact front where that is in reach, else the best known one with proven bounds.

    earlier: a reference of the same case, or its file, to go on from.
    """
    from bridge import reference

    case = read_case(case)
    require_seed(seed)
    if earlier is not None and not isinstance(earlier, Front):
        earlier = read_front(earlier)
    watch = Watch(reference.default_seconds(case) if time_limit is None else time_limit, progress)
    with watch.catching_ctrl_c():
        front = reference.reference_front(
            case,
            objectives=parse_objectives(objectives),
            earlier=earlier,
            seed=seed,
            workers=worker_count(workers),
            watch=watch,
        )
    return stamped(front, watch)
