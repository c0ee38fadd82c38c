"""verify, check, audit, agree and export."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import cranefront as cf
from cranefront.commands.console import BAD_INPUT, finish, keep_inputs, progress_bar, say
from cranefront.commands.options import (
    CaseName,
    GiveWay,
    Like,
    OutputFile,
    OutputFolder,
    Seed,
    TimeLimit,
    Workers,
)
from yardkit.display import counted

MOST_SCHEDULES_SHOWN = 10

Cases = Annotated[int, Option(metavar="N", help="How many cases.")]
Containers = Annotated[int, Option(metavar="H", help="The size of the largest.")]


def verify(
    output: OutputFolder,
    model: Annotated[
        Path | None, Argument(metavar="[MODEL.py]", help="A file that defines build(case).")
    ] = None,
    command: Annotated[
        str | None,
        Option(metavar="WORDS", help='A program to test instead: "PROGRAM {case} {output}".'),
    ] = None,
    objectives: Annotated[
        str | None, Option(metavar="A,B", help="Those that it solves. Default: all that it has.")
    ] = None,
    heuristic: Annotated[
        bool, Option("--heuristic", help="Worse than optimal is no fault.")
    ] = False,
    like: Annotated[
        str | None, Option(metavar="CASE", help="Keep to this case's equipment counts and rules.")
    ] = None,
    give_way: GiveWay = None,
    cases: Cases = 200,
    containers: Containers = 4,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    call_limit: Annotated[float, Option(metavar="S", help="The time for one answer.")] = 60,
) -> None:
    """Test a model or a program, and find a small case that it gets wrong."""
    from cranefront.verification_files import COUNTEREXAMPLE, FILES, REPORT, UNANSWERED

    for name in FILES:
        keep_inputs(output / name, model, like)
    with progress_bar() as progress:
        result = cf.verify_model(
            model,
            command=command,
            objectives=objectives,
            heuristic=heuristic,
            like=like,
            give_way=give_way,
            cases=cases,
            containers=containers,
            seed=seed,
            time_limit=time_limit,
            call_limit=call_limit,
            output=output,
            progress=progress,
        )
    say(result)
    if result.case is not None and like is None:
        say("If it is not meant for such cases, name one that it is meant for with --like.")
    case_file = [] if result.case is None else [UNANSWERED if result.failure else COUNTEREXAMPLE]
    say(f"Wrote {' and '.join(str(output / name) for name in [*case_file, REPORT])}.")
    finish(failed=result.counterexample is not None, interrupted=result.interrupted)
    if result.verdict is None:
        raise Exit(BAD_INPUT)


def check(
    case: CaseName,
    file: Annotated[Path, Argument(metavar="FILE", help="A front file, or a plan like Table 4.")],
    like: Like = None,
    give_way: GiveWay = None,
) -> None:
    """Verify a front file's schedules, or replay a plan."""
    front = cf.check(cf.read_case(case, like=like, give_way=give_way), file)
    say(f"{counted(len(front), 'schedule')} checked against {front.case}: all feasible.")
    for number, schedule in enumerate(front.points[:MOST_SCHEDULES_SHOWN], start=1):
        say(f"  {number}: {schedule}")
    if len(front) > MOST_SCHEDULES_SHOWN:
        say(f"  and {len(front) - MOST_SCHEDULES_SHOWN} more")


def audit(case: CaseName = "paper-4", like: Like = None, give_way: GiveWay = None) -> None:
    """Show by solving what each constraint does, printed and repaired."""
    with progress_bar() as progress:
        result = cf.audit(cf.read_case(case, like=like, give_way=give_way), progress=progress)
    say(result)
    finish(failed=result.control.violation is not None)


def agree(
    cases: Cases = 200,
    containers: Containers = 5,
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
    give_way: GiveWay = None,
) -> None:
    """Write the model as an .lp or .mps file for another solver."""
    keep_inputs(output, case, like)
    problem = cf.read_case(case, like=like, give_way=give_way)
    cf.export_model(problem, output, objective=objective)
    say(f"Wrote {output}: the model of {problem}, minimising {objective}.")
