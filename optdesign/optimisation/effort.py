"""What a search has found and proven so far, and when it must stop."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from optdesign.evaluation.evaluator import Evaluation

LEEWAY = 1 - 1e-8
"""Every limit is eased by this factor, so that rounding never shuts out a design that the evaluator passes."""
EXACT = 1e-8
"""The relative gap that stands for none."""


class Stopped(Exception):
    """The time is up, or the user has had enough."""


class Effort:
    def __init__(self, gap: float, time_limit_s: float, cancel: threading.Event | None = None) -> None:
        self._cancel = cancel
        self.gap = max(gap, EXACT)
        self.best: Evaluation | None = None
        self.best_cost = math.inf
        self.stopped_by: str | None = None
        self.cancel_solver: Callable[[], None] | None = None
        self.on_tick: Callable[[], None] | None = None
        self._deadline = time.monotonic() + time_limit_s
        self._parent: Effort | None = None

    def trial(self, time_limit_s: float) -> "Effort":
        """An effort that ends at its first design, or when this one is interrupted."""
        trial = Effort(0.5, time_limit_s, self._cancel)
        trial._parent = self
        return trial

    @property
    def is_trial(self) -> bool:
        return self._parent is not None

    @property
    def remaining_s(self) -> float:
        return self._deadline - time.monotonic()

    def is_stopped(self) -> bool:
        if self._cancel and self._cancel.is_set():
            self.stopped_by = (self._parent or self).stopped_by = "interrupt"
        return bool(self.stopped_by)

    def check_time(self) -> None:
        if self.on_tick:
            self.on_tick()
        if self._parent and (self.best or self._parent.stopped_by):
            raise Stopped
        if self.remaining_s <= 0:
            self.stopped_by = self.stopped_by or "time limit"
        if self.is_stopped():
            raise Stopped

    def offer(self, evaluation: Evaluation) -> bool:
        """Keep a design if it passes every rule and is the cheapest yet."""
        is_best = evaluation.ok and evaluation.cost.total < self.best_cost
        if is_best:
            self.best, self.best_cost = evaluation, evaluation.cost.total
        return is_best

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """Let a first Ctrl-C end the search at its next safe point. A second acts as usual."""
        in_main = threading.current_thread() is threading.main_thread()
        if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def stop(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.stopped_by = "interrupt"
            if self.cancel_solver:
                self.cancel_solver()

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
