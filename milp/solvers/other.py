"""Any other solver that Pyomo can drive."""

import logging
import math

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from milp.solvers.matrix import Answer, Matrix, Query
from yardkit.errors import InputError, SolverError
from yardkit.watch import Watch

# Each family of solvers has its own names for the relative gap and the time limit.
_OPTION_NAMES = {
    "cbc": ("ratioGap", "seconds"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "highs": ("mip_rel_gap", "time_limit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "maxtime"),
}
# What "optimal" is taken to prove from a solver whose gap cannot be set to 0: the usual default.
_UNKNOWN_GAP = 1e-4


def require_solver(name: str) -> None:
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # Pyomo logs a traceback for a name it does not know
    try:
        available = pyo.SolverFactory(name).available(exception_flag=False)
    except Exception:  # the interfaces fail in many ways of their own
        available = False
    finally:
        logger.setLevel(level)
    if not available:
        raise InputError(f"Pyomo finds no solver named {name!r} on this machine")


class PyomoSolver:
    """Puts each query into a copy of the model. One thread at a time."""

    def __init__(self, matrix: Matrix, name: str) -> None:
        require_solver(name)
        self._name = name
        self._option_names = next((v for k, v in _OPTION_NAMES.items() if k in name), None)
        self._model = matrix.model.clone(memo={id(matrix.model.data): matrix.model.data})
        self._variables = list(self._model.component_data_objects(pyo.Var))
        self._is_integer = matrix.is_integer
        for objective in self._model.component_objects(pyo.Objective):
            objective.deactivate()

    def solve(self, query: Query, watch: Watch) -> Answer:
        self._pose(query)
        solver = pyo.SolverFactory(self._name)
        if self._option_names is not None:
            gap, seconds = self._option_names
            solver.options[gap] = 0
            if watch.remaining < math.inf:
                solver.options[seconds] = math.ceil(watch.remaining)
        try:
            results = solver.solve(self._model, load_solutions=False)
        except Exception as error:  # as above
            if watch.should_stop():
                return Answer("stopped", -np.inf, None)
            raise SolverError(f"solver {self._name} failed: {error}") from None
        condition = results.solver.termination_condition
        if condition in (
            TerminationCondition.infeasible,
            TerminationCondition.infeasibleOrUnbounded,
        ):
            # Some solvers also say this when they are stopped early.
            return (
                Answer("stopped", -np.inf, None)
                if watch.should_stop()
                else Answer("infeasible", np.inf, None)
            )
        if condition != TerminationCondition.optimal:
            if watch.should_stop() or condition == TerminationCondition.maxTimeLimit:
                return Answer("stopped", -np.inf, None)
            raise SolverError(f"solver {self._name} ended with the status {condition}")
        self._model.solutions.load_from(results)
        values = np.array([variable.value or 0.0 for variable in self._variables])
        trusted = 1 if self._option_names is not None else 1 - _UNKNOWN_GAP
        return Answer("optimal", float(query.cost @ values) * trusted, values)

    def _pose(self, query: Query) -> None:
        model, variables = self._model, self._variables
        bounds = zip(
            variables, query.lower.tolist(), query.upper.tolist(), self._is_integer, strict=True
        )
        for variable, lower, upper, is_integer in bounds:
            variable.domain = pyo.Integers if is_integer and not query.relaxed else pyo.Reals
            variable.bounds = (lower, upper)
            if not variable.fixed:
                variable.set_value(None)
        model.del_component("query")
        model.query = pyo.Block()
        cost = sum(float(query.cost[j]) * variables[j] for j in np.flatnonzero(query.cost))
        model.query.objective = pyo.Objective(expr=cost)
        model.query.cuts = pyo.ConstraintList()
        for columns, coefficients, upper in query.cuts:
            terms = (c * variables[j] for j, c in zip(columns, coefficients, strict=True))
            model.query.cuts.add(sum(terms) <= upper)
