"""The folder that `gap` writes."""

from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel

from bridge.gap import Blame, Gap, PointGap
from bridge.measure import measure_gap
from instances.files import read_front
from instances.reading.documents import parse_json, validate
from instances.reading.text import decode, read_bytes
from instances.writing import json_text, write_front
from railyard.front import Front
from railyard.schedule import parse_objectives
from yardkit.files import PathLike, write_atomically

FILES = ("gap.json", "heuristic.json", "reference.json", "report.html")


def write_gap(gap: Gap, folder: PathLike) -> None:
    """Write gap.json, heuristic.json, reference.json and report.html.

    Unverified values are no schedules, so they stand in gap.json alone.
    """
    from cranefront.charts.report import write_report

    summary, heuristic, reference, report = (Path(folder, name) for name in FILES)
    measured = gap.heuristic_front
    if measured is None:
        measured = Front(gap.reference_front.case, (), run={"verified": False})
    write_front(gap.reference_front, reference)
    write_front(measured, heuristic)
    write_atomically(summary, json_text(gap.to_dict()))
    write_report(gap, report)


class _Summary(BaseModel):
    measured: str
    verified: bool
    objectives: dict[str, object]
    points: list[PointGap]
    blame: Blame | None = None


def read_gap(folder: PathLike) -> Gap:
    """The gap in a folder, measured anew from its checked fronts."""
    path, heuristic, reference, _ = (Path(folder, name) for name in FILES)
    summary = validate(_Summary, parse_json(decode(read_bytes(path), path), path), path)
    values = [(point.makespan, point.empty_travel, point.energy) for point in summary.points]
    objectives = parse_objectives(summary.objectives)
    measured = replace(read_front(heuristic), objectives=objectives) if summary.verified else values
    gap = measure_gap(measured, read_front(reference), label=summary.measured)
    return replace(gap, blame=summary.blame)
