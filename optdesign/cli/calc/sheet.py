"""One calculation's sheet: the inputs as read, the formulas, the answers and the notes."""

import json
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.text.quantities import Quantity
from optdesign.inputs.text.values import Basis, read_value
from optdesign.physics.air import atmosphere_paa
from optdesign.study.design import FORMAT
from optdesign.study.fields import Amount, Spec, specs
from optdesign.study.site import Air, Site
from optdesign.study.units import Kind, figure, in_unit, quantity_text, shown_unit

_SITE_OPTIONS = {
    "site_pressure": "pressure_paa",
    "elevation": "elevation_m",
    "site_temperature": "temperature_k",
    "humidity": "humidity",
}
_US_UNIT = re.compile(r"psi|cf[mh]|ft|gal|^in$|degF|hp|lb")
_SI_UNIT = re.compile(r"bar|Pa|m3|^N?l\b|^[cmk]?m\b|degC|kg")
_HIGHEST_PAG = 5e6
_DIGITS, _INPUT_DIGITS = 4, 7


@dataclass(frozen=True)
class _Entry:
    label: str
    value: float | str
    kind: Kind
    typed: str = ""
    typed_unit: str = ""
    is_default: bool = False
    also: Sequence[str] = ()
    """Further units to show it in; or for a text, the spellings to show in its place."""
    unit: str = ""
    """That of a plain number which is shown alike in every system."""

    def as_item(self) -> tuple[str, float | str]:
        """Its key and value in the JSON. Ratios are fractions there."""
        unit = self.unit or ("" if self.kind is Kind.RATIO else shown_unit(self.kind))
        suffix = unit.replace("1/", "per ").replace("deg", "")
        key = re.sub(r"\W+", "_", f"{self.label} {suffix}".lower()).strip("_")
        if isinstance(self.value, str) or self.unit:
            return key, self.value
        return key, in_unit(self.value, self.kind, unit)

    def text(self, units: str) -> str:
        if isinstance(self.value, str):
            return " = ".join(self.also) or self.value
        if self.unit:
            return f"{figure(self.value, _DIGITS)} {self.unit}"
        also = ["ft3"] if self.kind is Kind.VOLUME and units == "us" else self.also
        texts = [quantity_text(self.value, self.kind, units, _INPUT_DIGITS if self.typed else _DIGITS)]
        if self.typed and self.typed_unit != shown_unit(self.kind, units):
            texts = [self.typed, quantity_text(self.value, self.kind, units, _DIGITS)]
        texts += [f"{figure(in_unit(self.value, self.kind, unit), _DIGITS)} {unit}" for unit in also]
        return " = ".join(dict.fromkeys(texts))


