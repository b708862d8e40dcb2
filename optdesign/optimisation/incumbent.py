"""The best design so far, and what has been proven about all that was set aside."""

import logging
import math

from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.physics.air import Array
from optdesign.study.study import Study

_log = logging.getLogger(__name__)
_EXACT = 1e-8
"""The relative gap that stands for none."""


class Incumbent:
    def __init__(self, gap: float, ceiling: float = math.inf) -> None:
        self.gap = max(gap, _EXACT)
        self.evaluation: Evaluated | None = None
        self.cost = ceiling
        self.closed_bound = math.inf
        """No design that the search has set aside costs less."""
        self.doubts: list[str] = []
        """Where the evaluator has contradicted the search, in sentences."""
        self.has_true_bounds = True

    @property
    def cutoff(self) -> float:
        """What costs this much is not worth finding. It is just inside the gap, so that rounding keeps it there."""
        return self.cost * (1 - 0.99 * self.gap)

    def offer(self, evaluation: Evaluated) -> bool:
        """Keep a design if it passes every rule and is the cheapest yet."""
        is_best = evaluation.ok and evaluation.cost.total < self.cost
        if is_best:
            self.evaluation, self.cost = evaluation, evaluation.cost.total
            _log.info("New incumbent at %.2f: %s", self.cost, dict(evaluation.design.compressors))
        return is_best

    def close(self, bound: float) -> None:
        """Set aside some designs, none of which costs less than `bound`."""
        self.closed_bound = min(self.closed_bound, bound)

    def prune(self, bounds: Array, cutoff: Array | float) -> Array:
        """Which bounds are below the cutoff. The others are set aside."""
        is_open = bounds < cutoff
        self.close(float(bounds.min(where=~is_open, initial=math.inf)))
        return is_open

    def doubt(self, reason: str, bound: float | None) -> None:
        """Claim no more than `bound`, or with `None` no bound at all."""
        if reason not in self.doubts:
            _log.info("%s", reason)
            self.doubts.append(reason)
        self.has_true_bounds &= bound is not None
        self.close(bound or 0.0)

    def result(self, study: Study, bound: float, stopped_by: str | None) -> Result:
        """Given what is proven of all that is open or closed."""
        if self.evaluation is None and math.isinf(bound):
            return Result(study=study, status="infeasible")
        is_proven = self.has_true_bounds and bound >= self.cost * (1 - self.gap)
        return Result(
            study=study,
            status="timeout" if self.evaluation is None else "optimal" if is_proven else "feasible",
            evaluation=self.evaluation,
            lower_bound=bound if self.has_true_bounds else None,
            stopped_by=stopped_by,
            doubts=tuple(self.doubts),
        )
