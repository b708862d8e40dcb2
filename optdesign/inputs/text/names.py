"""How names are tidied, matched and ordered."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, time

from optdesign.inputs.findings import quoted
from optdesign.inputs.text.code_pages import other_readings
from optdesign.study.errors import InputError, suggestion

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)
# What a word processor or a spreadsheet's autocorrect makes of typed marks.
TYPED_MARKS = str.maketrans("‐‑‒–—−‘’′“”″⁄", "------'''\"\"\"/")


def tidy(cell: object) -> str:
    """A cell as text on one line, without stray spaces or control characters.

    >>> tidy(" Machine   shop "), tidy(2.0)
    ('Machine shop', '2')
    """
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def folded(name: str) -> str:
    """What two spellings of one name have in common: case and spacing do not count.

    >>> folded("Machine  Shop") == folded("machineshop"), folded("bay 1 1") == folded("bay 11")
    (True, False)
    """
    return re.sub(r"(?<!\d) | (?!\d)", "", unicodedata.normalize("NFKC", tidy(name).translate(TYPED_MARKS)).casefold())


def natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts "pipe 2" before "pipe 10"."""
    parts = re.split(r"0*([0-9]+)", name.casefold())
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)], name


def column_letters(index: int) -> str:
    """As a spreadsheet heads the column that is counted from 0.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Names:
    """Known names of one `sort`, such as "node", to be found however they are spelled."""

    def __init__(self, sort: str, names: Iterable[str]) -> None:
        self.sort = sort
        self._spellings = {folded(name): name for name in names}
        self._suggestions_left = 100

    def get(self, name: str) -> str | None:
        if (known := self._spellings.get(key := folded(name))) is not None:
            return known
        others = key.replace("aluminum", "aluminium"), *map(folded, other_readings(name))
        return next(filter(None, map(self._spellings.get, others)), None)

    def find(self, name: str) -> str:
        if (known := self.get(name)) is not None:
            return known
        # Each suggestion searches every name, and only the first few errors are shown.
        self._suggestions_left -= 1
        mend = suggestion(name[:200], self._spellings.values()) if self._suggestions_left >= 0 else ""
        raise InputError(f"no {self.sort} {quoted(name)}.{mend}")
