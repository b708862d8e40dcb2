"""One declaration of each key and column, from which validation, help, templates and docs come."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from optdesign.study.units import Kind

_IN_FULL = {"max": "maximum", "min": "minimum"}


@dataclass(frozen=True)
class Spec:
    """How a field is written by users. Its default and its limits are in SI."""

    key: str
    kind: Kind
    meaning: str
    default: Any = MISSING
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    """The words allowed: the only values of a text, and further values of a quantity."""
    other_kind: Kind | None = None
    """A second kind that the value may have. The field then holds an `Amount`."""
    label: str = ""
    """Its name in a report, where the key's own words would not do."""

    @property
    def title(self) -> str:
        """
        >>> Spec("max_pressure_drop", Kind.RATIO, "", None).title
        'Maximum pressure drop'
        """
        words = [_IN_FULL.get(word, word) for word in self.key.split("_")]
        return self.label or " ".join(words).capitalize()

    @property
    def help(self) -> str:
        """Its meaning, where Markdown is not understood."""
        return self.meaning.replace("`", "")

    @property
    def required(self) -> bool:
        return self.default is MISSING


@dataclass(frozen=True)
class Amount:
    """A value that users may give either outright or as a share of something."""

    value: float
    kind: Kind

    def of(self, whole: Any) -> Any:
        return self.value * whole if self.kind is Kind.RATIO else self.value


def declare(key: str, kind: Kind, meaning: str, default: Any = MISSING, **limits: Any) -> Any:
    """A dataclass field that users write as `key`."""
    return field(default=default, metadata={"spec": Spec(key, kind, meaning, default, **limits)})


def specs(declared: Any) -> Iterator[tuple[str, Spec]]:
    """The attribute name and the declaration of each user-written field of a dataclass."""
    for member in fields(declared):
        if "spec" in member.metadata:
            yield member.name, member.metadata["spec"]
