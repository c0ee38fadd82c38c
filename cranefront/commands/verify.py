"""check, audit, agree and export."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cranefront as cf
from cranefront.commands.console import finish, keep_inputs, progress_bar, say
from cranefront.commands.options import CaseName, Like, OutputFile, Seed, Workers
from yardkit.display import counted

MOST_SCHEDULES_SHOWN = 10


def check(
    case: CaseName,
    file: Annotated[Path, Argument(metavar="FILE", help="A front file, or a plan like Table 4.")],
    like: Like = None,
) -> None:
    """Verify a front file's schedules, or replay a plan."""
    front = cf.check(cf.read_case(case, like=like), file)
    say(f"{counted(len(front), 'schedule')} checked against {front.case}: all feasible.")
    for number, schedule in enumerate(front.points[:MOST_SCHEDULES_SHOWN], start=1):
        say(f"  {number}: {schedule}")
    if len(front) > MOST_SCHEDULES_SHOWN:
        say(f"  and {len(front) - MOST_SCHEDULES_SHOWN} more")


def audit(case: CaseName = "paper-4", like: Like = None) -> None:
    """Show by solving what each constraint does, printed and repaired."""
    with progress_bar() as progress:
        result = cf.audit(cf.read_case(case, like=like), progress=progress)
    say(result)
    finish(failed=result.control.violation is not None)


def agree(
    cases: Annotated[int, Option(metavar="N", help="How many cases.")] = 200,
    containers: Annotated[int, Option(metavar="H", help="The size of the largest.")] = 5,
    seed: Seed = 0,
    workers: Workers = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Keeps finished cases, to go on from."),
    ] = None,
) -> None:
    """Hold the two exact methods against each other on varied cases."""
    with progress_bar() as progress:
        result = cf.compare_methods(
            cases,
            containers=containers,
            seed=seed,
            workers=workers,
            output=output,
            progress=progress,
        )
    say(result)
    finish(failed=bool(result.disagreements), interrupted=result.interrupted)


def export(
    case: CaseName,
    output: OutputFile,
    objective: Annotated[
        str, Option("--objective", "--objectives", metavar="NAME", help="The one to minimise.")
    ] = "makespan",
    like: Like = None,
) -> None:
    """Write the model as an .lp or .mps file for another solver."""
    keep_inputs(output, case, like)
    problem = cf.read_case(case, like=like)
    cf.export_model(problem, output, objective=objective)
    say(f"Wrote {output}: the model of {problem}, minimising {objective}.")
