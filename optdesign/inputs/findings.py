"""The faults and doubts met while reading, gathered so that all are reported at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from optdesign.inputs import limits
from optdesign.study.errors import InputError
from optdesign.study.phrases import first_few

_LONGEST_QUOTE = 80


class Findings:
    """Errors and warnings, each once, in the order met."""

    def __init__(self) -> None:
        self.errors: dict[str, None] = {}
        self.warnings: dict[str, None] = {}

    def error(self, place: str, cause: str) -> None:
        self.errors[f"{place}: {cause}" if place else cause] = None

    def warn(self, place: str, cause: str) -> None:
        self.warnings[f"{place}: {cause}" if place else cause] = None

    def add(self, other: "Findings") -> None:
        self.errors |= other.errors
        self.warnings |= other.warnings

    @contextmanager
    def at(self, place: str = "") -> Iterator[None]:
        """Record an `InputError` as found at `place`, and carry on after the block."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.error(place, problem)

    def raise_errors(self) -> None:
        problems = list(self.errors)
        if (unshown := len(problems) - limits.PROBLEMS_SHOWN) > 1:
            problems[limits.PROBLEMS_SHOWN :] = [f"And {unshown:,} more."]
        if problems:
            raise InputError(*problems)


def quoted(value: object) -> str:
    """A user's text for a message: short, on one line, and with nothing that a terminal would obey."""
    text = str(value)
    text = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"
    return '"' + "".join(letter if letter.isprintable() else " " for letter in text) + '"'


def listed(values: Iterable[object], most: int = 8) -> str:
    """
    >>> listed("abc", most=2)
    '"a", "b" and 1 more'
    """
    return first_few(list(values), most, quoted)
