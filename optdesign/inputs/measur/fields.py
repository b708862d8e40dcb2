"""The values of an export, each with its place in the file and its unit."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from optdesign.inputs.findings import quoted
from optdesign.inputs.text.names import tidy
from optdesign.study.errors import InputError
from optdesign.study.spreadsheets import looks_like_a_value
from optdesign.study.units import UNITS, Kind, in_unit

FIX = "Correct it in MEASUR, and export again."
_LARGEST = 1e9
_LONGEST_NAME = 60
_IMPERIAL_AND_METRIC = {
    Kind.FLOW: ("cfm", "m3/min"),
    Kind.GAUGE_PRESSURE: ("psig", "barg"),
    Kind.ABSOLUTE_PRESSURE: ("psia", "kPaa"),
    Kind.PRESSURE_DIFFERENCE: ("psi", "bar"),
    Kind.VOLUME: ("gal", "m3"),
    Kind.LENGTH: ("ft", "m"),
    Kind.POWER: ("kW", "kW"),
    Kind.RATIO: ("%", "%"),
    Kind.TIME: ("s", "s"),
    Kind.ENERGY_PRICE: ("/kWh", "/kWh"),
    Kind.POWER_PRICE: ("/kW/month", "/kW/month"),
    Kind.EMISSION_FACTOR: ("g/kWh", "g/kWh"),
}


@dataclass(frozen=True)
class Units:
    """The study is written in the export's own units, so that its figures can be checked against MEASUR's screens."""

    is_metric: bool = False

    def of(self, kind: Kind) -> str:
        return _IMPERIAL_AND_METRIC[kind][self.is_metric]

    def number(self, value: float | None, kind: Kind) -> str:
        return "" if value is None else f"{round(in_unit(value, kind, self.of(kind)), 6):.12g}"

    def text(self, value: float, kind: Kind) -> str:
        return f"{self.number(value, kind)} {self.of(kind)}"


@dataclass(frozen=True)
class Field:
    """What is absent is null, as MEASUR leaves an empty box out or writes it as null."""

    value: Any
    file: str
    path: str = ""
    units: Units = Units()

    def __getitem__(self, key: str) -> "Field":
        return replace(self, value=self.entries().get(key), path=f"{self.path}.{key}".lstrip("."))

    def refuse(self, cause: str, fix: str = FIX) -> NoReturn:
        raise InputError(f"{self.file}, {self.path}: {cause} {fix}")

    def entries(self) -> dict[str, Any]:
        return self._as(dict, "a set of keys") or {}

    def items(self) -> list["Field"]:
        values = self._as(list, "a list") or []
        return [replace(self, value=value, path=f"{self.path}[{at}]") for at, value in enumerate(values)]

    def flag(self) -> bool:
        return bool(self._as(bool, "true or false"))

    def text(self) -> str:
        return "".join(filter(str.isprintable, tidy(self._as((str, int), "text") or "")))

    def choice(self, known: Collection[Any]) -> Any:
        if isinstance(self.value, bool | list | dict) or self.value not in known:
            choices = ", ".join(quoted(each) if isinstance(each, str) else str(each) for each in known)
            self.refuse(f"{self._found}, but one of {choices} is needed.")
        return self.value

    def optional(self, kind: Kind | None = None, unit: str = "", least: float = 0.0) -> float | None:
        """In SI, from `unit` or else from the export's unit of that kind."""
        if self.value is None or self.value == "":
            return None
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            self.refuse(f"{self._found}, but a number is needed.")
        if not least <= self.value <= _LARGEST:
            self.refuse(f"{self._found}, but a number from {least:,.0f} to {_LARGEST:,.0f} is needed.")
        return self.value * (UNITS[kind][unit or self.units.of(kind)].scale if kind else 1.0)

    def number(self, kind: Kind | None = None) -> float:
        if (value := self.optional(kind)) is None:
            self.refuse("missing, but a number is needed.")
        return value

    def positive(self, kind: Kind | None = None) -> float:
        if not (value := self.number(kind)):
            self.refuse("0, but a number above 0 is needed.")
        return value

    @property
    def _found(self) -> str:
        if self.value is None:
            return "missing"
        if isinstance(self.value, list | dict):
            return "this is a list" if isinstance(self.value, list) else "this is a set of keys"
        return (
            f"this is the text {quoted(self.value)}" if isinstance(self.value, str) else f"this is {self.value!s:.40}"
        )

    def _as(self, sort: type | tuple[type, ...], wanted: str) -> Any:
        if self.value is not None and not isinstance(self.value, sort):
            self.refuse(f"{self._found}, but {wanted} is needed.")
        return self.value


def distinct_names(names: Iterable[str], sort: str) -> list[str]:
    """Names that serve as ids, headers and keys. MEASUR allows any text, and the same twice.

    >>> distinct_names(["#1 (old)", "C-1", "c1", "", "Total", "May 3"], "Compressor")
    ['Compressor 1 old', 'C-1', 'c1 no 2', 'Compressor', 'Compressor Total', 'Compressor May 3']
    """
    found: dict[str, str] = {}
    for name in names:
        name = tidy(re.sub(r"[^\w -]", " ", name))[:_LONGEST_NAME].strip(" -_")
        # A spreadsheet converts "May 3", and a table's reader skips a row of totals.
        is_total = re.match(r"(?i)(grand |sub ?)?total|sum\b|none$", name)
        if not name[:1].isalpha() or looks_like_a_value(name) or is_total:
            name = f"{sort} {name}".strip()
        own, copy = name, 1
        while (key := re.sub(r"[\W_]", "", own).casefold()) in found:
            own = f"{name} no {(copy := copy + 1)}"
        found[key] = own
    return list(found.values())
