"""What bidders write in a line's name, beside its price and in its remark."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from optdesign.inputs.text.numerals import NUMBER, plain
from optdesign.inputs.text.unit_names import split_currency

ONCE, YEARLY = "once", "a year"
TIMES_A_YEAR = {YEARLY: 1, "a quarter": 4, "a month": 12}
BY_USE = "by use"
"""A rate by the hour or the visit, which gives no yearly sum."""

_NUMERALS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_YEAR = r"(?:years?|yrs?|jahren?|ans|años|anni)"
_SPAN = re.compile(rf"\b{_YEAR} (\d{{1,2}}) ?(?:-|–|to|through) ?(\d{{1,2}})\b")
_LENGTH = re.compile(rf"(?<![\w.,])(\d{{1,3}}(?:[.,]\d\d?)?|{'|'.join(_NUMERALS)})[ -]?(?:{_YEAR}|(months?))\b")
_DURATION = re.compile(f"{_SPAN.pattern}|{_LENGTH.pattern}")
_PER = r"(?:\b(?:a|per|each|every|pro) |/ ?)"
_PAYMENTS = {
    YEARLY: (rf"{_PER}(?:year|yr|annum|jahr|a)\b|\bp\.? ?a\b", r"\b(?:annual(?:ly)?|yearly)\b"),
    "a quarter": (rf"{_PER}quarter\b", r"\bquarterly\b"),
    "a month": (rf"{_PER}(?:month|monat|mth|mo)\b", r"\bmonthly\b"),
    ONCE: (
        r"\b(?:pre-?paid|prepayment|(?:paid )?in advance|up-? ?front|lump sum|one-(?:off|time))\b",
        r"\b(?:in )?total\b",
    ),
    BY_USE: (r"\bper (?:(?:running|operating) )?(?:hour|visit|day|week)\b", r"\bhourly\b"),
}
"""The words that can only be of a price, and those that may as well describe the work, as in "monthly inspection"."""
_PAYMENT = re.compile("|".join(pattern for patterns in _PAYMENTS.values() for pattern in patterns))
_FILLERS = r"\b(?:for|over|the|first|term|only|fixed|firm|net|each|ea|per unit)\b|[\s,.;:()-]"
_OF_THE_LINE = (
    r"\b(?:price[sd]?|cost|rate|fee|charge|amount|this|is|are|in|of|a|all|whole|full|service|maintenance|contract"
    r"|agreement|plan|period|duration|runs|valid|covers|from|start-?up|commissioning|minimum|payment)\b"
)
_CLAUSE_END = re.compile(r"[;()]|,(?!\d)|(?<!p\.a)\.(?: |$)| [-–] |(?=\b(?:incl|excl|with\b|without\b|covering\b))")
_OTHER_DURATION = re.compile(r"warrant|guarantee|garantie|notice|interval|\b(?:every|after|within)\b")
_OTHER_PERIOD = re.compile(
    rf"\d|\b(?:{'|'.join(_NUMERALS)}|once|twice|times|not?)\b"
    r"|visits|inspect|report|check|chang|replac|sampl|index|escalat|adjust|review|renew|increas"
)
_BILLING = re.compile(r"\b(?:paid|payable|billed|billing|invoiced|instal+ments|in advance)\b")
_NO_CHARGE = re.compile(r"(?:incl(?:uded|usive|\.)?|free(?: of charge)?|no charge)(?![a-z])")
_EXCLUDED = re.compile(r"(?:not incl(?:uded)?|excl(?:uded)?|by (?:others|(?:the )?owner))\.?")
_DECLINED = re.compile(r"not (?:offered|quoted|available|applicable)|none$|no (?:bid|offer)|on request|tb[acd]\b")

_UPKEEP = r"(?:servic(?:e|ing)|maintenance|pm)"
_CONTRACT = re.compile(
    rf"\b{_UPKEEP}\b.*\b(?:contract|agreement|plan|program(?:me)?)\b|(?:wartungs|service)vertrag|contrat d'entretien"
)
_ROUTINE = re.compile(rf"(?:(?:full|routine|planned|preventa?t?ive|fee|and|&|of|for|{_UPKEEP})\b|\W)+")


class Term(NamedTuple):
    """In years from start-up."""

    first: int
    last: float


class Said(NamedTuple):
    """What one cell says of a line's price."""

    text: str = ""
    payments: frozenset[str] = frozenset()
    """`ONCE`, `BY_USE` or those of `TIMES_A_YEAR`."""
    terms: frozenset[Term] = frozenset()
    hints: frozenset[str] = frozenset()
    """Payments that it names, but perhaps not of the price."""
    billing: frozenset[str] = frozenset()
    """When it says that the price falls due. A yearly price may be invoiced monthly."""


class Remarked(NamedTuple):
    """A price cell, taken apart."""

    amount: object
    """For the reader of numbers."""
    said: Said = Said()
    is_unclear: bool = False


