"""Finding a table's header among its rows, and reading its cells as text or numbers."""

import logging
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from instances.reading.sheets import Cell, Sheet, sheets_of
from instances.reading.text import name_key, shown
from yardkit.errors import InputError
from yardkit.files import PathLike

_log = logging.getLogger("cranefront")

HEADER_SEARCH_ROWS = 100
_SUMMARY_LABELS = ("total", "totals", "subtotal", "grandtotal", "sum", "mean", "average")

_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# 1,234 or 1.234: a fraction to some readers, and more than a thousand to others.
_THREE_PLACES = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \u00a0\u202f’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


class Layout(NamedTuple):
    """A kind of table."""

    spellings: Mapping[str, Iterable[str]]  # for each column, the other headers that mean it
    is_enough: Callable[[Collection[str]], bool]  # given the columns found
    needs: str  # says so in words
    numeric: Collection[str] = ()  # the columns that show the file's decimal mark
    units: Mapping[str, Collection[str]] = {}  # what may follow a header in brackets, if limited
    # Vague headers, used only where no other header means that column.
    fallbacks: Mapping[str, Iterable[str]] = {}


@dataclass(frozen=True)
class Row:
    table: "Table"
    index: int  # as an editor or a spreadsheet counts
    cells: dict[str, Cell]

    def error(self, cause: str, column: str | None = None) -> InputError:
        place = f", column {shown(self.table.headers[column])}" if column else ""
        return InputError(f"{self.table.source}, row {self.index}{place}: {cause}")

    def has(self, column: str) -> bool:
        return self.cells.get(column, "") != ""

    def text(self, column: str) -> str:
        cell = self.cells[column]
        if cell == "":
            raise self.error("the cell is empty", column)
        if isinstance(cell, float):
            return f"{cell:.15g}"
        if not isinstance(cell, str):
            raise self.error(
                f"the spreadsheet has turned this into a date or a time ({cell}). "
                "Format the column as text and enter it again",
                column,
            )
        return cell

    def number(self, column: str) -> float:
        cell = self.cells[column]
        return cell if isinstance(cell, float) else self.parse_number(self.text(column), column)

    def parse_number(self, text: str, column: str) -> float:
        plain = text.strip().replace("−", "-")
        is_fraction = False
        if _THREE_PLACES.fullmatch(plain):
            if (mark := self.table.decimal_mark(plain[-4])) is None:
                raise self.error(
                    f"{text} is ambiguous: write {plain[:-4]}{plain[-3:]} for the large number, "
                    f"or {plain}0 for the fraction",
                    column,
                )
            is_fraction = mark == plain[-4]
        if not is_fraction and (grouped := _GROUPED.fullmatch(plain)):
            plain = plain.replace(grouped[1], "")
        if not _NUMBER.fullmatch(plain) or not math.isfinite(
            value := float(plain.replace(",", "."))
        ):
            raise self.error(f"{shown(text)} is not a finite number", column)
        return value


