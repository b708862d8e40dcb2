"""The one place that talks to the solver."""

import math
import threading
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn import generate_standard_repn

from optdesign.optimisation.effort import Effort
from optdesign.physics.air import Array

_LP_OPTIONS = {"output_flag": False, "presolve": "off"}
_MIP_OPTIONS = {
    "output_flag": False,
    "mip_feasibility_tolerance": 1e-8,
    "mip_rel_gap": 0.0,
    # On these small, tight models the heuristic costs more than the whole search.
    "mip_heuristic_run_feasibility_jump": False,
}
_Status = highspy.HighsModelStatus
_NONE_BELOW_CUTOFF = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible, _Status.kObjectiveBound)
_WORK_TO_BUILD, _WORK_PER_STEP = 3e-3, 5e-8
_ONE_AT_A_TIME = threading.Lock()
"""All solves in a process share HiGHS's scheduler."""


@dataclass(frozen=True)
class Outcome:
    bound: float
    """No solution is below this."""
    values: Array | None = None
    reduced_costs: Array | None = None


class Program:
    """A linear model as arrays, to which rows and columns can be added quickly. Its objective is never negative."""

    def __init__(self) -> None:
        self._columns: list[Array] = []
        self._rows: list[Array] = []
        self._entries: list[tuple[Array, Array, Array]] = []
        self._column_count = self._row_count = 0
        self._index: dict[int, int] = {}

    @classmethod
    def of(cls, model: Any, effort: Effort) -> "Program":
        """From a Pyomo model whose objective is `cost`."""
        program, variables = cls(), list(model.component_data_objects(Var))
        program._index = {id(variable): number for number, variable in enumerate(variables)}
        objective, cost = generate_standard_repn(model.cost.expr, quadratic=False), np.zeros(len(variables))
        cost[program.columns(objective.linear_vars)] = objective.linear_coefs
        kinds = np.array([(*variable.bounds, variable.is_binary()) for variable in variables], dtype=float)
        program.add_columns(*_ends(kinds[:, :2]), cost, kinds[:, 2])
        ends, counts, columns, values = [], [], [], []
        for constraint in model.component_data_objects(Constraint):
            effort.check_time()
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            ends.append([None if end is None else end - terms.constant for end in (low, high)])
            counts.append(len(terms.linear_vars))
            columns += [program._index[id(variable)] for variable in terms.linear_vars]
            values += terms.linear_coefs
        rows = program.add_rows(*_ends(np.array(ends, dtype=float)))
        program.add_terms(np.repeat(rows, counts), np.array(columns), np.array(values))
        return program

    def copy(self) -> "Program":
        other = Program()
        vars(other).update({name: each.copy() if isinstance(each, list) else each for name, each in vars(self).items()})
        return other

    @property
    def cost(self) -> Array:
        return np.concatenate([each[2] for each in self._columns])

    def columns(self, variables: Any) -> Array:
        """Where some of the Pyomo model's variables are."""
        return np.array([self._index[id(variable)] for variable in variables], dtype=int)

    def add_columns(self, lower: Any, upper: Any, cost: Any = 0.0, is_whole: Any = False) -> Array:
        self._columns.append(np.array(np.broadcast_arrays(lower, upper, cost, is_whole), dtype=float))
        first, self._column_count = self._column_count, self._column_count + self._columns[-1].shape[1]
        return np.arange(first, self._column_count)

    def add_rows(self, lower: Any, upper: Any) -> Array:
        self._rows.append(np.array(np.broadcast_arrays(lower, upper), dtype=float))
        first, self._row_count = self._row_count, self._row_count + self._rows[-1].shape[1]
        return np.arange(first, self._row_count)

    def add_terms(self, rows: Any, columns: Any, values: Any) -> None:
        """Terms in the same place add up."""
        rows, columns, values = np.broadcast_arrays(rows, columns, values)
        self._entries.append((rows, columns, values))

    def minimise(self, gap: float, cutoff: float, effort: Effort) -> Outcome:
        """Solve to an absolute gap, within the time that is left. Solutions above `cutoff` are of no interest."""
        if cutoff <= 0:
            return Outcome(0.0)
        program = self.copy()
        if cutoff < math.inf:  # as a row, since HiGHS has no cutoff for a search
            cost = self.cost
            program.add_terms(program.add_rows(-np.inf, [1e3]), np.arange(len(cost)), cost * 1e3 / max(cutoff, 1e-3))
        solver = program._solver(
            _MIP_OPTIONS | {"mip_abs_gap": gap}, np.ones(self._column_count, dtype=bool), whole=True
        )
        # The callback lets Python see a Ctrl-C.
        solver.cbMipInterrupt.subscribe(lambda event: effort.is_stopped() and event.interrupt())
        status, info = _run(solver, effort), solver.getInfo()
        if status in _NONE_BELOW_CUTOFF:
            return Outcome(cutoff)
        if status != _Status.kOptimal and not effort.stopped_by:
            raise RuntimeError(f"HiGHS ended with {status.name}")
        is_solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(solver.getSolution().col_value) if is_solved else None
        return Outcome(min(max(info.mip_dual_bound, 0.0), cutoff), values)

    def relaxation(self, barred: Array) -> "Relaxation":
        """Without the whole numbers, and without a mask of columns."""
        return Relaxation(self._solver(_LP_OPTIONS, ~barred, whole=False), ~barred)

    def _solver(self, options: dict[str, Any], kept: Array, whole: bool) -> Any:
        lower, upper, cost, is_whole = np.concatenate(self._columns, axis=1)[:, kept].copy(order="C")
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        used = kept[columns]
        places, each = np.unique(
            (np.cumsum(kept) - 1)[columns[used]] * self._row_count + rows[used], return_inverse=True
        )
        solver: Any = highspy.Highs()
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.passModel(
            len(cost),
            self._row_count,
            len(places),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            cost,
            lower,
            upper,
            *np.concatenate(self._rows, axis=1),
            np.searchsorted(places, np.arange(len(cost)) * self._row_count).astype(np.int32),
            (places % self._row_count).astype(np.int32),
            np.bincount(each, values[used]),
            (is_whole * whole).astype(np.int32),
        )
        return solver


