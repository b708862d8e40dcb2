"""Lists and counts, as they stand in a sentence."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any


def joined(phrases: Sequence[str], word: str = "and") -> str:
    """
    >>> joined(["a"]), joined(["a", "b", "c"]), joined(["a", "b"], "or")
    ('a', 'a, b and c', 'a or b')
    """
    return f" {word} ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def abridged(names: Sequence[str], most: int = 4) -> str:
    """Joined, and cut short only if that spares two names or more.

    >>> abridged(list("abc"), 2), abridged(list("abcdef"), 2)
    ('a, b and c', 'a, b and 4 more')
    """
    return first_few(names, most) if len(names) > most + 1 else joined(names)


def first_few(items: Sequence[Any], most: int, text: Callable[[Any], str] = str) -> str:
    """
    >>> first_few("ab", 2), first_few("abc", 2, str.upper)
    ('a, b', 'A, B and 1 more')
    """
    return ", ".join(map(text, items[:most])) + f" and {len(items) - most:,} more" * (len(items) > most)


def counted(counts: Mapping[str, int], between: str = " + ") -> str:
    """
    >>> counted({"a": 2, "b": 1})
    '2 × a + b'
    """
    return between.join(name if count == 1 else f"{count} × {name}" for name, count in counts.items())


def number_of(count: int, noun: str) -> str:
    """
    >>> number_of(1, "day"), number_of(2, "day")
    ('1 day', '2 days')
    """
    return f"{count} {noun}{'s' * (count != 1)}"
