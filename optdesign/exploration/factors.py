"""The values that a sweep gives a key, as people type them: lists and ranges."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.studies.keys import key_spec, usual_key
from optdesign.inputs.studies.mappings import copied
from optdesign.inputs.text.numerals import NUMBER, number_of, plain
from optdesign.study.errors import InputError
from optdesign.study.units import NOT_NUMBERS, Kind

MOST_RUNS = 10_000
_RANGE = re.compile(
    r"(?:from )?(?P<first>.+?) ?(?:\.{2,3}| to ) ?(?P<last>.+?)"
    r"(?:,? (?:(?:step|by)[ =]?(?P<step>.+)|count[ =]?(?P<count>\S+)(?P<unit>.*)))?",
    re.IGNORECASE,
)
_RANGE_MEND = 'Write a range as "4 to 8 m/s step 0.5" or "4 to 8 m/s count 9".'
_STEP_DIGITS = 4


@dataclass(frozen=True)
class Factor:
    """A key and its values, each as an override would give it."""

    key: str
    values: tuple[Any, ...]
    numbers: tuple[float, ...] | None = None
    """The values in `unit`, if all are numbers in one unit."""
    unit: str = ""

    @property
    def heading(self) -> str:
        return f"{self.key} ({self.unit})" if self.unit else self.key


class _Typed(NamedTuple):
    sign: str
    """A currency, where it stands before the number."""
    digits: str
    unit: str

    @classmethod
    def of(cls, text: str) -> "_Typed | None":
        text = plain(text)
        match = NUMBER.search(text)
        if not match or len(sign := text[: match.start()].strip()) > 3:
            return None
        return cls(sign, match[0].strip(), text[match.end() :].strip())

    @property
    def number(self) -> float:
        match = NUMBER.match(self.digits)
        assert match
        return number_of(match)

    def __str__(self) -> str:
        return f"{self.sign}{' ' * self.sign.isalpha()}{self.digits} {self.unit}".strip()


def read_factors(vary: Iterable[tuple[str, Any]]) -> list[Factor]:
    """Each key's values: a list, or text that holds a list or a range. Raises `InputError` with every fault."""
    findings = Findings()
    factors: dict[str, Factor] = {}
    for written, values in vary:
        with findings.at("vary"):
            key = usual_key(str(written))
            with findings.at(f"vary {key}"):
                if key in factors:
                    raise InputError("the key is given twice. Put all its values in one list.")
                factors[key] = read_factor(key, values)
    findings.raise_errors()
    return list(factors.values())


def read_factor(key: str, given: Any) -> Factor:
    """
    >>> read_factor("rules.max_velocity", "6,7.5 m/s").values
    ('6 m/s', '7.5 m/s')
    >>> read_factor("demand.leakage", "5 to 15 % step 5").values
    ('5 %', '10 %', '15 %')
    """
    kind = key_spec(key).kind
    if kind is Kind.TABLE:  # a table is one value, though it can be iterated over
        given = copied(key, given)
    if isinstance(given, str):
        values = _from_text(re.sub(r"""^(["'])([^"']*)\1$""", r"\2", given.strip()), kind)
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        values = [copied(key, value) for value in islice(given, MOST_RUNS + 1)]
    else:
        values = [copied(key, given)]
    if not values:
        raise InputError("no values. Give at least one.")
    _refuse_too_many(len(values))
    typed = [] if kind in NOT_NUMBERS else [_Typed.of(str(value)) for value in values]
    if len({each and (each.sign, each.unit) for each in typed}) != 1 or typed[0] is None:
        return Factor(key, tuple(values))
    numbers = [
        value if isinstance(value, float) else each.number for value, each in zip(values, typed, strict=True) if each
    ]
    unit = typed[0].sign + typed[0].unit
    if kind is Kind.COUNT and not unit and all(number.is_integer() for number in numbers):
        values = [int(number) for number in numbers]
    return Factor(key, tuple(values), tuple(numbers), unit)