class Relaxation:
    """A linear program that is solved again and again, each time from the last solution."""

    def __init__(self, solver: Any, kept: Array) -> None:
        self._solver, self._kept = solver, np.flatnonzero(kept)
        self._is_open, self._count = np.ones(len(self._kept), dtype=bool), len(kept)
        self.work = _WORK_TO_BUILD
        """A measure of the time taken that does not depend on the machine: about a second on a desktop."""

    def minimise(self, barred: Array, cutoff: float, effort: Effort) -> Outcome:
        """`barred` is a mask of the binary columns that are held at zero."""
        solver, is_open = self._solver, ~barred[self._kept]
        changed = np.flatnonzero(is_open != self._is_open).astype(np.int32)
        solver.changeColsBounds(len(changed), changed, np.zeros(len(changed)), is_open[changed] * 1.0)
        self._is_open = is_open
        solver.setOptionValue("objective_bound", cutoff)
        status = _run(solver, effort)
        self.work += (
            (solver.getInfoValue("simplex_iteration_count")[1] + 15) * (solver.getNumRow() + 300) * _WORK_PER_STEP
        )
        if status in _NONE_BELOW_CUTOFF:
            return Outcome(cutoff)
        if status != _Status.kOptimal:
            solver.clearSolver()
            return Outcome(0.0)
        solution, (values, reduced_costs) = solver.getSolution(), np.zeros((2, self._count))
        values[self._kept], reduced_costs[self._kept] = solution.col_value, solution.col_dual
        return Outcome(min(solver.getObjectiveValue(), cutoff), values, reduced_costs)


def _run(solver: Any, effort: Effort) -> Any:
    with _ONE_AT_A_TIME:
        effort.check_time()
        solver.setOptionValue("time_limit", solver.getRunTime() + min(max(effort.remaining_s, 1e-3), 1e9))
        solver.run()
    if (status := solver.getModelStatus()) == _Status.kTimeLimit:
        effort.stopped_by = effort.stopped_by or "time limit"
    return status


def _ends(pairs: Array) -> tuple[Array, Array]:
    """Lower and upper ends, of which the missing ones come as NaN."""
    return np.fmax(pairs[:, 0], -np.inf), np.fmin(pairs[:, 1], np.inf)
