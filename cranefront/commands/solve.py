"""gap, heuristic and study."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cranefront as cf
from cranefront.commands.console import finish, keep_inputs, progress_bar, say
from cranefront.commands.options import (
    STRATEGY_HELP,
    CaseName,
    Like,
    Objectives,
    OutputFile,
    OutputFolder,
    Seed,
    TimeLimit,
    Workers,
)


def gap(
    case: CaseName,
    output: OutputFolder,
    front: Annotated[
        Path | None,
        Option(metavar="FILE", help="Your own front: a front file, or a CSV of values."),
    ] = None,
    time_limit: TimeLimit = None,
    seed: Seed = 1,
    strategy: Annotated[str, Option(metavar="NAME", help=STRATEGY_HELP)] = "cfhi",
    objectives: Objectives = None,
    workers: Workers = None,
    like: Like = None,
) -> None:
    """How far from optimal is EMOABC, or your own front?"""
    with progress_bar() as progress:
        result = cf.find_gap(
            cf.read_case(case, like=like),
            front=front,
            strategy=strategy,
            objectives=objectives,
            seed=seed,
            time_limit=time_limit,
            workers=workers,
            output=output,
            progress=progress,
        )
    say(result)
    say(f"\nOpen {output / 'report.html'}. Beside it: gap.json, heuristic.json, reference.json.")
    finish(failed=bool(result.impossible), interrupted=result.interrupted)


def heuristic(
    case: CaseName,
    output: OutputFile,
    algorithm: Annotated[str, Option(metavar="NAME", help="emoabc, improve or nsga2.")] = "emoabc",
    strategy: Annotated[
        str | None, Option(metavar="NAME", help=f"{STRATEGY_HELP} Default: cfhi.")
    ] = None,
    objectives: Objectives = None,
    seed: Seed = 1,
    time_limit: TimeLimit = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Generations, or the moves of improve.")
    ] = None,
    workers: Workers = None,
    like: Like = None,
) -> None:
    """Find a good front of a case of any size."""
    keep_inputs(output, case, like)
    with progress_bar() as progress:
        front = cf.heuristic_front(
            cf.read_case(case, like=like),
            algorithm=algorithm,
            strategy=strategy,
            objectives=objectives,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            workers=workers,
            output=output,
            progress=progress,
        )
    say(front)
    say(f"Wrote {output} after {front.run['seconds']:.1f} s ({algorithm}).")
    finish(interrupted=front.run["interrupted"])


def study(
    output: OutputFolder,
    sizes: Annotated[
        list[str] | None, Option(metavar="H,H", help="Default: 4, 6, 8 and the paper's 15 to 120.")
    ] = None,
    more_sizes: Annotated[list[str] | None, Argument(hidden=True, metavar="")] = None,
    runs: Annotated[int, Option(metavar="N", help="For each size and strategy.")] = 50,
    strategies: Annotated[
        str, Option(metavar="A,B", help="The first is compared with the rest.")
    ] = "cfhi,cpdd,cfdf",
    preset: Annotated[str, Option(metavar="NAME", help="paper or terminal.")] = "paper",
    seed: Seed = 1,
    effort: Annotated[float, Option(metavar="X", help="Scales the search for references.")] = 1.0,
    workers: Workers = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler.")] = None,
) -> None:
    """Rerun the paper's experiment, with gaps. Run it again to resume."""
    words = " ".join([*(sizes or []), *(more_sizes or [])]).replace(",", " ").split()
    if wrong := [word for word in words if not word.isdecimal() or len(word) > 9]:
        raise cf.InputError(f"--sizes takes numbers of containers, not {wrong[0]!r}")
    # After Ctrl-C, Python would complain of the lock that Pyomo leaves in each stopped worker.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    try:
        with progress_bar() as progress:
            result = cf.run_study(
                output,
                sizes=list(map(int, words)) if words or sizes else None,
                runs=runs,
                strategies=strategies.replace(",", " ").split(),
                preset=preset,
                seed=seed,
                effort=effort,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        finish(interrupted=True)
    from bridge.study.findings import summary

    say(summary(result))
    say(f"\nRead {output / 'findings.md'}. Tables and figures are beside it.")
