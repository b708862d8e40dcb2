"""The one parser of a quantity's text."""

import math
import re
from typing import NamedTuple

from optdesign.inputs.findings import quoted
from optdesign.inputs.text.numerals import NUMBER, POINT, PROBABLY_POINT, UNKNOWN, Percent, number_of, plain
from optdesign.inputs.text.unit_names import MONEY_KINDS, Meaning, find_unit, split_currency
from optdesign.physics.air import restated_volume
from optdesign.study.errors import InputError
from optdesign.study.site import Site
from optdesign.study.units import HOUR_S, UNITS, Kind, shown_unit

_LARGEST = 1e15
_SMALLEST = 1e-15
_LARGEST_BARE_RATIO = 1.5
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'|ft)[ -]*(\d[\d./ -]*?) ?(?:\"|in)")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d)")
_EVERY = re.compile(r"(?:once )?(?:every|each) (.+)|once (?:an?|per) (.+)", re.IGNORECASE)


class UnitError(InputError):
    """The unit is missing or unknown. In a table that may be the header's fault."""


class Quantity(NamedTuple):
    value: float
    """In SI. A flow is free air at the site, and a price is still in `currency`."""
    kind: Kind
    unit: str = ""
    """As written, but in its usual spelling: "scfm", "barg". Empty for a bare number."""
    currency: str = ""
    """Empty unless the text names one."""
    is_mass: bool = False
    """A flow was stated as a mass, or as a standard or normal volume, and not as a volume at the site."""


def read_quantity(
    written: object,
    kind: Kind,
    site: Site | None = None,
    *,
    header_unit: str = "",
    decimal: str = PROBABLY_POINT,
    currency: str = "USD",
) -> Quantity:
    """A quantity in SI, with what its text says of it. A unit in the text comes before `header_unit`.

    Flows are free air at the site, which by default is at sea level and 20 °C. Raises `InputError` with the cause
    and the mend, but no place.

    >>> read_quantity("1 1/2 in", Kind.DIAMETER).value, read_quantity("7,5 bar(g)", Kind.GAUGE_PRESSURE).value
    (0.0381, 750000.0)
    """
    text, named = plain(written), ""
    if kind in MONEY_KINDS:
        named, text = split_currency(text, currency)
        in_header, header_unit = split_currency(header_unit, currency)
        named, text = named or in_header, re.sub(r"[.,]-+$", "", text)
    if kind is Kind.MONEY and decimal == UNKNOWN and re.search(r"[$£] ?\d{1,3},\d{3}\b", str(written)):
        decimal = POINT
    if kind is Kind.MONEY and decimal == PROBABLY_POINT:
        # A price of 42.000 is hardly 42; but with a dollar or pound sign the marks are the English ones.
        decimal = POINT if re.search("[$£]", str(written)) else UNKNOWN
    if isinstance(written, float) and math.isfinite(written):
        number, unit = (100 * written, "%") if isinstance(written, Percent) and kind is Kind.RATIO else (written, "")
    else:
        number, unit = _number_and_unit(text, kind, decimal)
    if number and not _SMALLEST < abs(number) < _LARGEST:
        raise InputError(f"{quoted(written)} is far out of range. Check the number and its unit.")
    meaning = find_unit(unit or header_unit, kind)
    if meaning is None:
        raise UnitError(_unit_problem(text, header_unit, kind))
    if kind is Kind.RATIO and not meaning.name and abs(number) > _LARGEST_BARE_RATIO:
        raise InputError(percent_problem(number))
    value = to_si(number, meaning, kind, site or Site())
    is_mass = meaning.state is not None or (meaning.kind is Kind.MASS_FLOW and kind is Kind.FLOW)
    return Quantity(value, kind, meaning.name, named, is_mass)


def to_si(number: float, meaning: Meaning, kind: Kind, site: Site) -> float:
    """A number of some unit as a value of `kind` at the site."""
    value = meaning.unit.to_si(number)
    if meaning.state:
        value = restated_volume(value, meaning.state, (site.pressure_paa, site.temperature_k))
    elif meaning.kind is Kind.MASS_FLOW and kind is Kind.FLOW:
        value /= site.density_kg_m3
    elif meaning.kind is not kind:
        value += site.pressure_paa if kind is Kind.ABSOLUTE_PRESSURE else -site.pressure_paa
    # Without the last bits of rounding, 1.1 bar is 110 kPa exactly, and what is written reads back the same.
    return float(f"{value:.15g}")


def percent_problem(number: float) -> str:
    return f'a bare {number:g} would be {100 * number:g} %. Did you mean "{number:g} %"?'


def _number_and_unit(text: str, kind: Kind, decimal: str) -> tuple[float, str]:
    if kind in (Kind.LENGTH, Kind.DIAMETER) and (both := _FEET_AND_INCHES.fullmatch(text)):
        inches, rest = _number_and_unit(both[2], kind, decimal)
        if not rest:
            return 12 * float(both[1]) + inches, "in"
    if kind is Kind.TIME and (clock := _CLOCK.fullmatch(text)):
        return int(clock[1]) * HOUR_S + int(clock[2]) * 60 + int(clock[3]), "s"
    if kind is Kind.RATE and (every := _EVERY.fullmatch(text)):
        return 1 / _period_s(every[1] or every[2], decimal), "1/s"
    match = NUMBER.match(text)
    if not match or re.match(r"[-–/:] ?\d", text[match.end() :].strip()):
        example = f"12.5 {shown_unit(kind)}".strip() if kind is not Kind.COUNT else "2"
        raise InputError(f'{quoted(text)} is not a number. Write one value, like "{example}".')
    # What follows the digits is judged first: advice on a decimal mark is no help with "2,400 for 5 years".
    if (unit := text[match.end() :].strip()) and find_unit(unit, kind) is None:
        raise InputError(_unit_problem(text, unit, kind))
    return number_of(match, decimal), unit


def _period_s(text: str, decimal: str) -> float:
    period_s = read_quantity(text if NUMBER.match(text) else f"1 {text}", Kind.TIME, decimal=decimal).value
    if period_s <= 0:
        raise InputError(f"{quoted(text)} is no time between repeats. Give one above 0.")
    return period_s


def _has_remark(unit: str, kind: Kind) -> bool:
    """Whether there are words in place of no unit, or after a good one."""
    words = unit.split()
    return kind not in UNITS or any(find_unit(" ".join(words[:end]), kind) for end in range(1, len(words)))


def _unit_problem(text: str, unit: str, kind: Kind) -> str:
    if not unit:
        usual = dict.fromkeys(shown_unit(kind, system) for system in ("si", "us"))
        return "no unit. Write " + " or ".join(quoted(f"{text} {name}") for name in usual) + "."
    if unit != text and text.endswith(unit) and _has_remark(unit, kind):
        return f"{quoted(text)} has words after the number. Give the value alone, and put any remark elsewhere."
    names = [*UNITS.get(kind, ()), *(("scfm", "Nm3/h") if kind is Kind.FLOW else ())]
    mend = "Use " + ", ".join(names) + "." if names else "Give a plain number."
    if kind is Kind.PRESSURE_DIFFERENCE and find_unit(unit, Kind.GAUGE_PRESSURE):
        return f"{quoted(unit)} is a pressure level, but this is a difference. {mend}"
    return f"{quoted(unit)} is not a unit of {kind.value}. {mend}"
