"""The one place that talks to the solver."""

import logging
import math
import threading
from dataclasses import dataclass
from typing import Any

from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from optdesign.optimisation.effort import Effort

_OPTIONS = {
    "mip_feasibility_tolerance": 1e-8,
    # On these small, tight models the heuristic costs more than the whole search.
    "mip_heuristic_run_feasibility_jump": False,
    "output_flag": False,
}
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
# Pyomo redirects the process's output while it solves, and highspy runs one solve at a time.
_ONE_AT_A_TIME = threading.Lock()
# A cancelled solve is logged as an unknown status, on standard output.
logging.getLogger(Highs.__module__).addFilter(lambda record: "unhandled status" not in record.getMessage())


@dataclass(frozen=True)
class Outcome:
    bound: float
    """No solution is below this. Infinite if there is none."""
    solved: bool
    """Whether the model's variables now hold a solution."""


def minimise(model: Any, absolute_gap: float, effort: Effort) -> Outcome:
    """Solve a model whose objective is never negative, within the time that is left."""
    with _ONE_AT_A_TIME:
        effort.check_time()
        solver = Highs()
        solver.set_instance(model)
        effort.check_time()
        effort.cancel_solver = solver._solver_model.cancelSolve
        try:
            results = solver.solve(
                model,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
                auto_updates=dict.fromkeys(solver.config.auto_updates, False),
                time_limit=min(max(effort.remaining_s, 1e-3), 1e9),
                rel_gap=0.0,
                abs_gap=absolute_gap,
                solver_options=_OPTIONS,
            )
        finally:
            effort.cancel_solver = None
    if results.termination_condition in _INFEASIBLE:
        return Outcome(math.inf, False)
    if results.termination_condition is TerminationCondition.maxTimeLimit:
        effort.stopped_by = effort.stopped_by or "time limit"
    elif results.termination_condition is not TerminationCondition.convergenceCriteriaSatisfied:
        effort.check_time()
        raise RuntimeError(f"HiGHS ended with {results.termination_condition.name}")
    if solved := results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    return Outcome(max(results.objective_bound or 0.0, 0.0), solved)
