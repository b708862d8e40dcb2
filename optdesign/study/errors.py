"""What a call raises: for bad input, with its place, its cause and its mend; and when it is cancelled."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. `problems` holds one sentence for each fault found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Cancelled(Exception):
    """The caller set its `cancel` event, and the work done so far is no answer."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an error: the nearest known word, or the choices when they are few.

    >>> suggestion("clening room", ["cleaning room", "machine shop"])
    ' Did you mean "cleaning room"?'
    """
    spellings = {name.casefold(): name for name in known}
    if nearest := get_close_matches(word.casefold(), spellings, n=1):
        return f' Did you mean "{spellings[nearest[0]]}"?'
    if 0 < len(spellings) <= 16:
        return " Choose from " + ", ".join(f'"{name}"' for name in spellings.values()) + "."
    return ""
