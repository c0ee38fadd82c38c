"""HiGHS, on the matrix of a Pyomo model.

Every solve gets a new HiGHS object. Options and interruptions then cannot leak into the next solve,
and threads can solve side by side, which Pyomo's own interface does not allow.
"""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from milp.solvers.matrix import Answer, Matrix, Query
from yardkit.arrays import Floats
from yardkit.errors import SolverError
from yardkit.watch import Watch

Options = Mapping[str, bool | int | float | str]

# The default relative gap of 1e-4 loses points of a front.
EXACT: Options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# On many small and mostly infeasible subproblems, everything but branching is overhead.
BRANCHING_ONLY: Options = {
    **EXACT,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}

_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)  # the last: a node limit


class Highs:
    """`scale` gives each variable's unit, so that energies in the millions do no harm."""

    def __init__(
        self, matrix: Matrix, options: Options = EXACT, scale: Floats | None = None
    ) -> None:
        self._matrix, self._options = matrix, options
        self._scale = np.ones(len(matrix.variables)) if scale is None else scale
        rows = matrix.rows.copy()
        rows.data *= self._scale[rows.indices]
        # Only a row that defines a scaled variable is divided, by that variable's unit.
        self._row_scale = np.ones(rows.shape[0])
        row_of_entry = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        np.maximum.at(self._row_scale, row_of_entry, self._scale[rows.indices])
        rows.data /= self._row_scale[row_of_entry]
        self._rows = rows

    def solve(self, query: Query, watch: Watch) -> Answer:
        def interrupt_if_asked(event: Any) -> None:
            if watch.should_stop():
                event.interrupt()

        highs = self._load(query)
        highs.setOptionValue("time_limit", watch.remaining)
        highs.cbMipInterrupt.subscribe(interrupt_if_asked)
        highs.cbIpmInterrupt.subscribe(interrupt_if_asked)
        highs.run()
        highs.clearCallbacks()
        return self._answer(highs, query)

    def _load(self, query: Query) -> highspy.Highs:
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **self._options}.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(
                    f"HiGHS {highs.version()} does not take the option {name}={value}"
                )
        matrix, rows, scale = self._matrix, self._rows, self._scale
        status = highs.passModel(
            *(rows.shape[1], rows.shape[0], rows.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(
                query.cost * scale / self._cost_unit(query),
                query.lower / scale,
                query.upper / scale,
            ),
            *(matrix.row_lower / self._row_scale, matrix.row_upper / self._row_scale),
            *(rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data),
            (matrix.is_integer & (not query.relaxed)).astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model: its numbers are too far apart in size")
        for columns, coefficients, upper in query.cuts:
            scaled = np.array(coefficients) * scale[columns]
            highs.addRow(-np.inf, upper, len(columns), np.array(columns, np.int32), scaled)
        return highs

    def _answer(self, highs: highspy.Highs, query: Query) -> Answer:
        status, info = highs.getModelStatus(), highs.getInfo()
        # No objective here is unbounded, so "unbounded or infeasible" means infeasible.
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return Answer("infeasible", np.inf, None)
        if status != Status.kOptimal and status not in _STOPPED:
            raise SolverError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
        values = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(highs.getSolution().col_value) * self._scale
        if query.relaxed or not self._matrix.is_integer.any():
            bound = info.objective_function_value if status == Status.kOptimal else -np.inf
        else:
            bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
        unit, duals = self._cost_unit(query), None
        if query.relaxed and status == Status.kOptimal:
            duals = -unit * np.array(highs.getSolution().row_dual[self._rows.shape[0] :])
        return Answer(
            "optimal" if status == Status.kOptimal else "stopped", bound * unit, values, duals
        )

    def _cost_unit(self, query: Query) -> float:
        return float(np.abs(query.cost * self._scale).max()) or 1.0
