"""When a search must stop."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Stopped(Exception):
    """The time is up, or the caller has cancelled."""


class Clock:
    """Every loop that could run long calls `check`."""

    def __init__(self, time_limit_s: float, *cancels: threading.Event | None) -> None:
        self._deadline = time.monotonic() + time_limit_s
        self._interrupt = threading.Event()
        self._cancels = [self._interrupt, *filter(None, cancels)]
        self.on_check: Callable[[], None] = lambda: None

    def share(self, of_remaining: float) -> "Clock":
        """A clock that runs out sooner, and is cancelled when this one is."""
        return Clock(self.remaining_s * of_remaining, *self._cancels)

    @property
    def remaining_s(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def stopped_by(self) -> str | None:
        if any(cancel.is_set() for cancel in self._cancels):
            return "interrupt"
        return "time limit" if self.remaining_s <= 0 else None

    def check(self) -> None:
        self.on_check()
        if self.stopped_by:
            raise Stopped

    @contextmanager
    def heeding_ctrl_c(self) -> Iterator[None]:
        """Let a first Ctrl-C cancel the search. A second acts as usual."""
        in_main = threading.current_thread() is threading.main_thread()
        if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def cancel(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self._interrupt.set()

        signal.signal(signal.SIGINT, cancel)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
