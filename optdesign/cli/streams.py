"""Standard output and standard error, whatever their encoding, and even if the reader has gone."""

import codecs
import errno
import os
import shutil
import sys
import unicodedata
from collections.abc import Sequence
from typing import TextIO

_STAND_INS = {"─": "-", "–": "-", "−": "-", "×": "x", "→": "->", "≤": "<=", "≥": ">=", "°": "deg", "·": "-", "⁄": "/"}
_WIDEST = 110


def prepare() -> None:
    codecs.register_error("optdesign", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="optdesign")


def say(text: str) -> None:
    _write(sys.stdout, text)


def note(text: str) -> None:
    """To standard error, which leaves standard output to the result."""
    _write(sys.stderr, text)


def complain(problems: Sequence[str]) -> None:
    lines = ["".join(c if c.isprintable() or c == "\n" else " " for c in problem) for problem in problems]
    if len(lines) == 1:
        note(f"Error: {lines[0]}\n")
    else:
        note(f"Error: {len(lines)} problems.\n" + "".join(f"  - {line}\n" for line in lines))


def width() -> int:
    return max(min(shutil.get_terminal_size().columns, _WIDEST), 60)


def is_interactive() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def has_colour() -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" or not (sys.stdout and sys.stdout.isatty()):
        return False
    # The old Windows console prints colour codes as text.
    return sys.platform != "win32" or "WT_SESSION" in os.environ or "TERM_PROGRAM" in os.environ


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Python flushes again as it exits, so the stream must lead somewhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as EINVAL.
            raise


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    parts = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    text = "".join(_STAND_INS.get(part, part) for part in parts if not unicodedata.combining(part))
    return text.encode("ascii", "replace").decode(), error.end
