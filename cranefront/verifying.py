"""Checking schedules, verifying and auditing models, and handing the model to other solvers."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cranefront.solving import CaseLike
from instances.files import read_case, read_front_or_plan
from railyard.case import Case
from railyard.front import Front
from railyard.schedule import parse_objectives
from yardkit.arguments import require_between, require_seed
from yardkit.errors import InputError
from yardkit.files import PathLike, require_writable
from yardkit.watch import Progress, Watch
from yardkit.workers import worker_count

if TYPE_CHECKING:
    from bridge.agreement import Agreement
    from bridge.audit import Audit
    from bridge.verify.verification import Verification


def check(case: CaseLike, path: PathLike) -> Front:
    """The schedules of a front file, or the one that a plan gives. Raises ScheduleError."""
    case = read_case(case)
    content = read_front_or_plan(path, case)
    if isinstance(content, Front):
        return content
    from railyard.replay import replay_plan

    return Front(case, (replay_plan(case, content),), run={"method": "plan"})


def verify_model(
    model: PathLike | Callable[[Case], Any] | None = None,
    *,
    operations: Callable[[Any, Case], Any] | None = None,
    command: str | Sequence[str] | None = None,
    objectives: str | Iterable[str] | None = None,
    heuristic: bool = False,
    like: CaseLike | None = None,
    give_way: str | None = None,
    cases: int = 200,
    containers: int = 4,
    seed: int = 0,
    time_limit: float | None = None,
    call_limit: float = 60.0,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> "Verification":
    """Hold a model or a program against exact fronts, and shrink a case that it gets wrong.

    model: a function `build(case)` that returns a linear Pyomo model, or a file that defines one.
    operations: `operations(model, case)` gives the loaded solution's schedule, for the checker.
    command: in place of a model, a program with `{case}` and `{output}` among its words.
    heuristic: worse than optimal is no fault.
    like: draw only cases with this one's numbers of cranes and trucks, and with its rules.
    call_limit: seconds for the answer to one case.
    output: a folder for the counterexample and the report.
    """
    from bridge.verify.hunt import hunt
    from bridge.verify.model_file import model_module
    from bridge.verify.program import Program
    from bridge.verify.pyomo_model import PyomoModel
    from cranefront.verification_files import require_room, write_verification
    from instances.scope import Scope

    if (model is None) == (command is None):
        raise InputError("give either a model or a command to verify")
    if command is not None and operations is not None:
        raise InputError("`operations` goes with a model; a program writes a front file instead")
    require_between("cases", cases, 1, 10**5)
    require_between("containers", containers, 1, 6)
    require_between("the call limit", call_limit, 0.001, 10**6)
    require_seed(seed)
    asked, watch = parse_objectives(objectives), Watch(time_limit, progress)
    scope = (Scope() if like is None else Scope.like(read_case(like))).with_give_way(give_way)
    file = None if model is None or callable(model) else model
    with nullcontext() if file is None else model_module(file) as module:
        subject: Program | PyomoModel
        if command is not None:
            subject = Program(command, call_limit, not heuristic)
        else:
            build: Any = getattr(module, "build", model)
            given = getattr(module, "operations", None)
            demanded = () if objectives is None else asked
            subject = PyomoModel(build, operations or given, call_limit, not heuristic, demanded)
        if output is not None:
            require_room(output)
        with watch.catching_ctrl_c():
            result = hunt(subject, scope, asked, range(seed, seed + cases), containers, watch)
    if output is not None:
        write_verification(result, output)
    return result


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
