"""Work in the background, of which only the latest counts."""

import logging
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from optdesign.exploration.running.monitor import Monitor
from optdesign.runtime.progress import Progress
from optdesign.study.errors import Cancelled, InputError

Value = TypeVar("Value")
Post = Callable[[Callable[[], None]], object]
"""Has a function called on the app's own thread. All state changes there, so none needs a lock."""

_log = logging.getLogger(__name__)
_LONGEST_WAIT_S = 0.3
_nothing_urgent = threading.Event()
_nothing_urgent.set()


class _GivingWay(threading.Event):
    """Threads share one interpreter. A search asks often whether it is cancelled, so that is where it gives way."""

    def is_set(self) -> bool:
        _nothing_urgent.wait(_LONGEST_WAIT_S)
        return super().is_set()


@dataclass(frozen=True, eq=False)
class Run(Generic[Value]):
    """How a job stands."""

    value: Value | None = None
    is_stale: bool = False
    """Whether the value is left from earlier work."""
    is_running: bool = False
    progress: Progress | None = None
    problems: tuple[str, ...] = ()

    @property
    def fresh(self) -> Value | None:
        return None if self.is_stale else self.value


class Job(Generic[Value]):
    """Does one piece of work at a time. Starting another cancels the last, and nothing more is heard of that."""

    def __init__(self, post: Post, on_change: Callable[[], None], is_urgent: bool = False) -> None:
        """Other jobs give way while an urgent one runs."""
        self.run: Run[Value] = Run()
        self._post, self._on_change, self._is_urgent = post, on_change, is_urgent
        self._thread = ThreadPoolExecutor(1)
        self._cancel = threading.Event()

    def start(self, work: Callable[[Monitor], Iterable[Value]]) -> None:
        """`work` yields its answer, and may go on to yield better ones."""
        self._supersede(Run(self.run.value, is_stale=True, is_running=True))
        self._thread.submit(self._perform, work, self._cancel)
        self._on_change()

    def stop(self) -> None:
        """Ask the work to end with the best that it has."""
        self._cancel.set()

    def abandon(self) -> None:
        """Cancel the work, and forget its answers."""
        self._supersede(Run())

    def _supersede(self, run: Run[Value]) -> None:
        self._cancel.set()
        self._cancel, self.run = threading.Event() if self._is_urgent else _GivingWay(), run
        self._signal()

    def _signal(self) -> None:
        if self._is_urgent:
            (_nothing_urgent.clear if self.run.is_running else _nothing_urgent.set)()

    def _perform(self, work: Callable[[Monitor], Iterable[Value]], cancel: threading.Event) -> None:
        def tell(**news: Any) -> None:
            self._post(lambda: self._hear(cancel, news))

        problems: tuple[str, ...] = ()
        try:
            monitor = Monitor(lambda progress: tell(progress=progress), cancel)
            monitor.raise_if_cancelled()
            for value in work(monitor):
                tell(value=value, is_stale=False)
        except (Cancelled, KeyboardInterrupt):  # the second is how a run of many searches ends early
            pass
        except InputError as error:
            problems = error.problems
        except Exception as error:
            _log.exception("A fault in optdesign")
            problems = (f"This is a fault in optdesign, not in your input: {error!r}. The terminal has the details.",)
        tell(is_running=False, progress=None, problems=problems)

    def _hear(self, cancel: threading.Event, news: dict[str, Any]) -> None:
        if cancel is self._cancel:
            self.run = replace(self.run, **news)
            self._on_change()
            self._signal()
