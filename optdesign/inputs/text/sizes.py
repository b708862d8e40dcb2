"""Nominal pipe sizes, however they are written."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.text.numerals import NUMBER, number_of, plain
from optdesign.study.equipment import PipeSize
from optdesign.study.errors import InputError
from optdesign.study.units import INCH_M

_INCHES_OF_DN = {
    6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2, 65: 2.5, 80: 3, 90: 3.5,
    100: 4, 125: 5, 150: 6, 200: 8, 250: 10, 300: 12, 350: 14, 400: 16, 450: 18, 500: 20, 600: 24, 750: 30,
    900: 36,
}  # fmt: skip
_DN_OF_INCHES = {inches: dn for dn, inches in _INCHES_OF_DN.items()}
_SYSTEMS = {"": "", "dn": "dn", "mm": "mm", "dnmm": "dn"}
_SYSTEMS |= dict.fromkeys(['"', "''", "in", "inch", "inches", "nps", 'nps"', "npsin"], "in")
_MONTH = "jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]"
_DATE = re.compile(rf"\d+[-./]\d+[-.]\d+.*|\d+/\d+/\d+.*|\d+[-. ]+({_MONTH}).*|({_MONTH})\w*[-. ]+\d+|[345]\d{{4}}")


@lru_cache(maxsize=4096)
def size_key(size: str) -> tuple[str, float | str]:
    """The system ("in", "dn", "mm", or "" for a bare number) and the number; or "text" and the text.

    >>> size_key('1-1/2"') == size_key("1½") == size_key("1,5 in")
    True
    """
    text = plain(size).casefold()
    if _DATE.fullmatch(text):
        raise InputError(
            f"{quoted(size)} is a date: a spreadsheet makes one of a size such as 1/2. "
            'Type the size again with its unit, as 1/2 in or 1/2".'
        )
    match = NUMBER.search(text, len(text) - len(text.lstrip("dnps -")))
    if match and (rest := re.sub("[ .-]", "", text[: match.start()] + text[match.end() :])) in _SYSTEMS:
        number = number_of(match, "," if "," in text else ".")
        return _SYSTEMS[rest] or ("in" if match["over"] else ""), number
    return "text", text.replace(" ", "")


def _readings(size: str) -> set[tuple[str, float | str]]:
    """Every size that a name could stand for, with DN given as its size in inches."""
    system, number = size_key(size)
    if isinstance(number, str):
        return {(system, number)}
    if system == "dn":
        return {("in", _INCHES_OF_DN[int(number)]) if number in _INCHES_OF_DN else (system, number)}
    return {(system, number)} if system else {("in", number), ("mm", number)}


def size_text(size: PipeSize, style: str = "catalog") -> str:
    """A size with its unit. In the `style` "DN", a size in inches is given as its DN, if it has one."""
    system, number = size_key(size.size)
    if isinstance(number, str) or system == "dn":
        return size.size
    # A bare number is in whichever unit brings it nearer the bore.
    system = system or ("in" if size.inner_diameter_m > number * math.sqrt(INCH_M * 1e-3) else "mm")
    if style == "DN" and system == "in" and number in _DN_OF_INCHES:
        return f"DN{_DN_OF_INCHES[number]}"
    return f"{size.size} {system}" if size.size[0].isnumeric() and size.size[-1].isnumeric() else size.size


def same_size(one: str, other: str) -> bool:
    return bool(_readings(one) & _readings(other))


def find_size(size: str, sizes: Iterable[str], material: str) -> str:
    """The catalog's spelling of a size.

    >>> find_size("DN 40", ["1", "1 1/2", "2"], "steel"), find_size("50", ["DN40", "DN50"], "steel")
    ('1 1/2', 'DN50')
    """
    sizes = list(sizes)
    if size in sizes:
        return size
    system, number = size_key(size)
    if system == "mm" and any(size_key(name)[0] == "in" for name in sizes):
        raise InputError(
            f"{quoted(material)} has no size {quoted(size)}. Choose from {listed(sizes, 30)}, or give a DN."
        )
    found = [name for name in sizes if size_key(name) == (system, number)] or [
        name for name in sizes if same_size(size, name) or (system in ("", "mm") and size_key(name) == ("dn", number))
    ]
    if len(found) > 1:
        raise InputError(f"the size {quoted(size)} could be any of {listed(found)}. Write one of those.")
    if not found:
        raise InputError(f"{quoted(material)} has no size {quoted(size)}. Choose from {listed(sizes, 30)}.")
    return found[0]
