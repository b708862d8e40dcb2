"""Searches for the best design of many studies. None is made twice, and each is saved as it ends."""

import hashlib
import json
import logging
import math
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from optdesign import __version__
from optdesign.evaluation.zones import evaluated
from optdesign.exploration.running.monitor import Monitor
from optdesign.exploration.running.worker import Failure
from optdesign.exploration.running.workers import Workers
from optdesign.exploration.variants import for_worker
from optdesign.study.design import Design, Zone
from optdesign.study.errors import InputError
from optdesign.study.files import write_whole
from optdesign.study.study import Study

_log = logging.getLogger(__name__)

SAVED_FOLDER = "saved-runs"
FINE_GAP = 1e-6
_FINE_SHARE = 0.25
"""Of the time limit, that a search may spend on closing the fine gap before it settles for the gap asked for."""


@dataclass(frozen=True)
class Answer:
    """The outcome of a search. `status` is that of `solve`, or "error"."""

    status: str
    design: Design | None = None
    total: float | None = None
    lower_bound: float | None = None
    reasons: tuple[str, ...] = ()
    is_final: bool = False
    """Whether more time, or another try, would give the same."""

    def __str__(self) -> str:
        return self.status if self.total is None else f"{self.status}, cost {self.total:,.0f}"


class Searches:
    def __init__(self, workers: Workers, gap: float, time_limit: float, out: Path | None) -> None:
        if not 0 <= gap < 1:
            raise InputError(f"The gap is {gap}. Give a share from 0 to under 1, such as 0.001 for 0.1 %.")
        if not time_limit > 0:
            raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
        self._workers, self.gap, self._time_limit = workers, float(gap), time_limit
        self._folder = out and out / SAVED_FOLDER
        self._answers: dict[str, Answer] = {}
        self._waiting: dict[str, list[Callable[[Answer], None]]] = {}
        self.solved = self.resumed = 0
        self.warnings: list[str] = []

    def ask(self, study: Study, then: Callable[[Answer], None], fine: bool = False) -> None:
        """`then` gets the answer now if it is known, or else during the workers' `wait`.

        A `fine` search tries for `FINE_GAP`, so that its bound can serve other studies.
        """
        key = hashlib.sha256(repr((__version__, study.origin.digest, self.gap, fine)).encode()).hexdigest()[:32]
        if key not in self._answers and key not in self._waiting and (saved := self._saved(key, study)):
            self._answers[key] = saved
            self.resumed += 1
            _log.info("Resumed a saved search: %s", saved)
        if key in self._answers:
            then(self._answers[key])
        elif key in self._waiting:
            self._waiting[key].append(then)
        else:
            self._waiting[key] = [then]
            job = for_worker(study), self.gap, self._time_limit, fine, self._workers.job_monitor
            self._workers.run(search, *job, then=partial(self._finish, key))

    def _finish(self, key: str, answer: Answer | Failure) -> None:
        if isinstance(answer, Failure):
            answer = Answer("error", reasons=(answer.reason,))
        self._answers[key] = answer
        self.solved += 1
        _log.info("Search %d ended: %s", self.solved, answer)
        if self._folder and answer.is_final:
            try:
                write_whole(self._folder / f"{key}.json", json.dumps(asdict(answer)))
            except InputError as error:
                self._folder = None
                self.warnings.append(f"Runs could not be saved for resuming. {error}")
        for then in self._waiting.pop(key):
            then(answer)

    def _saved(self, key: str, study: Study) -> Answer | None:
        """A saved answer, unless its file is damaged or its design no longer has the cost that was saved."""
        if not self._folder:
            return None
        try:
            answer = Answer(**json.loads((self._folder / f"{key}.json").read_bytes()))
            if answer.status == "infeasible":
                return Answer("infeasible", reasons=tuple(map(str, answer.reasons)), is_final=True)
            design = _design(Design, answer.design)
            evaluation = evaluated(study, design)
            total, bound = evaluation.cost.total, float(answer.lower_bound)  # type: ignore[arg-type]
            is_sound = evaluation.ok and math.isclose(total, answer.total or 0) and bound <= total * (1 + 1e-9)
        except (OSError, ValueError, TypeError, LookupError, AttributeError, InputError):
            return None
        return Answer("optimal", design, total, bound, is_final=True) if is_sound else None


def search(study: Study, gap: float, time_limit: float, fine: bool, monitor: Monitor) -> Answer:
    """A worker's job."""
    start = time.monotonic()
    result = None
    if fine and gap > FINE_GAP:
        result = monitor.optimise(study, FINE_GAP, _FINE_SHARE * time_limit)
        if result.status == "feasible" and (result.gap or 0) <= gap:
            result = replace(result, status="optimal")
    if result is None or (result.stopped_by == "time limit" and result.status != "optimal"):
        result = monitor.optimise(study, gap, max(time_limit - (time.monotonic() - start), time_limit / 2))
    reasons = tuple(result.reasons)
    if result.status == "timeout":
        reasons = ("The time limit passed before any design was found.",)
    elif result.status == "feasible":
        cause = "The time limit passed" if result.stopped_by else "The search ended"
        reasons = (f"{cause} before this design was proven the best.",)
    is_final = result.status == "optimal" or (result.status == "infeasible" and not result.stopped_by)
    return Answer(result.status, result.design, result.cost.get("total"), result.lower_bound, reasons, is_final)


def _design(kind: type[Design], saved: Any) -> Design:
    """From its fields as JSON has them."""
    fields: dict[str, Any] = {name: tuple(each) if isinstance(each, list) else each for name, each in saved.items()}
    fields["zones"] = {name: _design(Zone, zone) for name, zone in saved.get("zones", {}).items()}
    return kind(**fields)
