"""What any prices on the grids' arcs prove: a cut in the steps and the ways."""

from typing import NamedTuple

import numpy as np

from cranefront.bounds.grid.layout import LAYERS, WAITING, Grid
from cranefront.bounds.grid.steps import shorten
from cranefront.plumbing.arrays import Floats

_ROUNDING = 1e-9  # of each sum's terms


class Prices(NamedTuple):
    """None is negative. The three limits on a load are those of `capacities`."""

    paths: Floats  # [arc, container]
    arc_loads: Floats  # [limit, arc]
    step_loads: Floats  # [limit, step]
    nodes: Floats


class Cut(NamedTuple):
    """Every schedule has steps · (how often it makes each) − ways · (1 for each of its) ≥ level."""

    steps: Floats
    ways: Floats
    level: float


def capacities(grid: Grid) -> Floats:
    """While a gantry moves: all riders, those that it has picked, and those that it releases."""
    return grid.trucks - np.array([0.0, 1.0, 1.0])


def cut_of(grid: Grid, prices: Prices) -> Cut:
    labels = _cheapest_paths(grid, prices) * (1 - _ROUNDING)
    ways = np.zeros(len(grid.ways))
    way, i, layer, line = grid.services()
    np.add.at(ways, way, labels[layer[:, None], line, i[:, None]].min(axis=1))
    # The path of a container that is moved directly ends at its own arc.
    own = np.where(grid.owners >= 0, labels[WAITING, grid.tails, grid.owners], 0)
    offered = prices.paths.sum(axis=1) + capacities(grid) @ prices.arc_loads
    worth = (offered + prices.nodes[grid.heads]) * (1 + _ROUNDING) - prices.nodes[grid.tails] - own
    steps = capacities(grid) @ prices.step_loads * (1 + _ROUNDING)
    np.add.at(steps, grid.step_of, worth.reshape(-1, grid.width).max(axis=1))
    return Cut(steps, ways, -float(prices.nodes[grid.starts].sum()) * (1 + _ROUNDING))


def _cheapest_paths(grid: Grid, prices: Prices) -> Floats:
    """[layer, node, container]. A path never takes its own container's direct move."""
    costs, owned = prices.paths.copy(), np.flatnonzero(grid.owners >= 0)
    costs[owned, grid.owners[owned]] = np.inf
    loads = prices.arc_loads + prices.step_loads[:, grid.step_of.repeat(grid.width)]
    labels = np.full((LAYERS, grid.nodes, grid.containers), np.inf)
    labels[WAITING, grid.starts] = 0
    shorten(labels[WAITING], grid.tails, grid.heads, costs, np.zeros(len(costs)))
    i, layer, line = grid.pickups()
    labels[layer[:, None], line, i[:, None]] = labels[WAITING, line, i[:, None]]
    for picker in (0, 1):
        tolls = loads[0] + np.where(grid.sides == picker, loads[1], loads[2])
        shorten(labels[1 + picker], grid.tails, grid.heads, costs, tolls)
    return labels
