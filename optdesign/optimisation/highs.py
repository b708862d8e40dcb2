"""The one place that talks to the solver."""

import math
import threading
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn import generate_standard_repn

from optdesign.physics.air import Array
from optdesign.runtime.clock import Clock

_MIP_OPTIONS = {
    "mip_feasibility_tolerance": 1e-8,
    "mip_rel_gap": 0.0,
    # On these small, tight models each of these costs more than the whole search.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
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
    work: float = 0.0
    """A measure of the time taken that does not depend on the machine: about a second on a desktop."""


class Program:
    """A linear model as arrays, to which rows and columns can be added quickly.

    Costs go in and come out in money. The solver sees only what each decision adds to its cheapest option, scaled.
    """

    def __init__(self, model: Any, decisions: Sequence[Sequence[Any]], clock: Clock) -> None:
        """From a Pyomo model whose objective is `cost`, and its sets of binaries of which just one is taken."""
        self._columns: list[Array] = []
        self._rows: list[Array] = []
        self._entries: list[tuple[Array, Array, Array]] = []
        self._column_count = self._row_count = 0
        variables = list(model.component_data_objects(Var))
        self._index = {id(variable): number for number, variable in enumerate(variables)}
        objective, cost = generate_standard_repn(model.cost.expr, quadratic=False), np.zeros(len(variables))
        cost[self.columns(objective.linear_vars)] = objective.linear_coefs
        dearest, self._least_cost = cost.max(), 0.0
        for options in map(self.columns, decisions):
            self._least_cost += (least := float(cost[options].min()))
            cost[options] -= least
        self._money_unit = max(self._least_cost, dearest / 1e3, 1e-9) / 1e6
        kinds = np.array([(*variable.bounds, variable.is_binary()) for variable in variables], dtype=float)
        self.add_columns(*_ends(kinds[:, :2]), cost / self._money_unit, kinds[:, 2])
        ends, counts, columns, values = [], [], [], []
        for constraint in model.component_data_objects(Constraint):
            clock.check()
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            ends.append([None if end is None else end - terms.constant for end in (low, high)])
            counts.append(len(terms.linear_vars))
            columns += [self._index[id(variable)] for variable in terms.linear_vars]
            values += terms.linear_coefs
        rows = self.add_rows(*_ends(np.array(ends, dtype=float)))
        self.add_terms(np.repeat(rows, counts), np.array(columns), np.array(values))

    def copy(self) -> "Program":
        other = copy(self)
        other._columns, other._rows, other._entries = self._columns.copy(), self._rows.copy(), self._entries.copy()
        return other

    @property
    def cost(self) -> Array:
        """What each column adds."""
        return np.concatenate([each[2] for each in self._columns]) * self._money_unit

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

    def minimise(
        self, gap: float, cutoff: float, clock: Clock, barred: Any = False, most_nodes: int = 10**9
    ) -> Outcome:
        """Solve to an absolute gap, without a mask of `barred` columns. Nothing above `cutoff` is of interest."""
        if (room := cutoff - self._least_cost) <= 0:
            return Outcome(self._least_cost)
        program, cost = self.copy(), self.cost
        if cutoff < math.inf:  # as a row, since HiGHS has no cutoff for a search
            scale = 1e3 / max(room, 1e-3 * self._money_unit)
            program.add_terms(program.add_rows(-np.inf, [1e3]), np.arange(len(cost)), cost * scale)
        kept = np.logical_not(barred) & (cost <= room)
        options = _MIP_OPTIONS | {"mip_abs_gap": gap / self._money_unit, "mip_max_nodes": min(most_nodes, 10**9)}
        solver = program._solver(options, kept, whole=True)
        # The callback also lets Python see a Ctrl-C.
        solver.cbMipInterrupt.subscribe(lambda event: clock.stopped_by and event.interrupt())
        status, info = _run(solver, clock), solver.getInfo()
        if status in _NONE_BELOW_CUTOFF:
            return Outcome(cutoff, work=_work(solver))
        if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit):
            raise RuntimeError(f"HiGHS ended with {status.name}")
        is_solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = _spread(solver.getSolution().col_value, kept) if is_solved else None
        return Outcome(min(self._money(max(info.mip_dual_bound, 0.0)), cutoff), values, work=_work(solver))

    def minimise_relaxed(self, cutoff: float, clock: Clock, barred: Array) -> Outcome:
        """The linear relaxation. A failure of the solver gives no bound, and does no other harm."""
        options = {"presolve": "off", "objective_bound": (cutoff - self._least_cost) / self._money_unit}
        status = _run(solver := self._solver(options, ~barred, whole=False), clock)
        if status != _Status.kOptimal:
            return Outcome(cutoff if status in _NONE_BELOW_CUTOFF else 0.0, work=_work(solver))
        reduced_costs = _spread(solver.getSolution().col_dual, ~barred) * self._money_unit
        return Outcome(min(self._money(solver.getObjectiveValue()), cutoff), None, reduced_costs, _work(solver))

    def _money(self, objective: float) -> float:
        return self._least_cost + objective * self._money_unit

    def _solver(self, options: dict[str, Any], kept: Array, whole: bool) -> Any:
        lower, upper, cost, is_whole = np.concatenate(self._columns, axis=1)[:, kept].copy(order="C")
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        used, height = kept[columns], self._row_count
        places, each = np.unique((np.cumsum(kept) - 1)[columns[used]] * height + rows[used], return_inverse=True)
        starts = np.searchsorted(places, np.arange(len(cost)) * height)
        matrix = starts.astype(np.int32), (places % height).astype(np.int32), np.bincount(each, values[used])
        form = len(cost), height, len(places), int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        solver: Any = highspy.Highs()
        for name, value in {"output_flag": False, **options}.items():
            solver.setOptionValue(name, value)
        row_ends, integrality = np.concatenate(self._rows, axis=1), (is_whole * whole).astype(np.int32)
        solver.passModel(*form, 0.0, cost, lower, upper, *row_ends, *matrix, integrality)
        return solver


def _spread(values: Sequence[float], kept: Array) -> Array:
    whole = np.zeros(len(kept))
    whole[kept] = values
    return whole


def _work(solver: Any) -> float:
    steps = max(solver.getInfo().simplex_iteration_count, 0)
    return _WORK_TO_BUILD + steps * (solver.getNumRow() + 300) * _WORK_PER_STEP


def _run(solver: Any, clock: Clock) -> Any:
    clock.check()
    while not _ONE_AT_A_TIME.acquire(timeout=0.05):
        clock.check()
    try:
        solver.setOptionValue("time_limit", solver.getRunTime() + min(max(clock.remaining_s, 1e-3), 1e9))
        solver.run()
    finally:
        _ONE_AT_A_TIME.release()
    return solver.getModelStatus()


def _ends(pairs: Array) -> tuple[Array, Array]:
    """Lower and upper ends, of which the missing ones come as NaN."""
    return np.fmax(pairs[:, 0], -np.inf), np.fmin(pairs[:, 1], np.inf)
