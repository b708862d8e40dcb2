"""Numbers as people write them: decimal commas, thousands separators and fractions."""

import math
import re
import unicodedata
from collections.abc import Iterable

from optdesign.inputs.findings import quoted
from optdesign.inputs.text.names import TYPED_MARKS, tidy
from optdesign.study.errors import InputError

# What is known about the decimal mark where a number stands.
POINT, COMMA = ".", ","
UNKNOWN = "unknown"
"""Neither 1.200 nor 1,200 can be read."""
PROBABLY_POINT = "probably a point"
"""1.200 is a decimal, but 1,200 cannot be read."""

_FRACTION = r"(?:(?P<whole>\d{1,6})[ -]+)?(?P<over>\d{1,3})/(?P<under>\d{1,3})(?![\d.,])"
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
NUMBER = re.compile(rf"(?P<sign>[-+]?) ?(?:{_FRACTION}|(?P<digits>{_DIGITS})(?P<power>[eE][-+]?\d+)?)", re.ASCII)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{2,3})*[.,]\d{3}")


class Percent(float):
    """A workbook's number that is formatted as a percentage: 0.85, shown as 85 %."""


def plain(cell: object) -> str:
    """Text with its typographic forms undone.

    >>> plain("−1½ m³")
    '-1 1/2 m3'
    """
    text = tidy(cell)
    if text.isascii():
        return text
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text).replace("º", "°").replace("˚", "°")
    return unicodedata.normalize("NFKC", text.translate(TYPED_MARKS)).translate(TYPED_MARKS)


def decimal_mark(digits: str) -> str | None:
    """The decimal mark that these digits prove, if they prove one.

    >>> [decimal_mark(digits) for digits in ("0,5", "1,200", "1,200.5", "1.200.000", "12")]
    [',', None, '.', ',', None]
    """
    marks = [letter for letter in digits if letter in ".,"]
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return POINT if marks[0] == COMMA else COMMA
    return marks[-1]


def marks_in(cells: Iterable[object]) -> set[str]:
    """The decimal marks that these cells prove."""
    numbers = (NUMBER.search(plain(cell)) for cell in set(cells) if isinstance(cell, str))
    return {mark for number in numbers if number and (mark := decimal_mark(number["digits"] or ""))}


def decimal_of(in_column: set[str], in_table: set[str], delimiter: str) -> str:
    """What is known of a column's decimal mark, from the marks proved in it, or else elsewhere in its table."""
    marks = in_column or in_table
    if not marks:
        # Cells are often parted by something else just because the comma is the decimal mark.
        return UNKNOWN if delimiter in (";", "\t") else PROBABLY_POINT
    if len(marks) > 1 or (not in_column and delimiter == COMMA and POINT not in marks):
        return UNKNOWN
    return min(marks)


def number_of(match: re.Match[str], decimal: str = PROBABLY_POINT) -> float:
    """The value of a match of `NUMBER`."""
    if match["digits"]:
        size = float(_with_point(match["digits"], decimal) + (match["power"] or ""))
    elif int(match["under"]):
        size = int(match["whole"] or 0) + int(match["over"]) / int(match["under"])
    else:
        size = math.nan
    if not math.isfinite(size):
        raise InputError(f"{quoted(match[0])} is not a finite number. Give the real value.")
    return -size if match["sign"] == "-" and size else size


def _with_point(written: str, decimal: str) -> str:
    digits = written.replace(" ", "").replace("'", "")
    if digits.isdigit():
        return digits
    mark = decimal_mark(digits) or decimal
    if mark == PROBABLY_POINT and POINT in digits:
        mark = POINT
    if mark not in (POINT, COMMA):
        whole, part = re.split("[.,]", digits)
        as_decimal = digits.rstrip("0").rstrip(".,") if part.endswith("0") else digits + "0"
        raise InputError(
            f"{quoted(written)} could be {whole}{part} or {float(f'{whole}.{part}'):g}. "
            f"Write {whole}{part}, or {as_decimal} if the mark is a decimal one."
        )
    whole, _, part = digits.partition(mark)
    if (whole and not whole.isdigit() and not _GROUPED.fullmatch(whole)) or (part and not part.isdigit()):
        raise InputError(f"{quoted(written)} is not a number. Write it like 1234.5.")
    return f"{re.sub('[.,]', '', whole)}.{part}"
