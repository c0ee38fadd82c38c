"""Planes from the flows: each is a sum of the model's rows, with the solver's duals as factors."""

import copy
import heapq
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from cranefront.bounds.flows.model import build_relaxation
from cranefront.bounds.linear import add_rows, by_interior_points, by_simplex, new_highs
from cranefront.milp.solvers.matrix import Matrix
from cranefront.plumbing.arrays import Flags, Floats
from cranefront.plumbing.watch import Watch
from cranefront.problem.bounds import Plane, plane_of
from cranefront.problem.case import Case


class _Branch(NamedTuple):
    floor: float
    fixed: tuple[tuple[int, int], ...]  # columns and their values
    fractional: int  # a column, or -1 if there is nothing to branch on


class Flows:
    """The model in units of its own, so that the case's units make no difference to the solver."""

    def __init__(self, case: Case, *, with_tours: bool, with_ways: bool = False) -> None:
        self.model = model = build_relaxation(case, with_tours=with_tours, with_ways=with_ways)
        matrix = Matrix(model)
        self.columns = matrix.columns
        self.objectives = matrix.columns([model.Cmax, model.T, model.W])
        is_count = ~np.isin(np.arange(len(matrix.variables)), self.objectives)
        largest = abs(matrix.rows[:, is_count]).max(axis=1).toarray()
        units = (largest[:, None] * (matrix.rows[:, self.objectives].toarray() != 0)).max(axis=0)
        self.units, scale = np.where(units > 0, units, 1.0), np.ones(len(is_count))
        scale[self.objectives] = self.units
        rows = matrix.rows @ sparse.diags_array(scale)
        sizes = abs(rows).max(axis=1).toarray()
        sizes[sizes == 0] = 1
        self.rows = sparse.csr_array(sparse.diags_array(1 / sizes) @ rows)
        self.row_lower, self.row_upper = matrix.row_lower / sizes, matrix.row_upper / sizes
        self._lower, self._upper = matrix.lower, matrix.upper
        self._binaries = np.flatnonzero(matrix.is_integer)
        # No schedule crosses a stretch, or ends at a place, more often than this.
        self._most = is_count * np.minimum(matrix.upper, len(case.containers) + len(case.trucks))

    def with_cuts(self, cuts: list[Floats]) -> "Flows":
        """A copy with more rows that every schedule meets: coefficients, and last their floor."""
        other, rows = copy.copy(self), np.reshape(cuts, (-1, self.rows.shape[1] + 1))
        rows /= np.abs(rows).max(axis=1, initial=1e-9)[:, None]
        other.rows = sparse.vstack([self.rows, sparse.csr_array(rows[:, :-1])], "csr")
        other.row_lower = np.append(self.row_lower, rows[:, -1])
        other.row_upper = np.append(self.row_upper, np.full(len(rows), np.inf))
        return other

    def tangent(self, point: Floats, watch: Watch) -> Plane | None:
        """Minimise r with f ≤ r · point: the plane touches there. Zeros leave objectives out."""
        if watch.should_stop() or not point.any():
            return None
        highs, ratio = self._load(), len(self._lower)
        highs.addCol(1, 0, np.inf, 0, [], [])
        shares = (point / self.units / (point / self.units).max()).clip(min=1e-6)
        for j in np.flatnonzero(point):
            highs.addRow(-np.inf, 0, 2, [self.objectives[j], ratio], [1, -shares[j]])
        if not by_interior_points(highs, watch):  # several times the simplex's speed here
            return None
        return plane_of(*self._sum_of_rows(_duals(highs), point > 0))

    def by_branching(self, objective: int, watch: Watch, splits: float) -> Plane | None:
        """A floor for one objective: the least over the branches, lowest branch first."""
        if watch.should_stop():
            return None
        highs, axis = self._load(), np.arange(3) == objective
        highs.changeColCost(self.objectives[objective], 1)
        columns = self._binaries.astype(np.int32)

        def branch(fixed: tuple[tuple[int, int], ...], floor: float) -> _Branch:
            lower, most = self._lower.copy(), self._most.copy()
            for column, value in fixed:
                lower[column] = most[column] = value
            highs.changeColsBounds(len(columns), columns, lower[columns], most[columns])
            if not (by_simplex if fixed else by_interior_points)(highs, watch):
                return _Branch(floor, fixed, -1)
            weights, level = self._sum_of_rows(_duals(highs), axis, (lower, most))
            doubt = 0.5 - np.abs(np.array(highs.getSolution().col_value)[columns] - 0.5)
            floor = max(floor, level / weights[objective] if weights[objective] else 0)
            return _Branch(
                floor, fixed, columns[doubt.round(6).argmax()] if doubt.max() > 1e-4 else -1
            )

        branches = [branch((), 0.0)]
        while branches[0].fractional >= 0 and len(branches) <= splits:
            floor, fixed, column = heapq.heappop(branches)
            for value in (0, 1):
                heapq.heappush(branches, branch((*fixed, (column, value)), floor))
        return plane_of(axis, branches[0].floor)

    def _load(self) -> highspy.Highs:
        highs = new_highs()
        highs.addVars(len(self._lower), self._lower, self._upper)
        add_rows(highs, self.row_lower, self.row_upper, self.rows)
        return highs

    def _sum_of_rows(
        self, duals: Floats, in_use: Flags, limits: tuple[Floats, Floats] | None = None
    ) -> tuple[Floats, float]:
        """Weights and a level that hold for any duals: every count takes its worst value."""
        lower, most = limits or (self._lower, self._most)
        duals = duals[: len(self.row_lower)]
        sides = np.where(duals > 0, self.row_lower, self.row_upper)
        left_out = self.rows[:, np.array(self.objectives)[~in_use]].count_nonzero(axis=1) > 0
        duals[np.isinf(sides) | left_out] = sides[np.isinf(sides)] = 0
        factors = duals @ self.rows
        level = (duals * sides).sum() - np.maximum(factors * lower, factors * most).sum()
        sizes = np.abs(duals * sides).sum() + ((np.abs(duals) @ abs(self.rows)) * most).sum()
        rounding = 1e-13 * sizes
        return factors[self.objectives].clip(min=0) / self.units, float(level - rounding)


def _duals(highs: highspy.Highs) -> Floats:
    return np.array(highs.getSolution().row_dual)
