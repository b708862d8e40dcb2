"""What a log's heading, or `logger.unit`, says that a reading of 1 means."""

import re
from typing import NamedTuple

from optdesign.inputs.findings import quoted
from optdesign.inputs.text.numerals import NUMBER, number_of, plain
from optdesign.inputs.text.unit_names import Meaning, find_unit
from optdesign.physics.air import NORMAL_STATE, SEA_LEVEL_PA, STANDARD_STATE, restated_volume
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

OF_AIR = (Kind.FLOW, Kind.AIR_VOLUME)
ELECTRICAL = (Kind.POWER, Kind.ENERGY, Kind.CURRENT)
TOTALS = (Kind.AIR_VOLUME, Kind.ENERGY)

_ISO_2533 = (SEA_LEVEL_PA, 288.15)
_PER_PERIOD = re.compile(r"(.+?) ?(?:/|\bper\b) ?([1-9]\d{0,3})?[ -]?([^\W\d]+)\.?")
_TENS = r"(?:10(?:\^|\*\*)-?\d|1e[-+]?\d|1(?:[ ,.']?000){1,3}|100?|0[.,]0{0,3}1)(?![\d.,]?\d)"
_MULTIPLIER = re.compile(
    rf"(?:(?<![^\W_3])x|[×*÷]|\bfa[ck]tor:?) ?(?!1(?![\d.,e]|[ ']000))(?:{_TENS}|\d+(?:[.,]\d+)?)(?![^\W_]| ?V)"
    rf"|(?:(?<![^\W_])[xX]|(?<![A-Z\d] )(?<![A-Z\d])/) ?{_TENS}(?! ?(?:min|ms|s|h|sec)\b)"
    rf"|(?<![\w.,]){_TENS} ?[x×](?![^\W_])|(?<=[(\[]){_TENS}s?(?=[)\]])|(?<!\d)'000s?|\b000s\b"
    r"|(?i:\b(?:thousands?|hundreds|tenths|millions?|tsd|tausend)\b(?: of\b|\.)?)"
)
# Plain text makes 103 of 10³.
_LOST_POWER = re.compile(r"(?:(?<=[x×])|(?<=[x×] )|(?<=[(\[])(?=10. ?(?:m|ft)3))10([36])\b")
# A bare number may be part of a name, as in "Line 10 m3/h".
_LEADING_TENS = re.compile(rf"(?:^|(?<=[(\[,])|\b(?:flow|rate|total|volume|consumption|in))[ _]?({_TENS}) ?", re.I)
_THOUSANDS = re.compile(r"(?<![\w-])(1(?:[ ,.']?000){1,3}) ")
_NORMAL = re.compile(
    r"(?<![a-z])(?:i\. ?n\b\.?|norm(?:al(?:i[sz]ed)?|iert)?(?![a-z])\.?|norm(?:al)?-?(?=vol|durchfl|kubik|liter|luft|"
    r"menge|verbrauch|zustand)|ntp\b|din ?1343)",
    re.IGNORECASE,
)
_ANR = re.compile(r"\bANR\b")
_STANDARD = re.compile(r"(?<![a-z])(?:standard(?:i[sz]ed)?|std(?![a-z])(?<!/std)\.?|stp\b|s(?=m3))", re.IGNORECASE)


class Measure(NamedTuple):
    kind: Kind
    unit: str
    scale: float = 1.0
    """How many of the unit a reading of 1 is."""
    doubt: str = ""
    """What the heading leaves open, with the fix."""
    has_multiplier: bool = False

    @property
    def size(self) -> tuple[object, ...]:
        """Equal for two spellings of one thing."""
        meaning = find_unit(self.unit, self.kind)
        return (meaning.kind, meaning.state, f"{meaning.unit.scale * self.scale:.6g}") if meaning else ()


def measure_of(texts: list[str]) -> Measure | None:
    """The first of them that is a unit. An amount per period is a rate.

    >>> measure_of(["Flow", "m3/15min"])[1:3]
    ('m3/h', 4.0)
    """
    for text in texts:
        for kind in (*OF_AIR, *ELECTRICAL, Kind.GAUGE_PRESSURE):
            if find_unit(text, kind):
                return Measure(kind, text.strip())
        if (parts := _PER_PERIOD.fullmatch(text.strip())) and (period := find_unit(parts[3], Kind.TIME)):
            for amount in filter(None, (find_unit(parts[1], kind) for kind in TOTALS)):
                rate, period_s = rate_unit(amount), int(parts[2] or 1) * period.unit.scale
                return Measure(rate.kind, rate.name, round(amount.unit.scale / period_s / rate.unit.scale, 12))
    return None


def rate_unit(amount: Meaning) -> Meaning:
    """The usual unit for the rate of a volume or an energy."""
    names = {None: "m3/h", NORMAL_STATE: "Nm3/h", STANDARD_STATE: "m3/h ANR"}
    name = {"ft3": "cfm", "scf": "scfm"}.get(amount.name, names[amount.state])
    rate = find_unit("kW", Kind.POWER) if amount.kind is Kind.ENERGY else find_unit(name, Kind.FLOW)
    assert rate
    return rate


