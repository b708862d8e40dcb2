"""How a long run is going, on standard error."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from optdesign.cli import streams
from optdesign.runtime.progress import OnProgress, Progress

_QUIET_S = 1.0
_REDRAW_S = 0.25
_LOG_EVERY_S = 10.0
_BAR_WIDTH = 20


@contextmanager
def showing_progress(label: str, verbose: bool = False) -> Iterator[OnProgress | None]:
    """Gives a long call's `progress`. With `verbose` the log is shown instead, which a redrawn line would garble."""
    if verbose:
        with _logging():
            yield None
    else:
        with StatusLine(label) as line:
            yield line.update


@contextmanager
def _logging() -> Iterator[None]:
    logger, handler = logging.getLogger("optdesign"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class StatusLine:
    """One line that is redrawn in a terminal, and repeated now and then in a log. A short run shows nothing."""

    def __init__(self, label: str) -> None:
        self._latest = Progress(label)
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()

    def update(self, progress: Progress) -> None:
        self._latest = progress

    def _show(self) -> None:
        start, drawn = time.monotonic(), 0
        is_live = bool(sys.stderr and sys.stderr.isatty())
        pause_s = _QUIET_S if is_live else _LOG_EVERY_S
        while not self._finished.wait(pause_s):
            latest = self._latest
            line = f"{latest.stage}, {time.monotonic() - start:.0f} s  {_detail(latest)}".rstrip()
            if is_live:
                line = line[: streams.width() - 1]
                streams.note("\r" + line.ljust(drawn))
                drawn, pause_s = len(line), _REDRAW_S
            else:
                streams.note(line + "\n")
        if drawn:
            streams.note("\r" + " " * drawn + "\r")


def _detail(progress: Progress) -> str:
    if progress.done is not None and progress.total:
        filled = _BAR_WIDTH * progress.done // progress.total
        return f"[{'#' * filled:<{_BAR_WIDTH}}] {progress.done:,} of {progress.total:,}"
    if progress.best_cost is None:
        return "" if progress.lower_bound is None else "no design yet"
    gap = "" if progress.gap is None else f", gap {min(progress.gap, 1) * 100:.2f} %"
    return f"best {progress.best_cost:,.0f}{gap}"
