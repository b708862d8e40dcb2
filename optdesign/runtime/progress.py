"""What a long call tells its caller as it goes."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """How far a long call has come. A search gives costs, and a run of many steps gives counts."""

    stage: str
    """What is being done, in words."""
    done: int | None = None
    total: int | None = None
    best_cost: float | None = None
    """The life-cycle cost of the best design so far."""
    lower_bound: float | None = None

    @property
    def gap(self) -> float | None:
        """The most that a better design could save, as a share of `best_cost`."""
        if self.best_cost is None or self.lower_bound is None:
            return None
        return max(self.best_cost - self.lower_bound, 0.0) / (self.best_cost or 1.0)


OnProgress = Callable[[Progress], None]
