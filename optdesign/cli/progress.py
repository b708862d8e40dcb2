"""How a long run is going, on standard error."""

import sys
import threading
import time
from types import TracebackType

from optdesign.cli import streams

_QUIET_S = 1.0
_REDRAW_S = 0.25
_LOG_EVERY_S = 10.0
_BAR_WIDTH = 20


class Progress:
    """One line that is redrawn in a terminal, and repeated now and then in a log. A short run shows nothing.

    with Progress("Sweeping") as progress:
        progress.count(done, total)
    """

    def __init__(self, label: str) -> None:
        self._label, self._detail = label, ""
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> "Progress":
        self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._finished.set()
        self._thread.join()

    def update(self, detail: str) -> None:
        self._detail = detail

    def count(self, done: int, total: int) -> None:
        filled = _BAR_WIDTH * done // max(total, 1)
        self.update(f"[{'#' * filled:<{_BAR_WIDTH}}] {done:,} of {total:,}")

    def bounds(self, best: float | None, lower_bound: float) -> None:
        """The callback of a search."""
        if best is None:
            self.update("no design yet")
        else:
            gap = min(max(best - lower_bound, 0) / (abs(best) or 1), 1)
            self.update(f"best {best:,.0f}, gap {gap * 100:.2f} % (Ctrl-C keeps it)")

    def _show(self) -> None:
        start, drawn = time.monotonic(), 0
        is_live = bool(sys.stderr and sys.stderr.isatty())
        pause_s = _QUIET_S if is_live else _LOG_EVERY_S
        while not self._finished.wait(pause_s):
            line = f"{self._label}, {time.monotonic() - start:.0f} s  {self._detail}".rstrip()
            if is_live:
                line = line[: streams.width() - 1]
                streams.note("\r" + line.ljust(drawn))
                drawn, pause_s = len(line), _REDRAW_S
            else:
                streams.note(line + "\n")
        if drawn:
            streams.note("\r" + " " * drawn + "\r")