class Sheet:
    """Reads options by name, and gathers their faults until `checked_site`.

    A number that is missing or faulty reads as NaN. No comparison with it holds, so one fault breeds no others.
    """

    def __init__(self, name: str, options: Mapping[str, Any]) -> None:
        self.ok = True
        """False once a limit is broken."""
        self.findings = Findings()
        self._name, self._options = name, options
        self._inputs: list[_Entry] = []
        self._answers: list[_Entry] = []
        self._formulas: list[str] = []
        self._notes: list[str] = []
        self._quantities: dict[str, Quantity] = {}
        self._site = Site()
        self._stated_units = self.read_choice("units", ("si", "us"), "")
        self._inputs.clear()
        self._read_site()
        self._site_inputs, self._inputs = self._inputs, []

    @property
    def units(self) -> str:
        """As asked, or else the system of most of the inputs."""
        typed = [quantity.unit for quantity in self._quantities.values()]
        us, si = (sum(bool(system.search(unit)) for unit in typed) for system in (_US_UNIT, _SI_UNIT))
        return self._stated_units or ("us" if us > si else "si")

    def has(self, name: str) -> bool:
        return self._options.get(name) is not None

    def typed(self, name: str) -> str:
        """An option as the user wrote it, for a message."""
        return f"{_flag(name)} {quoted(self._options[name])}"

    def shown(self, value: float, kind: Kind) -> str:
        return quantity_text(value, kind, self.units)

    def read(self, name: str, kind: Kind, default: float = math.nan, **limits: Any) -> float:
        """A quantity in SI. It must be above zero unless `at_least` says otherwise."""
        if "at_least" not in limits:
            limits["above"] = 0
        if kind is Kind.GAUGE_PRESSURE:
            limits["at_most"] = _HIGHEST_PAG
        return self.read_as(name, Spec(name, kind, "", default, **limits))

    def read_as(self, name: str, spec: Spec) -> Any:
        """An option with the default and the limits of a study's key."""
        value = spec.default
        if self.has(name):
            value = "" if spec.kind is Kind.TEXT else math.nan
            with self.findings.at(_flag(name)):
                value, quantity = read_value(self._options[name], spec, Basis.of(self._site))
                if quantity:
                    self._quantities[name] = quantity
        bare, kind = (value.value, value.kind) if isinstance(value, Amount) else (value, spec.kind)
        if bare is not None and (isinstance(bare, str) or not math.isnan(bare)):
            typed = " ".join((self._options.get(name) or "").split())
            unit = self._quantities[name].unit if name in self._quantities else ""
            self._inputs.append(_Entry(name.replace("_", " "), bare, kind, typed, unit, not self.has(name)))
        return value

    def read_choice(self, name: str, choices: tuple[str, ...], default: str) -> str:
        return self.read_as(name, Spec(name, Kind.TEXT, "", default, choices=choices))

    def read_text(self, name: str, default: str | None) -> Any:
        return self.read_as(name, Spec(name, Kind.TEXT, "", default))

    def read_rising(self, low: str, high: str) -> tuple[float, float]:
        """Two gauge pressures, of which the first must be the lower."""
        high_pag, low_pag = self.read(high, Kind.GAUGE_PRESSURE), self.read(low, Kind.GAUGE_PRESSURE, at_least=0)
        if low_pag >= high_pag:
            self.refuse(f"{self.typed(high)} must be above {self.typed(low)}. Check that the two are not swapped.")
        return low_pag, high_pag

    def read_line_temperature(self, above_site_k: float = 0.0) -> float:
        spec = dict(specs(Air))["temperature_k"]
        return self.read_as("temperature", replace(spec, default=self._site.temperature_k + above_site_k))

    def read_flow_on_basis(self, name: str, at_line: bool) -> float:
        """A flow that may be a volume in the line, as a consumer's may."""
        flow_m3_s = self.read(name, Kind.FLOW)
        if quantity := self._quantities.get(name):
            if quantity.unit == "acfm" and not self.has("basis"):
                self.refuse("acfm may be free air or a volume at line pressure. Give --basis free or --basis line.")
            if quantity.is_mass and at_line:
                self.refuse(f"A flow in {quantity.unit} is not a volume at line pressure. Leave out --basis.")
        return flow_m3_s

    def needs_one(self, *ways: Sequence[str]) -> None:
        """Exactly one of these sets of options must be given, and in full."""
        begun = [way for way in ways if any(map(self.has, way))]
        if len(begun) != 1 or not all(map(self.has, begun[0])):
            choices = ", or ".join(" and ".join(map(_flag, way)) for way in ways)
            self.refuse(f"Give {choices}{', but not both' if len(begun) > 1 else ''}.")

    def refuse(self, problem: str) -> None:
        self.findings.error("", problem)

    def checked_site(self) -> Site:
        """The site, once every input has been read. Raises `InputError` with all their faults."""
        self.findings.raise_errors()
        return self._site

    def formula(self, text: str) -> None:
        self._formulas.append(text)

    def answer(self, label: str, value: float | str, kind: Kind, also: Sequence[str] = ()) -> None:
        """`label` also names the key in the JSON. `also` lists further units to show it in."""
        self._answers.append(_Entry(label, value if isinstance(value, str) else float(value), kind, also=also))

    def answer_in(self, label: str, number: float, unit: str) -> None:
        self._answers.append(_Entry(label, number, Kind.NUMBER, unit=unit))

    def note(self, text: str) -> None:
        self._notes.append(text)

    def fail(self, text: str) -> None:
        self.ok = False
        self.note(text)

    def to_json(self) -> str:
        keys = {
            "format": FORMAT,
            "calculation": self._name,
            "ok": self.ok,
            "formulas": self._formulas,
            "inputs": dict(entry.as_item() for entry in self._inputs + self._site_inputs),
            "results": dict(entry.as_item() for entry in self._answers),
            "notes": self._notes,
        }
        return json.dumps(keys, indent=2, allow_nan=False) + "\n"

    def to_text(self, width: int) -> str:
        inputs = self._inputs + self._site_inputs
        column = max(len(entry.label) for entry in inputs + self._answers) + 2

        def row(entry: _Entry) -> str:
            return f"  {entry.label:{column}}{entry.text(self.units)}"

        def wrapped(text: str, indent: str) -> str:
            return textwrap.fill(
                text, width, initial_indent=indent, subsequent_indent=indent * 3, break_on_hyphens=False
            )

        given = [row(entry) + (" (default)" if entry.is_default else "") for entry in inputs]
        blocks = [
            ["Answer", *map(row, self._answers)],
            [wrapped(note, "") for note in self._notes],
            ["Inputs", *given],
            ["Formula", *(wrapped(formula, "  ") for formula in self._formulas)],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"

    def _read_site(self) -> None:
        """In turn, since a gauge pressure or a standard volume means nothing without it."""
        declared = dict(specs(Site))
        if self.has("site_pressure") and self.has("elevation"):
            self.refuse("Give --site-pressure, or --elevation, but not both.")
        for name, attribute in _SITE_OPTIONS.items():
            if name not in self._options or (name == "site_pressure" and self.has("elevation")):
                continue
            value = self.read_as(name, declared[attribute])
            if value is not None and not math.isnan(value):
                self._site = replace(self._site, **{attribute: value})
                if name == "elevation":
                    self._site = replace(self._site, pressure_paa=atmosphere_paa(value))
                    self._inputs.append(_Entry("site pressure", self._site.pressure_paa, Kind.ABSOLUTE_PRESSURE))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
