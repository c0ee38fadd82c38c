"""The flows and the grids as one linear programme. It only suggests prices.

The containers' paths and the arcs' prices, which are most of it, stay out of the matrix.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cranefront.bounds.flows.solving import Flows
from cranefront.bounds.grid.cuts import capacities
from cranefront.bounds.grid.layout import LAYERS, WAITING, Grid
from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.lanes import LANES

# How large each kind of row's duals are beside an arc's prices, and each kind of column's values
# beside a path's. The step sizes follow from these, so they bear only on the speed.
BALANCE, _WALK, _LOAD, _FLOW, _TOTAL = 2.5, 3.0, 0.4, 1.2, 10.0
_COUNT = 7.5


class Programme:
    """Minimise r, with matrix · x ≥ demand, or = demand, and x ≥ 0. The last column is r."""

    def __init__(self, grid: Grid, flows: Flows, steps: Indices, ways: Indices) -> None:
        """steps, ways: their columns in the flows."""
        self.grid, self._entries = grid, list[list[Floats]]()
        self.sizes, self.demand, self.weights = np.empty((3, 0))
        self.is_floor = np.empty(0, bool)
        self.used = self._columns(1, len(grid.tails))
        self.loads = self._columns(grid.containers, 2, len(grid.tails))  # of each riding layer
        own = self._columns(_COUNT, flows.rows.shape[1])
        supply = np.zeros((grid.nodes, LAYERS, math.ceil(grid.containers / LANES) * LANES))
        supply[grid.starts, WAITING, : grid.containers] = 1
        self.balances = self._rows(-supply, BALANCE)
        self._add_walks(own[steps])
        self._add_loads(own[steps])
        self._add_services(own[ways])
        self._add_flows(flows, own)
        rows, columns, amounts = map(np.concatenate, zip(*self._entries, strict=True))
        shape = len(self.demand), len(self.sizes)
        self.matrix = sparse.csr_array((amounts, (rows, columns)), shape).tocoo()

    def _columns(self, size: float, *shape: int) -> Indices:
        first, self.sizes = len(self.sizes), np.append(self.sizes, np.full(shape, size))
        return np.arange(first, len(self.sizes)).reshape(shape)

    def _rows(self, demand: Floats, weight: ArrayLike, is_floor: ArrayLike = True) -> Indices:
        first, self.demand = len(self.demand), np.append(self.demand, demand)
        self.is_floor = np.append(self.is_floor, np.broadcast_to(is_floor, demand.size))
        self.weights = np.append(self.weights, np.broadcast_to(weight, demand.size))
        return np.arange(first, len(self.demand)).reshape(demand.shape)

    def _add(self, rows: ArrayLike, columns: ArrayLike, amounts: ArrayLike = 1.0) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, amounts)])

    def _add_walks(self, steps: Indices) -> None:
        """Each grid has a walk from its start, which makes the steps that the flows count."""
        grid = self.grid
        self.nodes = self._rows(-np.isin(range(grid.nodes), grid.starts).astype(float), _WALK)
        self._add(self.nodes[grid.heads], self.used)
        self._add(self.nodes[grid.tails], self.used, -1)
        self.bundles = self._rows(np.zeros(len(grid.step_of)), _WALK, is_floor=False)
        self._add(self.bundles, steps[grid.step_of])
        self._add(self.bundles.repeat(grid.width), self.used, -1)

    def _add_loads(self, steps: Indices) -> None:
        """The trucks limit the riders on each arc, and those of all grids on each step."""
        grid, arcs = self.grid, np.arange(len(self.used))
        self.arc_loads = self._rows(np.zeros((3, len(arcs))), _LOAD)
        self.step_loads = self._rows(np.zeros((3, len(steps))), _LOAD)
        limits = [(self.arc_loads, self.used, arcs)]
        if len(grid.pairs) > 1:
            limits.append((self.step_loads, steps, grid.step_of.repeat(grid.width)))
        for rows, columns, of_arc in limits:
            self._add(rows, columns, capacities(grid)[:, None])
            self._add(rows[0, of_arc], self.loads, -1)
            self._add(
                rows[1:, of_arc], self.loads[np.array([grid.sides, 1 - grid.sides]), arcs], -1
            )

    def _add_services(self, ways: Indices) -> None:
        """Paths change layers where a container is picked, and end where it is served."""
        grid, balances = self.grid, self.balances
        owned = np.flatnonzero(grid.owners >= 0)
        self._add(balances[grid.tails[owned], WAITING, grid.owners[owned]], self.used[owned], -1)
        i, layer, line = grid.pickups()
        picked = self._columns(1, *line.shape)
        self._add(balances[line, WAITING, i[:, None]], picked, -1)
        self._add(balances[line, layer[:, None], i[:, None]], picked)
        way, i, layer, line = grid.services()
        served, rows = self._columns(1, *line.shape), self._rows(np.zeros(len(way)), _WALK)
        self._add(balances[line, layer[:, None], i[:, None]], served, -1)
        self._add(rows[:, None], served)
        self._add(rows, ways[way], -1)

    def _add_flows(self, flows: Flows, own: Indices) -> None:
        entries, signs = flows.rows.tocoo(), np.where(np.isfinite(flows.row_lower), 1, -1)
        demand = np.where(signs > 0, flows.row_lower, -flows.row_upper)
        is_total = flows.rows[:, flows.objectives].count_nonzero(axis=1) > 0
        weights = np.where(is_total, _TOTAL, _FLOW)
        rows = self._rows(demand, weights, flows.row_lower != flows.row_upper)
        self._add(rows[entries.row], own[entries.col], signs[entries.row] * entries.data)
        self.objectives = self._rows(np.zeros(3), _TOTAL)  # each is at most r times the point's
        self._add(self.objectives, own[flows.objectives], -1)
        self._add(self.objectives, self._columns(_COUNT, 1))
