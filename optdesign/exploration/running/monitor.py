"""The caller of a long run: told how it is going, and able to cancel it."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optdesign.evaluation.result import Result
from optdesign.runtime.progress import OnProgress, Progress
from optdesign.study.errors import Cancelled, InputError
from optdesign.study.study import Study

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Monitor:
    progress: OnProgress | None = None
    cancel: threading.Event | None = None

    def __post_init__(self) -> None:
        if not (self.progress is None or callable(self.progress)):
            raise InputError(f"progress is {self.progress!r}. Give a function that takes an optdesign.Progress.")
        if not (self.cancel is None or hasattr(self.cancel, "is_set")):
            raise InputError(f"cancel is {self.cancel!r}. Give a threading.Event, and set it to cancel.")

    def begin(self, stage: str, total: int | None = None) -> None:
        """Start a stage, of `total` steps if they can be counted. Raises `Cancelled` if the caller has had enough."""
        self.raise_if_cancelled()
        _log.info("%s", stage)
        if self.progress:
            self.progress(Progress(stage, None if total is None else 0, total))

    def begin_in_percent(self, stage: str) -> Callable[[float], None]:
        """Start a stage of very many steps. Gives the function to call after each, with the share that is done."""
        self.begin(stage, 100)
        told = 0

        def step(share: float) -> None:
            nonlocal told
            if (percent := int(100 * share)) > told:
                told = percent
                self.count(stage, percent, 100)
            self.raise_if_cancelled()

        return step

    def count(self, stage: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(Progress(stage, done, total))

    def raise_if_cancelled(self) -> None:
        if self.cancel and self.cancel.is_set():
            raise Cancelled

    def optimise(self, study: Study, gap: float, time_limit: float, diagnose: bool = True, **options: Any) -> Result:
        """One search of many. A search absorbs an interrupt, which is raised again here so that it ends the rest."""
        from optdesign.exploration.diagnosis import optimise_or_diagnose
        from optdesign.optimisation.solve import optimise

        result = (optimise_or_diagnose if diagnose else optimise)(study, gap, time_limit, cancel=self.cancel, **options)
        self.raise_if_cancelled()
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return result
