"""compare and study."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cranefront as cf
from cranefront.commands.console import finish, progress_bar, say
from cranefront.commands.options import (
    Columns,
    Fresh,
    GiveWay,
    Objectives,
    OutputFolder,
    ReferencePoint,
    Scheduler,
    Seed,
    Workers,
)
from yardkit.watch import Progress


def compare(
    results: Annotated[
        list[Path],
        Argument(metavar="RESULTS...", help="Long tables, or folders ALGORITHM/CASE/RUN.ext."),
    ],
    output: OutputFolder,
    cases: Annotated[
        Path | None, Option(metavar="FOLDER", help="Case files, for names that are not bundled.")
    ] = None,
    case: Annotated[
        str | None, Option("--case", metavar="CASE", help="The case of files that name none.")
    ] = None,
    references: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Where references are kept. Default: DIR/references."),
    ] = None,
    objectives: Objectives = None,
    columns: Columns = None,
    reference_point: ReferencePoint = 1.1,
    fresh: Fresh = False,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each reference that is computed.")
    ] = None,
    seed: Seed = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    give_way: GiveWay = None,
) -> None:
    """Turn your experiment's runs into tables, tests and figures. Run it again to resume."""
    with _resumable() as progress:
        result = cf.compare_results(
            results,
            output,
            cases=cases,
            case=case,
            references=references,
            objectives=objectives,
            columns=columns,
            reference_point=reference_point,
            fresh=fresh,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            give_way=give_way,
        )
    say(result)
    say(f"\nOpen {output / 'report.html'}. Tables and figures are beside it.")
    finish(failed=bool(result.impossible))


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
    scheduler: Scheduler = None,
    fresh: Fresh = False,
) -> None:
    """Rerun the paper's experiment, with gaps. Run it again to resume."""
    words = " ".join([*(sizes or []), *(more_sizes or [])]).replace(",", " ").split()
    if wrong := [word for word in words if not word.isdecimal() or len(word) > 9]:
        raise cf.InputError(f"--sizes takes numbers of containers, not {wrong[0]!r}")
    with _resumable() as progress:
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
            fresh=fresh,
        )
    from bridge.study.findings import summary

    say(summary(result))
    say(f"\nRead {output / 'findings.md'}. Tables and figures are beside it.")


@contextmanager
def _resumable() -> Iterator[Progress | None]:
    # After Ctrl-C, Python would complain of the lock that Pyomo leaves in each stopped worker.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    try:
        with progress_bar() as progress:
            yield progress
    except KeyboardInterrupt:
        finish(interrupted=True)
