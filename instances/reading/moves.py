"""A move list, as a case."""

import difflib
import re
from collections.abc import Collection
from itertools import product
from pathlib import Path

from pydantic import ValidationError

from instances.reading.documents import validate
from instances.reading.headers import SECONDS, Layout
from instances.reading.table import Row, Table, read_table
from instances.reading.text import name_key, shown
from railyard.case import Case, Container
from railyard.limits import MAX_CONTAINERS, MAX_ID_LENGTH
from yardkit.errors import InputError
from yardkit.files import PathLike

CONTAINER_SPELLINGS = [
    f"{noun} {suffix}"
    for noun, suffix in product(
        ("container", "cntr", "ctr", "cont", "unit", "box"),
        ("", "no", "nr", "nbr", "num", "number", "id", "name"),
    )
    if (noun, suffix) != ("unit", "")
]

_ENDS = {
    "origin": ("origin", "orig", "from", "source", "src", "start", "initial", "pickup"),
    "target": ("target", "to", "destination", "dest", "dst", "end", "final"),
}
_PLACE_WORDS = ("", "position", "pos", "location", "loc", "slot")
_OPTIONAL = {
    "lift_time": ("lift", "lifting time", "lift seconds", "lift time s"),
    "drop_time": ("drop", "dropping time", "drop seconds", "drop time s"),
    "after": ("predecessor", "predecessors", "depends on", "must follow"),
}


def _has_positions(columns: Collection[str]) -> bool:
    ends = all(end in columns or {f"{end}_bay", f"{end}_row"} <= set(columns) for end in _ENDS)
    return "container" in columns and (ends or "move" in columns)


_LAYOUT = Layout(
    spellings={
        "container": CONTAINER_SPELLINGS,
        **{
            end: [f"{w} {place}" for w in words for place in _PLACE_WORDS]
            for end, words in _ENDS.items()
        },
        **{
            f"{end}_{axis}": [spelt for w in words for spelt in (f"{w} {axis}", f"{axis} {w}")]
            for (end, words), axis in product(_ENDS.items(), ("bay", "row"))
        },
        "move": ("operation", "route", "from to", "origin target"),
        **_OPTIONAL,
    },
    fallbacks={"container": ("id", "unit")},
    is_enough=_has_positions,
    needs="the columns container, origin_bay, origin_row, target_bay and target_row",
    numeric=("origin_bay", "origin_row", "target_bay", "target_row", "lift_time", "drop_time"),
    units={"lift_time": SECONDS, "drop_time": SECONDS},
)

_BRACKETED = r"[(\[][^()\[\]]*[)\]]"


def parse_moves(data: bytes, path: PathLike, like: Case, encoding: str | None = None) -> Case:
    """The containers of a CSV, TSV or Excel move list, with the yard and equipment of `like`."""
    table = read_table(data, path, _LAYOUT, encoding)
    if len(table.rows) > MAX_CONTAINERS:
        raise InputError(f"{path}: {len(table.rows):,} moves, but the limit is {MAX_CONTAINERS:,}")
    _refuse_misspelt_columns(table)
    rows: dict[str, Row] = {}
    for row in table.rows:
        if (earlier := rows.setdefault(row.text("container"), row)) is not row:
            raise row.error(
                f"duplicate container id {shown(row.text('container'))}, as in row {earlier.index}"
            )
    containers = [_container(row, rows) for row in table.rows]
    name = Path(path).stem.encode(errors="replace").decode()[:MAX_ID_LENGTH] or "moves"
    return validate(Case, like.to_dict() | {"name": name, "containers": containers}, path)


def _refuse_misspelt_columns(table: Table) -> None:
    """An optional column that is passed over would change the result in silence."""
    absent = {name_key(name): name for name in _OPTIONAL if name not in table.columns}
    for header in table.unused_headers():
        if close := difflib.get_close_matches(name_key(header)[:50], absent, n=1, cutoff=0.8):
            raise InputError(
                f"{table.source}: unknown column {shown(header)}. Did you mean "
                f"{absent[close[0]]!r}? If not, give it a name that is less alike"
            )


def _container(row: Row, ids: Collection[str]) -> Container:
    fields: dict[str, object] = {"id": row.text("container")}
    fields |= {end: _position(row, end) for end in _ENDS}
    fields |= {name: row.number(name) for name in ("lift_time", "drop_time") if row.has(name)}
    if row.has("after"):
        fields["after"] = _after(row, ids)
    try:
        return Container.model_validate(fields)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].replace("Input should", "must")
        raise row.error(f"{problem['loc'][0]} {cause}, not {shown(problem['input'])}") from None


def _position(row: Row, end: str) -> tuple[float, float]:
    if f"{end}_bay" in row.cells and f"{end}_row" in row.cells:
        return row.number(f"{end}_bay"), row.number(f"{end}_row")
    if end in row.cells:
        return _pair(row, end, row.text(end))
    text = row.text("move")
    move = re.fullmatch(rf"({_BRACKETED})\s*(?:[-–—−→>]+|to)?\s*({_BRACKETED})", text)
    if move is None:
        raise row.error(f"{shown(text)} is not a move such as (11,5)-(14,12)", "move")
    return _pair(row, "move", move[1 if end == "origin" else 2])


def _pair(row: Row, column: str, text: str) -> tuple[float, float]:
    inner = (text[1:-1] if re.fullmatch(_BRACKETED, text) else text).strip()[:100]
    for separator in (r"[;/]", r",\s+", r"(?<=\d)\s*[-–]", r"(?<=\d)\s+(?=[-\d])", ","):
        if len(parts := re.split(separator, inner)) == 2:
            return row.parse_number(parts[0], column), row.parse_number(parts[1], column)
    raise row.error(f"{shown(text)} is not a bay and a row, such as (11,5) or 11-5", column)


def _after(row: Row, ids: Collection[str]) -> list[str]:
    text = row.text("after")
    if text in ids:
        return [text]
    if text.casefold() in ("-", "none", "n/a", "na", "null"):
        return []
    parts = [part.strip() for part in re.split(r"[;,|]", text) if part.strip()]
    named = [id_ for part in parts for id_ in ([part] if part in ids else part.split())]
    for id_ in named:
        if id_ not in ids:
            raise row.error(f"there is no container {shown(id_)} in the list", "after")
    return named
