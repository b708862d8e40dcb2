"""What bidders write beside a price, or in place of one."""

import re
from typing import NamedTuple

from optdesign.inputs.text.numerals import NUMBER, plain
from optdesign.inputs.text.unit_names import split_currency
from optdesign.study.bid import KINDS

_NUMERALS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_YEAR = r"(?:years?|yrs?|jahren?|ans|años|anni)"
_SPAN = re.compile(rf"\b{_YEAR} (\d{{1,2}}) ?(?:-|–|to|through) ?(\d{{1,2}})\b")
_LENGTH = re.compile(rf"(?<![\w.,])(\d{{1,3}}|{'|'.join(_NUMERALS)})[ -]?(?:{_YEAR}|(months?))\b")
_PAYMENTS = {
    "yearly": r"(?:\ba |\bper |\beach |/ ?)(?:year|yr|annum|a)\b|\bp\.? ?a\b|\bannually\b|\byearly\b",
    "monthly": r"(?:\ba |\bper |\beach |/ ?)(?:month|mo)\b|\bmonthly\b",
    "once": r"\b(?:pre-?paid|(?:paid )?in advance|up-? ?front|(?:in )?total|lump sum)\b",
}
_FILLERS = r"\b(?:for|over|the|first|term|only|fixed|firm|net|each|ea|per unit)\b|[\s,.;:()-]"
_NO_CHARGE = re.compile(r"(?:incl(?:uded|usive|\.)?|free(?: of charge)?|no charge)(?![a-z])")
_EXCLUDED = re.compile(r"(?:not incl(?:uded)?|excl(?:uded)?|by (?:others|(?:the )?owner))\.?")

_UPKEEP = r"(?:servic(?:e|ing)|maintenance|pm)"
_CONTRACT = re.compile(
    rf"\b{_UPKEEP}\b.*\b(?:contract|agreement|plan|program(?:me)?)\b|(?:wartungs|service)vertrag|contrat d'entretien"
)
_ROUTINE = re.compile(
    rf"(?:(?:annual|yearly|full|routine|planned|preventa?t?ive|pre-?paid|and|&|of|for|{_UPKEEP})\b|\W)+"
)


class Remarked(NamedTuple):
    """A price cell, taken apart."""

    amount: object
    """For the reader of numbers."""
    payment: str = ""
    """ "once", "yearly" or "monthly", if it says."""
    years: range | None = None
    unknown: str = ""
    """The remark, if any of it is not understood."""


def split_price(cell: object, currency: str) -> Remarked:
    """
    >>> split_price("$2,400 a year for 5 years", "USD")
    Remarked(amount='$2400', payment='yearly', years=range(1, 6), unknown='')
    >>> split_price("3500 plus unloading", "USD").unknown
    'plus unloading'
    """
    if not isinstance(cell, str):
        return Remarked(cell)
    text = plain(cell)
    bare = split_currency(text, currency)[1]
    if not (found := _NO_CHARGE.match(bare.casefold()) or NUMBER.match(bare)):
        return Remarked(cell)
    remark = bare[found.end() :].strip()
    if found.re is NUMBER and not re.match(r"\W*[^\W\d]", remark):
        return Remarked(cell)
    words = remark.casefold()
    payments = [name for name, pattern in _PAYMENTS.items() if re.search(pattern, words)]
    rest = re.sub("|".join([_SPAN.pattern, _LENGTH.pattern, *_PAYMENTS.values(), _FILLERS]), "", words)
    years = term_in(words)
    amount: object = 0.0
    if found.re is NUMBER:
        named, _ = split_currency(text, currency)
        written = text.removesuffix(remark) if text.endswith(remark) else f"{found[0]} {named}"
        # Nobody prices to a tenth of a cent, so the comma of 2,400 parts thousands.
        amount = re.sub(r"(?<![\d.,])([1-9]\d{0,2}),(\d{3})(?![.,]?\d)", r"\1\2", written).strip(" ,")
    is_placed = found.re is not NUMBER and words.startswith(("in ", "with "))  # "included in the dryer's price"
    is_unclear = (rest and not is_placed) or len(payments) > 1 or (years is None and _LENGTH.search(words))
    return Remarked(amount, payments[0] if payments else "", years, remark if is_unclear else "")


def term_in(text: str) -> range | None:
    """The whole years from start-up that a text names, if it names one term.

    >>> term_in("5 year term only"), term_in("36 months"), term_in("years 6-10"), term_in("3 years or 5 years")
    (range(1, 6), range(1, 4), range(6, 11), None)
    """
    text = plain(text).casefold()
    terms = {range(max(int(first), 1), int(last) + 1) for first, last in _SPAN.findall(text)}
    for number, in_months in _LENGTH.findall(text):
        count = int(number) if number.isdigit() else _NUMERALS.index(number) + 1
        terms.add(range(1, 1 + (count // 12 if in_months else count)))
    return (terms.pop() or None) if len(terms) == 1 else None


def is_excluded(cell: object) -> bool:
    return isinstance(cell, str) and bool(_EXCLUDED.fullmatch(plain(cell).casefold()))


def names_contract(name: str, recurs: bool) -> bool:
    """Whether a line's name is that of a service contract. One that `recurs` has a yearly price or a term.

    >>> [names_contract(name, True) for name in ("5-year service contract", "Annual maintenance", "Remote service")]
    [True, True, False]
    """
    name = plain(name).casefold()
    bare = _LENGTH.sub("", _SPAN.sub("", name))
    return bool(_CONTRACT.search(name) or (recurs and re.search(_UPKEEP, bare) and _ROUTINE.fullmatch(bare)))


def equipment_in(name: str) -> tuple[str, ...]:
    """
    >>> equipment_in("Dryer service plan")
    ('dryers',)
    """
    return tuple(kind for kind in KINDS if kind[:-1] in name.casefold())
