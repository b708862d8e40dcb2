"""The many spellings of each unit, and of currencies."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from optdesign.inputs.text.numerals import plain
from optdesign.physics.air import GRAVITY_M_S2, NORMAL_STATE, STANDARD_STATE
from optdesign.study.units import CFM_M3_S, UNITS, Kind, Unit


class Meaning(NamedTuple):
    """A unit: its usual `name`, its size, and the kind that it measures before the site is allowed for."""

    name: str
    unit: Unit
    kind: Kind
    state: tuple[float, float] | None = None
    """The pressure and temperature at which a standard or normal volume is stated."""


_WORDS = {
    "m": "meter meters metre metres mtr",
    "mm": "millimeter millimeters millimetre millimetres",
    "um": "μm micron microns",
    "in": "inch inches \" ''",
    "ft": "foot feet '",
    "l": "liter liters litre litres ltr lt dm3 л",
    "m3": "cum cbm м3",
    "nm3": "нм3",
    "kw": "квт",
    "bar": "бар",
    "ft3": "cuft cf cubicfeet",
    "gal": "gallon gallons usgal",
    "s": "sec secs second seconds",
    "ms": "msec millisecond milliseconds",
    "min": "mins minute minutes мин",
    "h": "hr hrs hour hours ч час",
    "d": "day days",
    "year": "years yr yrs y annum",
    "month": "mo mth",
    "therm": "therms thm",
    "mmbtu": "dth dekatherm",
    "t": "tonne tonnes tco2",
    "kg": "kgco2 kgf",
    "g": "gco2",
    "lb": "lbs",
    "%": "percent pct %rh",
    "degc": "c °c celsius degreesc",
    "degf": "f °f fahrenheit degreesf",
    "hp": "bhp horsepower",
    "v": "volt volts vac",
    "a": "amp amps ampere amperes",
    "": "1 cycles cycle strokes times",
    "cfm": "ft3/min icfm",
    "l/min": "lpm",
    "l/s": "lps",
    "m3/h": "cmh m3h m3hr",
    "m3/min": "cmm m3min",
    "nm3/h": "nm3h",
    "ft/min": "fpm",
    "ft/s": "fps",
    "/min": "cpm rpm spm min-1",
    "/s": "hz",
}
_USUAL_WORD = {word: usual for usual, words in _WORDS.items() for word in words.split()}
_LEVEL = re.compile(r"([km]?pa|m?bar|psi|kg/cm2)(?:(g|e|ü|gauge|gage)|(a|abs|absolute)|d|diff)?")

_CURRENCY_CODES = (
    "USD EUR GBP JPY CNY RMB INR CAD AUD NZD SGD HKD MXN BRL CHF SEK NOK DKK PLN CZK HUF RON TRY ZAR KRW "
    "MYR THB IDR PHP VND TWD AED SAR ILS EGP NGN CLP COP ARS PKR RUB UAH"
)
_SIGNS = {
    "US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "R$": "BRL",
    "$": "USD CAD AUD NZD SGD HKD MXN TWD CLP COP ARS", "€": "EUR", "£": "GBP EGP", "¥": "JPY CNY RMB",
    "₹": "INR", "₩": "KRW", "ZŁ": "PLN", "KČ": "CZK", "RM": "MYR", "KR": "SEK NOK DKK", "RS": "INR PKR",
}  # fmt: skip
_CENTS = re.compile(r"(?:c|ct|cents?|¢|p)(?=/)")
MONEY_KINDS = (Kind.MONEY, Kind.ENERGY_PRICE, Kind.POWER_PRICE, Kind.LENGTH_PRICE, Kind.MASS_PRICE)
BARE_KINDS = (Kind.COUNT, Kind.NUMBER, Kind.RATIO, Kind.YEARS, Kind.HOURS, Kind.MONEY)
"""The kinds that need no unit."""

_NO_UNIT = {
    Kind.COUNT: "year pcs pc ea each no nos off x units #",
    Kind.NUMBER: "/h",
    Kind.RATIO: "0-1 fraction",
    Kind.HOURS: "h/year h/a /year /a",
    Kind.MONEY: "each ea /each /unit /year /a",
}


@lru_cache(maxsize=4096)
def split_currency(text: str, own: str = "USD") -> tuple[str, str]:
    """The currency that a price names, if any, and the rest of its text. `own` is the study's currency.

    >>> split_currency("€0.12/kWh"), split_currency("$/ft", "CAD")
    (('EUR', '0.12/kWh'), ('CAD', '/ft'))
    """
    marks = sorted([*_CURRENCY_CODES.split(), *_SIGNS, own], key=len, reverse=True)
    found = re.search(rf"(?<![a-z/])(?:{'|'.join(map(re.escape, marks))})(?![a-z])", text, re.IGNORECASE)
    if not found:
        return "", text
    codes = _SIGNS.get(found[0].upper(), found[0].upper()).split()
    rest = text[: found.start()] + text[found.end() :]
    return own if own in codes or found[0].upper() == own else codes[0], rest.strip()


def _spelling(text: str) -> str:
    text = re.sub(r"\bper\b|\ban?(?= (?:second|minute|hour|month|year)$)", "/", plain(text).casefold())
    text = re.sub(r"(?<=kw)/a$", "/year", re.sub(r"(?<=kw)[-·*. ]+(?=mo|mth|y|a$)", "/", text))
    text = re.sub(r"[\s()\[\]^.*_]|\bfad\b|free air", "", text)
    text = "/".join(_USUAL_WORD.get(word, word) for word in text.split("/"))
    text = _USUAL_WORD.get(text, text)
    if level := _LEVEL.fullmatch(text):
        return level[1] + ("g" if level[2] else "a" if level[3] else "")
    return "" if text in ("-", "–") else text


def _plain_meanings(kind: Kind) -> list[Meaning]:
    found = [Meaning(name, unit, kind) for name, unit in UNITS.get(kind, {}).items()]
    if "pressure" in kind.value and kind in UNITS:
        suffix = {Kind.GAUGE_PRESSURE: "g", Kind.ABSOLUTE_PRESSURE: "a"}.get(kind, "")
        found.append(Meaning("kg/cm2" + suffix, Unit(GRAVITY_M_S2 * 1e4), kind))
    return found


@cache
def meanings(kind: Kind) -> dict[str, Meaning]:
    """Every unit in which `kind` may be written, by its reduced spelling."""
    found = _plain_meanings(kind)
    if kind in (Kind.GAUGE_PRESSURE, Kind.ABSOLUTE_PRESSURE):
        other = Kind.ABSOLUTE_PRESSURE if kind is Kind.GAUGE_PRESSURE else Kind.GAUGE_PRESSURE
        found += _plain_meanings(other)
        found += [meaning._replace(kind=kind) for meaning in _plain_meanings(Kind.PRESSURE_DIFFERENCE)]
    if kind in (Kind.FLOW, Kind.AIR_VOLUME):
        metric = [meaning for meaning in found if meaning.name.startswith(("m3", "l"))]
        found += [Meaning("N" + name, unit, kind, NORMAL_STATE) for name, unit, *_ in metric]
        found += [Meaning(name + " ANR", unit, kind, STANDARD_STATE) for name, unit, *_ in metric]
    if kind is Kind.FLOW:
        found += [
            Meaning("acfm", Unit(CFM_M3_S), kind),
            Meaning("cfh", Unit(CFM_M3_S / 60), kind),
            Meaning("scfm", Unit(CFM_M3_S), kind, STANDARD_STATE),
            Meaning("scfh", Unit(CFM_M3_S / 60), kind, STANDARD_STATE),
            *_plain_meanings(Kind.MASS_FLOW),
        ]
    if kind is Kind.AIR_VOLUME:
        found.append(Meaning("scf", UNITS[kind]["ft3"], kind, STANDARD_STATE))
    by_spelling = {_spelling(meaning.name): meaning for meaning in found}
    if kind in BARE_KINDS:
        by_spelling |= dict.fromkeys(["", *_NO_UNIT.get(kind, "").split()], Meaning("", Unit(1), kind))
    if kind is Kind.RATIO:
        by_spelling |= dict.fromkeys(["%/year", "%/a"], by_spelling["%"])
    return by_spelling


@lru_cache(maxsize=4096)
def find_unit(text: str, kind: Kind) -> Meaning | None:
    """What `text` means as a unit of `kind`, if it is one.

    >>> find_unit("m³/hr", Kind.FLOW).name, find_unit("bar(e)", Kind.GAUGE_PRESSURE).name
    ('m3/h', 'barg')
    """
    spelling = _spelling(text)
    cents = _CENTS.match(text.casefold().replace(" ", "")) if kind is Kind.ENERGY_PRICE else None
    if cents and (whole := meanings(kind).get(spelling[spelling.index("/") :])):
        return whole._replace(name="c" + whole.name, unit=Unit(whole.unit.scale / 100))
    return meanings(kind).get(spelling)


def is_unit(text: str, kind: Kind) -> bool:
    """Whether a header's `text` is a unit of `kind`, with or without a currency."""
    return find_unit(split_currency(text)[1] if kind in MONEY_KINDS else text, kind) is not None