def unit_texts(heading: str) -> list[str]:
    """The parts of a header that could be its unit. A lone letter counts only in brackets or after a comma."""
    bare = re.sub(r"[(\[].*", "", heading).strip()
    tails = [bare[gap.end() :] for gap in re.finditer(r"^|[ _]", bare)]
    words = [word for word in (*tails, *bare.split()) if len(word) > 1]
    return [*re.findall(r"[(\[]([^()\[\]]*)", heading), *bare.split(",")[1:], *words]


def read_heading(heading: str, in_cells: tuple[str, ...] = ()) -> Measure | None:
    """With the basis and any multiplier in its words. A unit in the cells comes first."""
    heading = _LOST_POWER.sub(r"10^\1", heading)
    rest = _STANDARD.sub(" ", _NORMAL.sub(" ", _MULTIPLIER.sub(" ", heading)))
    rest = re.sub(r"[, ]+(?=[)\]])", "", rest)
    multiplier = next((found[0] for found in _MULTIPLIER.finditer(heading)), "")
    measure = measure_of([*in_cells, *unit_texts(rest), *re.findall(r"[)\]]([^()\[\]]{3,})$", rest)])
    for tens in (*_LEADING_TENS.finditer(rest), *_THOUSANDS.finditer(rest)):
        after = measure_of([re.split(r"[()\[\]]", rest[tens.end() :])[0]])
        # Beside a unit of its own, as in "K1 (100 hp) kW", it is a rating.
        if after and (measure or after).size == after.size:
            measure, multiplier = after, multiplier or tens[1]
    if measure is None:
        return None
    measure = _on_its_basis(measure, heading)
    if not multiplier:
        return measure
    doubt = f"{_multiplier_doubt(multiplier.strip(), measure)} {measure.doubt}".strip()
    return measure._replace(doubt=doubt, has_multiplier=True)


def _on_its_basis(measure: Measure, heading: str) -> Measure:
    meaning = find_unit(measure.unit, measure.kind)
    if not meaning or meaning.kind not in OF_AIR or meaning.state:
        return measure
    name, is_metric = meaning.name, meaning.name.startswith(("m3", "l"))
    if is_metric and (_NORMAL.search(heading) or _ANR.search(heading)):
        return measure._replace(unit=f"{name} ANR" if _ANR.search(heading) else f"N{name}")
    if not (_STANDARD.search(heading) or _NORMAL.search(heading) or _ANR.search(heading)):
        return measure
    if not is_metric:
        return measure._replace(unit={"ft3": "scf", "cfh": "scfh"}.get(name, "scfm"))
    normal, anr = _written(measure.scale, f"N{name}"), _written(measure.scale, f"{name} ANR")
    at_15 = _written(round(restated_volume(1, _ISO_2533, STANDARD_STATE), 3) * measure.scale, f"{name} ANR")
    return measure._replace(
        doubt=f"standard conditions differ from meter to meter. Set logger.unit to {normal} for 0 °C and 1.013 bar, "
        f"{at_15} for 15 °C and 1.013 bar, or {anr} for 20 °C and 1 bar."
    )


def _written(number: float, unit: str) -> str:
    return quoted(unit if number == 1 else f"{number:.10g} {unit}")


def _multiplier_doubt(multiplier: str, measure: Measure) -> str:
    """On a dial, x10 asks for the reading to be multiplied. In a controller's register, it already has been."""
    cause, unit = f"{quoted(multiplier)} seems to scale the readings.", measure.unit
    if measure.kind not in OF_AIR:
        return f"{cause} Convert them to {unit}, and take it out of the header."
    digits = re.fullmatch(r"\D*(1(?:[ ,.']000)+|[1-9]\d*|0[.,]\d*[1-9])\D*", multiplier)
    factor = 1000.0
    if digits:
        factor = float(digits[1].replace(",", ".") if digits[1][0] == "0" else re.sub(r"\D", "", digits[1]))
    up, down = (_written(measure.scale * each, unit) for each in (factor, 1 / factor))
    return (
        f"{cause} Set logger.unit to what a reading of 1 means, such as {up} if they are to be multiplied by "
        f'{factor:.10g}, {down} if divided, or "{measure.scale:g} {unit}" if neither.'
    )


def stated_measure(written: str, own: Measure) -> Measure:
    """`logger.unit`, such as "1000 ft3", in place of a column's `own` measure."""
    text = plain(written)
    number = NUMBER.match(text)
    measure = measure_of([text[number.end() :] if number else text])
    try:
        scale = number_of(number) if number else 1.0
    except InputError as error:
        raise InputError(f"in logger.unit, {error}") from None
    if not measure or measure.kind is Kind.GAUGE_PRESSURE or not 1e-9 <= scale <= 1e9:
        raise InputError(f"logger.unit, {quoted(written)}, is no unit of flow, volume, power or current.")
    # Repeating the heading's unit does not say what its multiplier means.
    if own.has_multiplier and not number and measure.size[::2] == own.size[::2]:
        return own
    return measure._replace(scale=measure.scale * scale)
