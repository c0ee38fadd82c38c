"""The table of completion bounds: the least that finishing costs if nothing ever has to wait.

It has a block for each set of containers begun that its layout tells apart, and in it a cell for
each load on a truck and each position of every crane. A cell holds one count for each direction,
beyond the containers' cheapest ways. docs/proofs/search.md says why the counts are lower bounds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.bits import bit_count
from cranefront.plumbing.compiled import inline
from cranefront.plumbing.lanes import FULL, LANES, Lanes, Rows, first_count, load, repeated, store
from cranefront.problem.tables import RELEASE
from cranefront.search.directions import Directions, are_alike, move_costs
from cranefront.search.moves import Problem
from cranefront.search.table_layout import Layout

UNLOADED = 0


class Completions(NamedTuple):
    """Without `first_cell` there is no table, and finishing is taken to cost nothing more."""

    cells: Rows  # with a single column if all directions are the same
    step: Indices  # this, `begun`, `waiting` and `place` are the layout's
    first_cell: Indices  # [block]
    begun: Indices
    waiting: Indices
    place: Indices
    position: NDArray[np.uint8]  # [block, place]: its rank where a crane may be. Then their count
    unit: Rows  # one row: what a count is worth
    link: Rows  # [(a × 2 + side) × containers + j]: from move a to j's origin (0) or release (1)
    cost: Rows  # [move] of a direct move or a whole relay. Row NONE is FULL


def no_table() -> Completions:
    none, counts = np.zeros(0, np.int64), np.zeros((0, LANES), np.uint16)
    position, unit = np.zeros((0, 0), np.uint8), np.zeros((1, LANES), np.float32)
    return Completions(counts, none, none, none, none, none, position, unit, counts, counts)


def blank_table(problem: Problem, directions: Directions, layout: Layout) -> Completions:
    place, places = layout.place, layout.places
    first_cell = np.concatenate([[0], np.cumsum(layout.cells.astype(np.int64))])
    position = np.empty((len(places), place.max() + 2), np.uint8)
    for rank in range(position.shape[1]):
        position[:, rank] = np.bitwise_count(places & ((1 << rank) - 1))
    link, cost = (
        _links(problem, directions),
        move_costs(problem, directions) + directions.release_cost,
    )
    cost = (cost - directions.least[problem.moves["container"]]).clip(min=0.0)
    longest = np.where(np.isfinite(link), link, 0).max(axis=0) * len(problem.needs)
    unit = np.maximum(longest / FULL, 1e-12).astype(np.float32)
    return Completions(
        cells=np.empty((first_cell[-1], 1 if are_alike(directions) else LANES), np.uint16),
        step=layout.step,
        first_cell=first_cell,
        begun=layout.begun,
        waiting=layout.waiting,
        place=place,
        position=position,
        unit=unit[None],
        link=(link / unit).clip(max=FULL).astype(np.uint16),  # rounded down
        cost=(cost / unit).clip(max=FULL).astype(np.uint16),
    )


@inline
def read(cells: Rows, cell: int) -> Lanes:
    return repeated(cells[np.uint64(cell), 0]) if cells.shape[1] == 1 else load(cells, cell)


@inline
def write(cells: Rows, cell: int, counts: Lanes) -> None:
    if cells.shape[1] == 1:
        cells[np.uint64(cell), 0] = first_count(counts)
    else:
        store(cells, cell, counts)


@inline
def positions_in(table: Completions, block: int) -> int:
    return np.int64(table.position[block, table.position.shape[1] - 1])  # type: ignore[return-value]


@inline
def position_after(table: Completions, block: int, move: int) -> int:
    return np.int64(table.position[block, table.place[move]])  # type: ignore[return-value]


@inline
def load_number(table: Completions, block: int, container: int, picker: int, cranes: int) -> int:
    """Loads are numbered within a block, after UNLOADED."""
    return 1 + bit_count(table.begun[block] & ((1 << container) - 1)) * cranes + picker


def _links(problem: Problem, directions: Directions) -> Floats:
    moves, link, weights = problem.moves, problem.link, directions.of_objective
    real = moves[: link.shape[1]]
    seconds, cranes = link["seconds"].copy(), problem.move_at.shape[2]
    seconds[-cranes:] = (seconds[-cranes:] - problem.origin).clip(min=0.0)
    cost = seconds[..., None] * directions.of_crane[real["crane"]]
    cost += link["empty_travel"][..., None] * weights[1] + link["energy"][..., None] * weights[2]
    cost[moves["crane"][:, None] != real["crane"]] = np.inf
    # The table leaves some releases out of a route, which must never make the route dearer.
    for release in np.flatnonzero(real["kind"] == RELEASE):
        cost = np.minimum(cost, cost[:, release, None] + cost[release])
    by_side = np.full((len(moves), 2, len(problem.needs), LANES), np.inf)
    for index, move in enumerate(real):
        cheapest = by_side[:, int(move["kind"] == RELEASE), move["container"]]
        np.minimum(cheapest, cost[:, index], out=cheapest)
    by_side[np.arange(len(real)), :, real["container"]] = np.inf  # no crane handles one twice
    return by_side.reshape(-1, LANES)
