"""The main job: how far from optimal is EMOABC, or the user's own front?"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from bridge.gap import Gap
from bridge.measure import measure_gap
from bridge.reference import default_seconds, reference_front
from cranefront.gap_files import FILES, write_gap
from cranefront.provenance import stamped
from cranefront.solving import CaseLike, Objectives
from instances.files import read_case, read_front_or_values
from railyard.case import Case
from railyard.front import Front
from railyard.schedule import Objective, parse_objectives
from yardkit.arguments import require_seed
from yardkit.errors import InputError
from yardkit.files import PathLike, require_writable
from yardkit.watch import Progress, Watch
from yardkit.workers import worker_count

WRITING_SECONDS = 3.0  # kept back from the time limit for the report


def find_gap(
    case: CaseLike,
    *,
    front: Front | PathLike | ArrayLike | None = None,
    strategy: str = "cfhi",
    objectives: Objectives = None,
    seed: int = 1,
    time_limit: float | None = None,
    workers: int | None = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Gap:
    """Measure EMOABC, or `front`, against the best reference that the time allows.

    front: a Front, a front file, or unverified objective values in a table or an array.
    time_limit: by default up to about two minutes. Small cases end as soon as they are proven.
    output: a folder for gap.json, heuristic.json, reference.json and report.html.
    """
    case, chosen, workers = read_case(case), parse_objectives(objectives), worker_count(workers)
    watch = Watch(default_seconds(case) if time_limit is None else time_limit, progress)
    require_seed(seed)
    label = None
    if isinstance(front, str | Path):
        label = f"the front in {Path(front).name}"
        _require_input_is_safe(Path(front), output)
        front = read_front_or_values(front, case, list(chosen))
    if isinstance(front, Front) and not front.case.is_same_problem(case):
        raise InputError(f"the front belongs to another case, {front.case}")
    for name in FILES if output is not None else ():
        require_writable(Path(output or "", name))

    with watch.catching_ctrl_c():
        best_orders = None
        if front is None:
            front, best_orders = _run_colony(case, strategy, chosen, seed, workers, watch)
        known = tuple(point for f in (front, best_orders) if isinstance(f, Front) for point in f)
        for_writing = min(0.2 * watch.remaining, WRITING_SECONDS) if output is not None else 0
        proving = watch.phase(watch.remaining - for_writing)
        reference = reference_front(
            case, objectives=chosen, known=known, seed=seed, workers=workers, watch=proving
        )
        measured = front if isinstance(front, Front) else np.asarray(front)
        gap = measure_gap(
            measured, stamped(reference, proving), label=label, decoder_front=best_orders
        )
        gap = replace(gap, interrupted=watch.interrupted)
        if output is not None:
            watch.report("Writing the report")
            write_gap(gap, output)
    return gap


def _run_colony(
    case: Case,
    strategy: str,
    objectives: tuple[Objective, ...],
    seed: int,
    workers: int,
    watch: Watch,
) -> tuple[Front, Front]:
    """EMOABC's front, and the best that its decoder can do."""
    from heuristic.emoabc.algorithm import emoabc_front
    from heuristic.orders import decoder_front

    foraging = watch.phase(0.4 * watch.remaining)
    bees = emoabc_front(
        case, strategy=strategy, objectives=objectives, seed=seed, workers=workers, watch=foraging
    )
    bees = stamped(bees, foraging)
    return bees, decoder_front(
        case,
        strategy=strategy,
        objectives=objectives,
        seed=seed,
        workers=workers,
        watch=watch.phase(0.1 * watch.remaining),
    )


def _require_input_is_safe(front: Path, output: PathLike | None) -> None:
    """heuristic.json is written again with the same schedules. Any other file would be lost."""
    for name in set(FILES) - {"heuristic.json"} if output is not None else ():
        if front.resolve() == Path(output or "", name).resolve():
            raise InputError(f"{front} would be overwritten: choose another output folder")
