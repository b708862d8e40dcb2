"""What every part of the schedule gives to reports."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from optdesign.study.units import Kind, quantity_text


@dataclass(frozen=True)
class Line:
    """One figure. `value` is always a finite number, in SI."""

    section: str
    label: str
    value: float
    kind: Kind
    note: str = ""
    rough: bool = False
    """An estimate that deserves no more than three figures, however large."""

    def text(self, units: str) -> str:
        """The value with its unit. Pressure levels get a further digit, so that a budget is seen to add up."""
        return quantity_text(self.value, self.kind, units, 4 if self.kind is Kind.GAUGE_PRESSURE else 3)


class Part(ABC):
    @abstractmethod
    def to_json(self) -> Any:
        """Plain values, in the units that the keys name."""

    @abstractmethod
    def lines(self, units: str) -> Iterator[Line]: ...

    def warnings(self, units: str) -> Iterator[str]:
        return iter(())
