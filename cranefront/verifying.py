"""Checking schedules, auditing models, and handing the model to other solvers."""

from pathlib import Path
from typing import TYPE_CHECKING

from cranefront.solving import CaseLike
from instances.files import read_case, read_front_or_plan
from railyard.front import Front
from yardkit.arguments import require_between, require_seed
from yardkit.files import PathLike, require_writable
from yardkit.watch import Progress, Watch
from yardkit.workers import worker_count

if TYPE_CHECKING:
    from bridge.agreement import Agreement
    from bridge.audit import Audit


def check(case: CaseLike, path: PathLike) -> Front:
    """The schedules of a front file, or the one that a plan gives. Raises ScheduleError."""
    case = read_case(case)
    content = read_front_or_plan(path, case)
    if isinstance(content, Front):
        return content
    from railyard.replay import replay_plan

    return Front(case, (replay_plan(case, content),), run={"method": "plan"})


def audit(case: CaseLike = "paper-4", *, progress: Progress | None = None) -> "Audit":
    """Show by solving what each printed constraint does, and what each repaired one is for."""
    from bridge.audit import audit_case

    return audit_case(read_case(case), Watch(progress=progress))


def export_model(case: CaseLike, path: PathLike, *, objective: str = "makespan") -> None:
    """Write the repaired model as an .lp or .mps file."""
    from milp.export import require_model_format, write_model
    from milp.repaired.model import build_model

    case = read_case(case)
    require_model_format(path)
    require_writable(path)
    write_model(build_model(case, objective=objective), path)


def compare_methods(
    cases: int = 200,
    *,
    containers: int = 5,
    seed: int = 0,
    workers: int | None = 1,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> "Agreement":
    """Solve varied cases of up to `containers` containers by both exact methods.

    workers: processes to use, or None for one on each core.
    output: a file that keeps the finished comparisons, so that a second call goes on from them.
    """
    from bridge.agreement import agreement

    require_between("cases", cases, 1, 10**6)
    require_between("containers", containers, 1, 7)
    require_seed(seed)
    seeds, file = range(seed, seed + cases), None if output is None else Path(output)
    with Watch(progress=progress).catching_ctrl_c() as watch:
        return agreement(seeds, containers, watch, worker_count(workers), file)
