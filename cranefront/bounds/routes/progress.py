"""What a run leaves for the next: its directions, with the best prices, cuts and branches of each.

Prices only steer. The levels are taken on trust, as the file's planes are.
"""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from cranefront.bounds.routes.directions import Branch, Direction
from cranefront.bounds.routes.rows import Prices, Proof, Rows
from cranefront.bounds.routes.subtours import Subtour
from cranefront.plumbing.arrays import Floats
from cranefront.problem.bounds import Plane
from cranefront.problem.objectives import as_rows

_Size = Annotated[FiniteFloat, Field(ge=0)]
_Index = Annotated[int, Field(ge=0)]


class Relaxed(NamedTuple):
    planes: tuple[Plane, ...] = ()
    progress: dict[str, Any] | None = None  # JSON values


Offer = Callable[[Callable[[], Relaxed]], None]


class _SavedDirection(BaseModel):
    point: tuple[_Size, _Size, _Size]
    turns: Annotated[int, Field(ge=0, le=1000)]
    is_settled: bool
    level: FiniteFloat
    rows: list[Annotated[float, Field(ge=-1e9, le=1e9)]]
    late_rows: list[Annotated[float, Field(ge=0, le=1e9)]] = []
    cuts: list[tuple[_Index, _Size]]
    weights: tuple[_Size, _Size, _Size]
    branches: list[tuple[FiniteFloat, list[_Index]]]  # a level, and bans as crane · size + node


class _Saved(BaseModel):
    layout: Literal[1] = 1
    units: tuple[_Size, _Size, _Size]
    cuts: list[tuple[_Index, _Index, str]]  # the nodes as the bits of a hexadecimal number
    aims: list[_SavedDirection]  # the directions, under the key of the first release


class _SavedGrid(BaseModel):
    cut_points: list[tuple[_Size, _Size, _Size]]


def cut_points(saved: Mapping[str, Any] | None) -> Floats:
    """The points at which the grid has found its cuts. Only their planes are kept."""
    try:
        return as_rows(_SavedGrid.model_validate(saved).cut_points)
    except ValidationError:
        return as_rows()


def saved_form(directions: list[Direction], rows: Rows) -> dict[str, Any]:
    begun = [(each, each.proof) for each in directions if each.proof is not None]
    cuts = dict.fromkeys(cut for _, proof in begun for cut in proof.prices.cuts)
    numbers = {cut: number for number, cut in enumerate(cuts)}
    return _Saved(
        units=rows.units.tolist(),
        cuts=[(cut.line, cut.container, _bits(cut.inside)) for cut in cuts],
        aims=[
            _SavedDirection(
                point=direction.point.tolist(),
                turns=min(direction.turns, 1000),
                is_settled=direction.is_settled,
                level=proof.level,
                weights=proof.weights.tolist(),
                branches=[
                    (branch.level, [k * rows.network.size + node for k, node in branch.bans])
                    for branch in direction.branches
                ],
                rows=np.trim_zeros(np.delete(proof.prices.rows, rows.late), "b").round(8).tolist(),
                late_rows=proof.prices.rows[rows.late].round(8).tolist(),
                cuts=[(numbers[cut], round(p, 6)) for cut, p in proof.prices.cuts.items()],
            )
            for direction, proof in begun
        ],
    ).model_dump(mode="json")


def restored(saved: Mapping[str, Any] | None, rows: Rows) -> list[Direction]:
    """The saved directions, with their prices in the units of `rows`. Damaged ones are dropped."""
    try:
        file = _Saved.model_validate(saved)
        cuts = [_cut(rows, *entry) for entry in file.cuts]
        return [_direction(rows, entry, cuts, np.array(file.units)) for entry in file.aims]
    except (ValidationError, ValueError, IndexError):
        return []


def _bits(flags: bytes) -> str:
    return (
        f"{int.from_bytes(np.packbits(np.frombuffer(flags, bool), bitorder='little'), 'little'):x}"
    )


def _cut(rows: Rows, line: int, container: int, bits: str) -> Subtour:
    network, inside = rows.network, int(bits, 16) % 2**rows.network.start  # operations only
    flags = bytes(inside >> node & 1 for node in range(network.size))
    return Subtour(range(network.lines)[line], range(network.containers)[container], flags)


def _direction(rows: Rows, entry: _SavedDirection, cuts: list[Subtour], units: Floats) -> Direction:
    if not (units.all() and np.dot(entry.point, entry.weights) > 0):
        raise ValueError("no objective counts")
    prices = np.zeros(len(rows.demand))
    prices[np.delete(np.arange(len(prices)), rows.late)[: len(entry.rows)]] = entry.rows
    prices[rows.late[: len(entry.late_rows)]] = entry.late_rows
    prices[rows.is_floor] = prices[rows.is_floor].clip(min=0)
    prices[: len(rows.objective_of)] *= (rows.units / units)[rows.objective_of]
    priced = Prices(prices, {cuts[number]: price for number, price in entry.cuts})
    proof = Proof(priced, np.array(entry.weights), entry.level)
    every = range(rows.network.cranes * rows.network.size)
    branches = sorted(
        Branch(level, tuple(divmod(every[ban], rows.network.size) for ban in bans))
        for level, bans in entry.branches
    )
    return Direction(np.array(entry.point), proof, branches, entry.turns, entry.is_settled)
