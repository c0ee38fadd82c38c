"""generate, import, schema and plot."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cranefront as cf
from cranefront.commands.console import keep_inputs, say
from cranefront.commands.options import GiveWay, Like, OutputFile, Seed


def generate(
    containers: Annotated[int, Option(metavar="H", help="How many containers.")],
    output: OutputFile,
    preset: Annotated[str, Option(metavar="NAME", help="paper or terminal.")] = "paper",
    cranes: Annotated[int, Option(metavar="G", help="How many cranes.")] = 2,
    trucks: Annotated[int, Option(metavar="Q", help="How many trucks.")] = 2,
    seed: Seed = 1,
    windows: Annotated[
        float | None,
        Option(metavar="SHARE", help="Time windows with this share of the makespan to spare: 0.3."),
    ] = None,
    crane_ranges: Annotated[
        bool, Option("--crane-ranges", help="Limit the cranes' reach, and who may handle what.")
    ] = False,
    crane_ready: Annotated[bool, Option("--crane-ready", help="Cranes start late.")] = False,
    give_way: GiveWay = None,
) -> None:
    """Make a seeded random case."""
    case = cf.generate_case(
        containers,
        preset=preset,
        cranes=cranes,
        trucks=trucks,
        seed=seed,
        windows=windows,
        crane_ranges=crane_ranges,
        crane_ready=crane_ready,
    ).with_give_way(give_way)
    cf.write_case(case, output)
    say(f"Wrote {output}: {case}.")


def import_moves(
    moves: Annotated[
        Path, Argument(metavar="MOVES", help="A CSV, TSV or Excel move list, or a quay benchmark.")
    ],
    output: OutputFile,
    like: Like = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Such as cp1250. Default: detected.")
    ] = None,
    origin_format: Annotated[
        str | None,
        Option(metavar="PATTERN", help="The parts of the origins' codes: block-bay-row-tier."),
    ] = None,
    target_format: Annotated[
        str | None,
        Option(metavar="PATTERN", help='Likewise, or with rules: "wagon-slot,bay=wagon,row=10".'),
    ] = None,
    count_from: Annotated[
        int | None,
        Option(
            metavar="0|1", help="The first task in a quay benchmark's pairs. Default: detected."
        ),
    ] = None,
    start_time: Annotated[
        str | None,
        Option(metavar="TIME", help="When the work begins: 06:00. Default: the first ready time."),
    ] = None,
    give_way: GiveWay = None,
) -> None:
    """Turn a move list into a case, by default in the terminal preset's yard."""
    keep_inputs(output, moves, like)
    case = cf.import_moves(
        moves,
        like=like,
        encoding=encoding,
        origin_format=origin_format,
        target_format=target_format,
        count_from=count_from,
        start_time=start_time,
    ).with_give_way(give_way)
    cf.write_case(case, output)
    # Only a quay benchmark brings equipment of its own, and it has no trucks.
    lender = like or ("the terminal preset" if case.trucks else "the benchmark")
    say(f"Wrote {output}: {case}, with the yard and equipment of {lender}.")


def schema() -> None:
    """Print the JSON schema of a case file."""
    print(json.dumps(cf.case_schema(), indent=1))


def plot(
    file: Annotated[Path, Argument(metavar="FILE", help="A front file, or a gap.json.")],
    output: OutputFile,
    point: Annotated[
        int | None, Option(metavar="N", help="Show this point's schedule (from 1).")
    ] = None,
) -> None:
    """Draw a front or a schedule as .html, .svg, .pdf or .png, or list the work as .csv."""
    keep_inputs(output, file)
    cf.plot(file, output, point=point)
    say(f"Wrote {output}.")