class Table:
    """The rows below a header. Blank rows and unknown columns are left out."""

    def __init__(self, sheet: Sheet, header: list[Cell], layout: Layout, path: PathLike) -> None:
        self.source = f"{path}, sheet {sheet.name!r}" if sheet.name else str(path)
        self.delimiter, self._numeric = sheet.delimiter, layout.numeric
        self.positions = {name: found[0] for name, found in _columns(header, layout).items()}
        self.headers = {name: str(header[i]).strip() for name, i in self.positions.items()}
        self.other_headers = [
            str(cell).strip() for i, cell in enumerate(header) if i not in self.positions.values()
        ]
        self.rows: list[Row] = []
        for index, cells in sheet.rows:
            self._add_row(index, [_trimmed(cell) for cell in cells], len(header))
        if not self.rows:
            raise InputError(f"{self.source}: there are no rows below the header")

    def _add_row(self, index: int, cells: list[Cell], width: int) -> None:
        known = {name: cells[i] if i < len(cells) else "" for name, i in self.positions.items()}
        if known == self.headers or all(cell == "" for cell in known.values()):
            return  # a header repeated on a new page, or nothing
        first = next(cell for cell in cells if cell != "")
        if str(first).startswith("#") and not any(cells[1:]):
            return
        if name_key(str(first)) in _SUMMARY_LABELS and known.get("container", "") in ("", first):
            _log.warning("%s, row %d: skipped as a summary row.", self.source, index)
            return
        self.rows.append(row := Row(self, index, known))
        if self.delimiter and any(cells[width:]):
            raise row.error(
                f"{len(cells)} cells under a header of {width}. "
                f"Put quotation marks around a value that holds {self.delimiter!r}"
            )
        if self.delimiter and any("\n" in str(cell) for cell in known.values()):
            raise row.error("a cell runs over several lines. Is a quotation mark left open?")

    def decimal_mark(self, seen: str) -> str | None:
        """The file's, if its other numbers show it. Else a point, where no comma could be meant."""
        if len(self._decimal_marks) == 1:
            return next(iter(self._decimal_marks))
        return "." if not self._decimal_marks and seen == "." and self.delimiter != ";" else None

    @cached_property
    def _decimal_marks(self) -> set[str]:
        cells = (row.cells.get(name) for row in self.rows for name in self._numeric)
        texts = (cell for cell in cells if isinstance(cell, str))
        plain = (
            text for text in texts if _NUMBER.fullmatch(text) and not _THREE_PLACES.fullmatch(text)
        )
        return {mark for text in plain for mark in ".," if mark in text}


def read_table(data: bytes, path: PathLike, layout: Layout, encoding: str | None = None) -> Table:
    """The table under the first row that has the layout's columns."""
    tables, closest = [], (0, "")
    for sheet in sheets_of(data, path, encoding):
        for index, header in islice(sheet.rows, HEADER_SEARCH_ROWS):
            columns = _columns(header, layout)
            if layout.is_enough(columns):
                _require_clear_header(header, columns, layout, f"{path}, row {index}")
                tables.append(Table(sheet, header, layout, path))
                break
            hint = f" Row {index} has only {', '.join(columns)}."
            closest = max(closest, (len(columns), hint), key=lambda entry: entry[0])
        if tables and sheet.delimiter:
            break
    if not tables:
        raise InputError(f"{path}: found no header. It needs {layout.needs}.{closest[1]}")
    if len(tables) > 1:
        raise InputError(f"both {tables[0].source} and {tables[1].source} hold a table: keep one")
    return tables[0]


def _trimmed(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    cell = cell.strip()
    as_formula = re.fullmatch(r'="([^"]*)"', cell)  # how exports protect leading zeros
    return as_formula[1] if as_formula else cell


def _split_unit(header: Cell) -> tuple[str, str]:
    name, unit = re.fullmatch(r"([^(\[]*)(.*)", str(header)[:200], re.DOTALL).groups()  # type: ignore[union-attr]
    return name_key(name), name_key(unit)


def _columns(header: list[Cell], layout: Layout) -> dict[str, list[int]]:
    keys = [_split_unit(cell)[0] for cell in header[:1000]]
    found = {}
    for name, spellings in layout.spellings.items():
        for tier in ([name, *spellings], layout.fallbacks.get(name, ())):
            wanted = set(map(name_key, tier))
            if positions := [i for i, key in enumerate(keys) if key in wanted]:
                found[name] = positions
                break
    return found


def _require_clear_header(
    header: list[Cell], columns: dict[str, list[int]], layout: Layout, place: str
) -> None:
    for name, positions in columns.items():
        first, *others = (header[i] for i in positions)
        if others:
            raise InputError(f"{place}: both {shown(first)} and {shown(others[0])} could be {name}")
        unit = _split_unit(first)[1]
        if unit and name in layout.units and unit not in layout.units[name]:
            expected = next(iter(layout.units[name]))
            raise InputError(f"{place}: column {shown(first)} must be given in {expected}")
