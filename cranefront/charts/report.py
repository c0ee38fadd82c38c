"""report.html: one file that works offline."""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import vl_convert

from bridge.gap import Gap
from cranefront.charts.fronts import front_chart, series_of
from cranefront.charts.schedules import empty_schedule_chart
from cranefront.charts.tracks import names_of, tracks_of
from railyard.front import Front
from railyard.schedule import OBJECTIVES, label_of
from yardkit.display import html_table, number, percent_range
from yardkit.files import PathLike, write_atomically

_EXPORT_EMBED = "window.vegaEmbed = vegaEmbed;"
_MEANING = (
    "A point's gap is the largest share by which one schedule beats it in all objectives at once."
)


def write_report(result: Gap | Front, path: PathLike, *, point: int = 1) -> None:
    """The verdict, the fronts, and the schedule of whichever point the reader chooses."""
    front = result if isinstance(result, Front) else result.reference_front
    series = series_of(result)
    choices = [
        {
            "key": f"{index}-{n}",
            "name": f"{one.name}, point {n}",
            "summary": str(schedule),
            "tracks": tracks_of(front.case, schedule),
        }
        for index, one in enumerate(series)
        for n, schedule in enumerate(one.schedules, start=1)
    ]
    data = {
        "fronts": front_chart(result).to_dict(validate=False),
        "schedule": empty_schedule_chart(front.case).to_dict(validate=False),
        "names": names_of(front.case),
        "choices": choices,
        "first": f"0-{point}",
    }
    assets = files("cranefront.charts")
    page = Template(assets.joinpath("report.html").read_text(encoding="utf-8")).substitute(
        title=escape(front.case.name),
        verdict=escape(result.headline() if isinstance(result, Front) else result.verdict()),
        summary="" if isinstance(result, Front) else _summary(result),
        points="".join(_point_table(one.name, one.points) for one in reversed(series)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        libraries=vl_convert.javascript_bundle(_EXPORT_EMBED).replace("</script", "<\\/script"),
        script=assets.joinpath("report.js").read_text(encoding="utf-8"),
    )
    write_atomically(path, page)


def _summary(gap: Gap) -> str:
    notes = "".join(f"<li>{escape(note)}</li>" for note in gap.notes())
    return f"{html_table(*gap.table())}<ul><li>{_MEANING}</li>{notes}</ul>"


def _point_table(name: str, points: list[dict[str, Any]]) -> str:
    def gap(point: dict[str, Any]) -> list[str]:
        if point.get("impossible"):
            return ["impossible"]
        return (
            [percent_range(point["gap_at_least"], point["gap_at_most"])]
            if "gap_at_most" in point
            else []
        )

    rows = [
        [n, *(number(p[o]) for o in OBJECTIVES), *gap(p)] for n, p in enumerate(points, start=1)
    ]
    header = ["point", *map(label_of, OBJECTIVES), "gap"][: len(rows[0]) if rows else 4]
    summary = f"<summary>{escape(name)} ({len(rows)})</summary>"
    return f"<details>{summary}{html_table(header, rows)}</details>"
