"""A search that starts from a known design, and so has only to beat it or prove it."""

import threading

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.result import Result
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.search import Search
from optdesign.runtime.clock import Clock


class _WarmSearch(Search):
    def __init__(self, start: Evaluation, gap: float, clock: Clock) -> None:
        super().__init__(start.study, Scope(), gap, clock)
        self._incumbent.offer(start)


def improve(start: Evaluation, gap: float, time_limit: float, cancel: threading.Event | None) -> Result:
    """As `optimise`, for the study of `start`. A start that fails a rule is passed over."""
    with (clock := Clock(time_limit, cancel)).heeding_ctrl_c():
        return _WarmSearch(start, gap, clock).run()