def split_price(cell: object, currency: str) -> Remarked:
    """
    >>> amount, said, _ = split_price("$2,400 a year for 5 years", "USD")
    >>> amount, *said.payments, *said.terms
    ('$2400', 'a year', Term(first=1, last=5.0))
    >>> split_price("3500 plus unloading", "USD").is_unclear
    True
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
    payments, terms = _payments_in(words), terms_in(words)
    rest = re.sub("|".join([_DURATION.pattern, _PAYMENT.pattern, _FILLERS]), "", words)
    amount: object = 0.0
    if found.re is NUMBER:
        named, _ = split_currency(text, currency)
        written = text.removesuffix(remark) if text.endswith(remark) else f"{found[0]} {named}"
        # Nobody prices to a tenth of a cent, so the comma of 2,400 parts thousands.
        amount = re.sub(r"(?<![\d.,])([1-9]\d{0,2}),(\d{3})(?![.,]?\d)", r"\1\2", written).strip(" ,")
    is_placed = found.re is not NUMBER and words.startswith(("in ", "with "))  # "included in the dryer's price"
    is_unclear = bool(rest and not is_placed) or len(payments) > 1 or len(terms) > 1 or BY_USE in payments
    return Remarked(amount, Said(text, payments, terms), is_unclear)


def read_words(text: str, currency: str, amounts: list[float], is_name: bool = False) -> Said:
    """A line's name or remark, clause by clause. `amounts` are its prices, which a remark may repeat.

    >>> said = read_words("per month, 2 year warranty on parts, 4,000 hours a year", "USD", [200])
    >>> *said.payments, *said.terms, *said.hints
    ('a month',)
    """
    payments: set[str] = set()
    terms: set[Term] = set()
    hints: set[str] = set()
    billing: set[str] = set()
    for index, whole in enumerate(_clauses(text)):
        clause = _without_amounts(split_currency(whole, currency)[1], amounts)
        rest = re.sub("|".join([_DURATION.pattern, _PAYMENT.pattern, _FILLERS, _OF_THE_LINE]), "", clause)
        if is_name:
            is_term = not _OTHER_DURATION.search(clause) or not (index or _CONTRACT.search(clause))
        else:
            is_term = not rest and not re.search(r"\b(?:fixed|firm)\b(?! term)|price.*valid", clause)
        terms |= terms_in(clause) if is_term else set()
        if _OTHER_PERIOD.search(clause := _DURATION.sub("", clause)):
            continue
        for payment in _payments_in(clause):
            sure = re.search(_PAYMENTS[payment][0], clause)
            opens = sure and not re.sub(f"{_FILLERS}|{_OF_THE_LINE}", "", clause[: sure.start()])
            if _BILLING.search(clause):
                billing.add(payment)
            elif (sure and is_name) or opens or not (rest or (is_name and not index)):
                payments.add(payment)
            elif sure or payment != ONCE:  # "Total Care" is a name
                hints.add(payment)
    return Said(text, frozenset(payments), frozenset(terms), frozenset(hints), frozenset(billing))


def _clauses(text: str) -> Iterator[str]:
    return filter(None, map(str.strip, _CLAUSE_END.split(plain(text).casefold())))


def _without_amounts(clause: str, amounts: list[float]) -> str:
    for amount in amounts:
        grouped = re.escape(f"{amount:,.2f}".removesuffix(".00")).replace(",", "[,. ']?")
        clause = re.sub(rf"(?<![\d.,]){grouped}(?![.,]?\d| ?(?:{_YEAR}|months?)\b)", "", clause)
    return clause


def _payments_in(words: str) -> frozenset[str]:
    found = {payment for payment, patterns in _PAYMENTS.items() if re.search("|".join(patterns), words)}
    is_yearly_in_advance = len(found) > 1 and "in advance" in words
    return frozenset(found - {ONCE} if is_yearly_in_advance else found)


def terms_in(text: str) -> frozenset[Term]:
    """
    >>> [tuple(*terms_in(text)) for text in ("5 year term only", "18 months", "years 6-10")]
    [(1, 5.0), (1, 1.5), (6, 10.0)]
    """
    text = plain(text).casefold()
    terms = {Term(max(int(first), 1), float(last)) for first, last in _SPAN.findall(text)}
    for number, in_months in _LENGTH.findall(text):
        count = _NUMERALS.index(number) + 1.0 if number in _NUMERALS else float(number.replace(",", "."))
        terms.add(Term(1, count / 12 if in_months else count))
    return frozenset(terms)


def is_excluded(cell: object) -> bool:
    return isinstance(cell, str) and bool(_EXCLUDED.fullmatch(plain(cell).casefold()))


def is_declined(remark: str) -> bool:
    """Whether a price of 0 means that nothing is offered, and not that it is free."""
    opening = next(_clauses(remark), "")
    return is_excluded(opening) or bool(_DECLINED.match(opening))


def names_contract(name: str, recurs: bool) -> bool:
    """Whether a line's name is that of a service contract. One that `recurs` has a yearly price or a term.

    >>> [names_contract(name, True) for name in ("5-year service contract", "Annual maintenance", "Remote service")]
    [True, True, False]
    """
    name = plain(name).casefold()
    bare = _PAYMENT.sub("", _DURATION.sub("", name))
    return bool(_CONTRACT.search(name) or (recurs and re.search(_UPKEEP, bare) and _ROUTINE.fullmatch(bare)))