def _from_text(text: str, kind: Kind) -> list[Any]:
    mark = ";" if ";" in text else ","
    if kind not in NOT_NUMBERS:
        if mark == "," and (span := _RANGE.fullmatch(plain(text))):
            return _range(span, kind)
        if kind is not Kind.TIME and re.search(r"\d ?: ?[-\d.]", text):
            raise InputError(f"{quoted(text)} could hold a step or a count. {_RANGE_MEND}")
    # A list of catalogs in brackets is one value.
    pieces = [piece.strip().strip("\"'") for piece in re.split(rf"{mark}(?![^\[]*\])", text.removesuffix(mark))]
    if not all(pieces):
        raise InputError(f'{quoted(text)} has an empty value. To leave the key unset, write "none".')
    if kind in NOT_NUMBERS:
        return pieces
    typed = [_Typed.of(piece) for piece in pieces]
    numbers = [each for each in typed if each]
    if mark == ",":
        _refuse_doubtful_commas(text, numbers, kind)
    unit = numbers[-1].unit if numbers and not any(each.unit for each in numbers[:-1]) else ""
    sign = numbers[0].sign if numbers and not any(each.sign for each in numbers[1:]) else ""
    return [
        str(_Typed(each.sign or sign, each.digits, each.unit or unit)) if each else piece
        for piece, each in zip(pieces, typed, strict=True)
    ]


def _refuse_doubtful_commas(text: str, numbers: list[_Typed], kind: Kind) -> None:
    """A comma between digits parts two values, unless anything hints that it is within one."""
    if not re.search(r"(?<![\d.])\d{1,3},\d", text):
        return
    wholes = [(each.digits, each.unit) for each in numbers if each.digits.isdigit()]
    with_units = sum(bool(each.unit) for each in numbers)
    if (
        re.search(r"\d,0\d", text)
        or re.search(r"\d, +[-\d]", text)
        or len(set(wholes)) < len(wholes)
        or 1 < with_units < len(numbers)
        or (kind is Kind.MONEY and re.search(r"(?<![\d.])\d{1,3},\d{3}(?!\d)", text))
    ):
        raise InputError(
            f"in {quoted(text)} a comma may separate two values, or mark thousands or decimals. "
            'Use semicolons between the values, and no thousands separators: "1200; 1500" or "0,5; 0,7 bar".'
        )


def _range(span: re.Match[str], kind: Kind) -> list[str]:
    parts = [_Typed.of(span[name]) for name in ("first", "last", "step") if span[name]]
    typed = [part for part in parts if part and not re.search(r",|\.\.|\bto\b", part.unit)]
    if len(typed) < len(parts):
        raise InputError(f"{quoted(span[0])} is not a range of numbers. {_RANGE_MEND}")
    units = {each.unit for each in typed} | {(span["unit"] or "").strip()}
    signs = {each.sign for each in typed}
    if len(units - {""}) > 1 or len(signs - {""}) > 1:
        raise InputError(f"{quoted(span[0])} has more than one unit. Give the unit once. {_RANGE_MEND}")
    first, last, *steps = (Decimal(repr(each.number)) for each in typed)
    if span["count"]:
        if not re.fullmatch(r"[0-9]{1,18}", span["count"]) or int(span["count"]) < 2:
            raise InputError(f"the count {quoted(span['count'])} is not a whole number of 2 or more.")
        count = int(span["count"])
        step = (last - first) / (count - 1)
    elif steps or kind is Kind.COUNT:
        if not (step := abs(steps[0]) if steps else Decimal(1)):
            raise InputError("the step is 0. Give a step, or a count.")
        count, step = int(abs(last - first) / step) + 1, step.copy_sign(last - first)
    else:
        raise InputError(f"{quoted(span[0])} has neither a step nor a count. {_RANGE_MEND}")
    _refuse_too_many(count)
    numbers = [first + index * step for index in range(count)]
    if span["count"]:
        places = _STEP_DIGITS - 1 - step.adjusted()
        numbers = [Decimal(f"{number:.{max(places, 0)}f}") for number in numbers[:-1]] + [last]
        numbers[0] = first
    return [str(_Typed(max(signs), f"{number.normalize() + 0:f}", max(units))) for number in numbers]


def _refuse_too_many(count: int) -> None:
    if count > MOST_RUNS:
        raise InputError(f"more than {MOST_RUNS:,} values, which is the limit of a sweep. Take a wider step.")
