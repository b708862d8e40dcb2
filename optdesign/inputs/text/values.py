"""A written value, checked against its declaration."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.text.names import tidy
from optdesign.inputs.text.numerals import PROBABLY_POINT, plain
from optdesign.inputs.text.quantities import Quantity, percent_problem, read_quantity
from optdesign.inputs.text.unit_names import find_unit
from optdesign.study.errors import InputError, suggestion
from optdesign.study.fields import Amount, Spec
from optdesign.study.site import Site
from optdesign.study.units import Kind, figure, quantity_text

_FLAGS = dict.fromkeys(["true", "yes", "y", "1", "x", "on", "ja", "wahr", "oui", "vrai"], True)
_FLAGS |= dict.fromkeys(["false", "no", "n", "0", "off", "nein", "falsch", "non", "faux"], False)
_FORMULA_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)")
UNCALCULATED = "#NOT CALCULATED"
"""Stands in a cell whose formula has no stored value."""
RECALCULATE = "Open the workbook, recalculate it (Ctrl+Alt+F9; in LibreOffice, Ctrl+Shift+F9) and save it."
_OTHER_WORDS = {
    "vsd": "vfd variable variablespeed variablespeeddrive variablefrequency variablefrequencydrive inverter",
    "load/unload": "loadnoload fixed fixedspeed constantspeed onlineoffline",
    "start/stop": "onoff stopstart",
    "modulating": "modulation inletmodulation",
    "variable displacement": "variablecapacity variabledisplacementwithunloading turnvalve spiralvalve poppetvalve",
    "multi-step": "multistepunloading step stepcontrol stepped threestep 3step",
    "auto-dual": "autodualcontrol",
    "screw": "rotaryscrew oilinjectedscrew oilfloodedscrew lubricatedscrew",
    "oil-free screw": "dryscrew oilfreerotaryscrew",
    "reciprocating": "piston recip",
    "centrifugal": "turbo",
    "refrigerated": "refrigerant refrigeration fridge",
    "heatless": "heatlessdesiccant",
    "heated": "heateddesiccant",
    "single": "singleacting",
    "double": "doubleacting",
    "free": "freeair fad",
    "line": "compressed linepressure",
    "laboratory": "lab",
    "si": "metric",
    "us": "imperial",
}


@dataclass(frozen=True)
class Basis:
    """What a value's meaning depends on: the site's air, and the study's money. It keys the caches."""

    pressure_paa: float = Site().pressure_paa
    temperature_k: float = Site().temperature_k
    currency: str = "USD"
    exchange_rates: tuple[tuple[str, float], ...] = ()

    @classmethod
    def of(cls, site: Site, currency: str = "USD", rates: Mapping[str, float] | None = None) -> "Basis":
        return cls(site.pressure_paa, site.temperature_k, currency.upper(), tuple(sorted((rates or {}).items())))

    @cached_property
    def site(self) -> Site:
        return Site(pressure_paa=self.pressure_paa, temperature_k=self.temperature_k)

    def exchange_rate(self, currency: str, place: str, findings: Findings) -> float:
        """What one unit of `currency` costs in the study's."""
        rate = 1.0 if currency in ("", self.currency) else dict(self.exchange_rates).get(currency)
        if rate is None:
            findings.warn(
                place,
                f"prices in {currency} are taken one for one as {self.currency}. "
                f"To convert them, give economics.exchange_rates.{currency}.",
            )
        return rate or 1.0


def read_value(
    written: object, spec: Spec, basis: Basis, header_unit: str = "", decimal: str = PROBABLY_POINT
) -> tuple[Any, Quantity | None]:
    """The value that a field holds, and for a quantity what its text said. Prices are not yet exchanged."""
    if isinstance(written, list | tuple | Mapping) or written is None:
        raise InputError("one value is needed here, not a list or a section.")
    if isinstance(written, str) and written.startswith(UNCALCULATED):
        raise InputError(f"the cell's formula was never calculated. {RECALCULATE}")
    if isinstance(written, str) and (error := _FORMULA_ERROR.fullmatch(written.strip())):
        raise InputError(f"the cell's formula gives {error[0]}. Fix it, and save the file from the spreadsheet.")
    if spec.choices and (choice := choice_of(tidy(written), spec.choices)):
        return choice, None
    if spec.kind is Kind.TEXT:
        if spec.choices:
            raise InputError(f"{quoted(written)} is not known.{suggestion(tidy(written), spec.choices)}")
        return tidy(written), None
    if spec.kind is Kind.FLAG:
        if (flag := _FLAGS.get(tidy(written).casefold())) is None:
            raise InputError(f"{quoted(written)} is neither true nor false. Write one of those, or yes or no.")
        return flag, None
    quantity = _quantity(written, spec, basis, header_unit, decimal)
    _check_limits(quantity, spec, written)
    if spec.other_kind:
        return Amount(quantity.value, quantity.kind), quantity
    return round(quantity.value) if spec.kind is Kind.COUNT else quantity.value, quantity


def choice_of(text: str, choices: tuple[str, ...]) -> str | None:
    if text in choices:
        return text
    letters = re.sub(r"[\W_]", "", plain(text).casefold())
    for choice in choices:
        if letters in (re.sub(r"[\W_]", "", choice.casefold()), *_OTHER_WORDS.get(choice, "").split()):
            return choice
    return None


def _quantity(written: object, spec: Spec, basis: Basis, header_unit: str, decimal: str) -> Quantity:
    problems = []
    for kind in filter(None, (spec.kind, spec.other_kind)):
        try:
            return read_quantity(
                written, kind, basis.site, header_unit=header_unit, decimal=decimal, currency=basis.currency
            )
        except InputError as error:
            if not (spec.other_kind or spec.choices):
                raise
            problems.append(str(error))
    others = [f"a {spec.other_kind.value} with its unit"] if spec.other_kind else []
    raise InputError(f"{problems[0]} It may also be {' or '.join(others + list(map(quoted, spec.choices)))}.")


def _check_limits(quantity: Quantity, spec: Spec, written: object) -> None:
    value = quantity.value
    if spec.kind is Kind.COUNT and value != round(value):
        raise InputError(f"{quoted(written)} is not a whole number.")
    if quantity.kind is Kind.RATIO and not quantity.unit:
        # Where a few percent is usual, a bare 1 is far likelier to mean 1 % than 100 %.
        usual = spec.default.value if isinstance(spec.default, Amount) else spec.default
        if abs(value) >= 1 and isinstance(usual, float) and usual < 0.5:
            raise InputError(percent_problem(value))
    for words, limit, broken in (
        ("above", spec.above, spec.above is not None and value <= spec.above),
        ("at least", spec.at_least, spec.at_least is not None and value < spec.at_least),
        ("at most", spec.at_most, spec.at_most is not None and value > spec.at_most),
    ):
        if broken and limit is not None:
            raise InputError(f"{quoted(written)} is out of range. It must be {words} {_like(limit, quantity)}.")


def _like(limit: float, quantity: Quantity) -> str:
    """A limit in the unit that the user wrote, where that does not depend on the site."""
    meaning = find_unit(quantity.unit, quantity.kind)
    if meaning and meaning.name and meaning.kind is quantity.kind:
        return f"{figure(meaning.unit.from_si(limit), 4)} {meaning.name}"
    return quantity_text(limit, quantity.kind, digits=4)
