"""Finding good prices, by solving the programme roughly. Nothing here bears on a cut's truth."""

import numpy as np

from cranefront.bounds.grid.cuts import Prices, capacities
from cranefront.bounds.grid.layout import LAYERS, WAITING
from cranefront.bounds.grid.programme import BALANCE, Programme
from cranefront.bounds.grid.steps import Iterate, Terms, advance
from cranefront.plumbing.arrays import Floats
from cranefront.plumbing.watch import Watch

PERIOD = 200  # steps between restarts
_CHUNK = 10  # steps between looks at the watch
_WORTH = 3.0  # of the point, for each container
# The duals' steps over the values': at first, and then over the ratio of prices to paths in size.
_FIRST_WEIGHT, _WEIGHT = 10.0, 0.5
_NO_LIMIT = -1e6


class Pricing:
    """Halpern's iteration on reflected steps, with restarts. A new point starts from the last."""

    def __init__(self, programme: Programme) -> None:
        self._programme, grid, matrix = programme, programme.grid, programme.matrix
        # Pock and Chambolle's step sizes, with the paths and prices that the matrix leaves out.
        column_sums, row_sums = programme.weights @ abs(matrix), abs(matrix) @ programme.sizes
        column_sums[programme.used] += grid.containers
        degrees = np.bincount(np.append(grid.tails, grid.heads), minlength=grid.nodes)
        row_sums[programme.balances] += degrees[:, None, None]
        path_sum = 1 + 2 * BALANCE + column_sums[programme.loads].max(initial=0)
        reals = {
            "entries": matrix.data,
            "demand": programme.demand,
            "floors": np.where(programme.is_floor, 0, -np.inf),
            "column_steps": programme.sizes / column_sums.clip(min=1),
            "row_steps": programme.weights / np.where(row_sums > 0, row_sums, 1),
            "other_steps": np.array([1 / path_sum, 1 / (LAYERS + 1)]),
        }
        (rows, columns), arcs, lanes = matrix.shape, len(grid.tails), programme.balances.shape[2]
        zeros = {"costs": columns, "ahead": columns, "lack": rows, "paid": arcs}
        reals |= {
            name: np.zeros(size) for name, size in (zeros | {"lanes": LAYERS * lanes}).items()
        }
        self._terms = Terms(
            rows=matrix.row.astype(np.uint32),
            columns=matrix.col.astype(np.uint32),
            tails=grid.tails,
            heads=grid.heads,
            owners=grid.owners,
            **{name: part.astype(np.float32) for name, part in reals.items()},
        )
        shapes = columns, rows, (arcs, LAYERS * lanes), (arcs, lanes)
        self._now, self._anchor = (
            Iterate._make(np.zeros(shape, np.float32) for shape in shapes) for _ in range(2)
        )
        self._weight = 1.0
        self._reweigh(_FIRST_WEIGHT)

    def aim_at(self, point: Floats) -> None:
        """Minimise r with f ≤ r · point, in the flows' units. Zeros leave objectives out."""
        programme, terms = self._programme, self._terms
        terms.entries[terms.columns == len(terms.costs) - 1] = point / point.max()
        terms.costs[-1] = _WORTH * programme.grid.containers / point.max()
        terms.demand[programme.objectives] = np.where(point > 0, 0, _NO_LIMIT)

    def run(self, watch: Watch) -> None:
        """One period."""
        for anchor, now in zip(self._anchor, self._now, strict=True):
            anchor[:] = now
        pull = 1 / np.arange(2, PERIOD + 2)
        blends = np.column_stack([2 - 2 * pull, pull - 1, pull]).astype(np.float32)
        for first in range(0, PERIOD, _CHUNK):
            chunk, is_last = blends[first : first + _CHUNK], first + _CHUNK >= PERIOD
            if is_last := is_last or watch.should_stop():
                chunk[-1] = 1, 0, 0
            advance(self._terms, self._now, self._anchor, chunk)
            if is_last:
                break
        paths, prices = (float(np.einsum("ij,ij->", part, part)) for part in self._now[2:])
        if paths > 0 and prices > 0:
            wanted = _WEIGHT * (prices / paths) ** 0.5
            self._reweigh(float(np.clip((wanted / self._weight) ** 0.5, 0.5, 2)))

    def _reweigh(self, factor: float) -> None:
        self._weight *= factor
        self._terms.column_steps[:] /= factor
        self._terms.row_steps[:] *= factor
        self._terms.other_steps[:] *= [1 / factor, factor]

    def prices(self) -> Prices:
        """Each arc's are made to add up to what it can afford, as a bundle's dearest counts."""
        programme, grid = self._programme, self._programme.grid
        duals = np.nan_to_num(self._now.duals).astype(float)
        paths = np.nan_to_num(self._now.prices[:, : grid.containers]).astype(float).clip(min=0)
        arc_loads, step_loads, nodes = (
            duals[rows].clip(min=0)
            for rows in (programme.arc_loads, programme.step_loads, programme.nodes)
        )
        own = duals[programme.balances[grid.tails, WAITING, grid.owners]] * (grid.owners >= 0)
        means = duals[programme.bundles].repeat(grid.width) + nodes[grid.tails] - nodes[grid.heads]
        means = (means + own).clip(min=0)
        spent = paths.sum(axis=1) + capacities(grid) @ arc_loads
        share = np.minimum(means / spent.clip(min=1e-12), 1)
        paths *= share[:, None]
        paths += (means - share * spent).clip(min=0)[:, None] / grid.containers
        return Prices(paths, arc_loads * share, step_loads, nodes)
