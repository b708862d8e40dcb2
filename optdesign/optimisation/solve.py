"""The way in to the optimiser."""

import threading
from numbers import Real

from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.search import Search
from optdesign.optimisation.zones.search import ZoneSearch
from optdesign.runtime.clock import Clock
from optdesign.runtime.progress import OnProgress
from optdesign.study.errors import InputError
from optdesign.study.study import Study


def optimise(
    study: Study,
    gap: float = 0.001,
    time_limit: float = 60,
    *,
    scope: Scope | None = None,
    start: Evaluated | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """The design of least life-cycle cost within `scope`. A `start` that passes has only to be beaten or proven."""
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise InputError(f"The gap is {gap}. Give a share from 0 to under 1, such as 0.001 for 0.1 %.")
    if not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
    with (clock := Clock(time_limit, cancel)).heeding_ctrl_c():
        return search_for(study, scope or Scope(), gap, clock, progress).run(start)


def search_for(
    study: Study, scope: Scope, gap: float, clock: Clock, progress: OnProgress | None = None
) -> Search | ZoneSearch:
    is_divisible = study.rules.max_pressure_zones > 1 if scope.zones is None else bool(scope.zones)
    return (ZoneSearch if is_divisible else Search)(study, scope, gap, clock, progress)
