"""The lines of a bid that are not equipment: service contracts, and all other charges."""

import math
import re
from collections.abc import Collection
from dataclasses import MISSING, dataclass, replace
from typing import NamedTuple

from optdesign.inputs.bids.contract_scope import covered_kinds
from optdesign.inputs.bids.remarks import (
    BY_USE,
    ONCE,
    TIMES_A_YEAR,
    YEARLY,
    Said,
    is_declined,
    is_excluded,
    names_contract,
    read_words,
    split_price,
    terms_in,
)
from optdesign.inputs.findings import listed, quoted
from optdesign.inputs.tables.reader import Row
from optdesign.inputs.text.names import folded, tidy
from optdesign.inputs.text.numerals import Percent
from optdesign.study.bid import SERVICE_CONTRACT, Exclusion, ServiceContract
from optdesign.study.economics import Extra
from optdesign.study.fields import Spec
from optdesign.study.units import Kind

ID = Spec("id", Kind.TEXT, "The model, or what the line is for", MISSING)
TERM = Spec("term", Kind.COUNT, "Years from start-up that a service contract runs", None, at_least=1)
PREPAID = Spec("prepaid", Kind.FLAG, "A service contract's price is for its whole term, and not for a year", False)
REMARK = Spec("remark", Kind.TEXT, "The bidder's own words, which the tabulation quotes", "")
MONEY = ("price", "maintenance")
"""The columns that hold prices."""

_SUM = Spec("price", Kind.MONEY, "Each; a discount is negative", MISSING, at_least=-1e13, at_most=1e13)
_YEARLY = Spec("maintenance", Kind.MONEY, "Each, a year", 0.0, at_least=0, at_most=1e13)

Charge = Extra | ServiceContract | Exclusion


class _Price(NamedTuple):
    key: str
    amount: float
    said: Said
    column: str
    """How its column is paid."""
    is_stated: bool
    """Whether the bidder chose that: by the column of yearly prices, or by filling in `prepaid`."""


@dataclass(frozen=True)
class _Written:
    """All that a line says. Nothing after it reads a cell."""

    is_service: bool
    name: Said
    prices: list[_Price]
    term: Said
    remark: Said

    @property
    def cells(self) -> list[Said]:
        return [*(price.said for price in self.prices), self.name, self.term, self.remark]

    @property
    def is_contract(self) -> bool:
        """It is known by its name too, so that it never adds to the allowance."""
        recurs = any(price.amount and price.column != ONCE for price in self.prices) or any(
            said.terms or (said.payments | said.hints) - {ONCE} for said in self.cells
        )
        return self.is_service or names_contract(self.name.text, recurs)


def read_charge(line: Row, item: str, count: int) -> Charge | None:
    """An `other` or a `service` line."""
    is_service = item == "service"
    name = tidy(line.cells.get("id", SERVICE_CONTRACT)) if is_service else line.value(ID) or ""
    given = [line.cells[key] for key in MONEY if line.cells.get(key)]
    if given and all(map(is_excluded, given)):
        return None if is_service or names_contract(name, True) else Exclusion(name)
    written = _read(line, name, is_service)
    paid = [(price.amount * count, _payment(line, written, price)) for price in written.prices if price.amount]
    once = math.fsum(amount for amount, payment in paid if payment == ONCE)
    yearly = math.fsum(amount * TIMES_A_YEAR.get(payment, 0) for amount, payment in paid)
    is_contract = written.is_contract and not (once < 0 and not yearly)
    years = _years(line, written) if is_contract or yearly else None
    if not line.ok:
        return None
    if is_contract and not paid and is_declined(written.remark.text):
        return None
    if is_contract:
        return _contract(written, once, yearly, years)
    if written.term.terms and not yearly:
        line.table.findings.warn(line.place("term"), "the term is not used, as the line has no yearly price.")
    return Extra(name, once, yearly, years)


def against_offers(charge: Charge, kinds: Collection[str]) -> Charge:
    """A contract on a kind of equipment that the bid does not offer replaces none of its maintenance."""
    if not (isinstance(charge, ServiceContract) and charge.covers):
        return charge
    if covers := tuple(kind for kind in charge.covers if kind in kinds):
        return replace(charge, covers=covers)
    return Extra(charge.name, charge.prepaid, charge.yearly, charge.years)


def without_remark(line: Row, key: str, payments: tuple[str, ...] | None = None) -> Said:
    """Leaves only the amount in a price cell. With `payments`, it may say only one of those, and give no term."""
    written = line.cells.get(key)
    amount, said, is_unclear = split_price(written, line.table.basis.currency)
    if isinstance(written, Percent) or (isinstance(written, str) and re.match(r"[^a-z]*\d ?%", written)):
        shown = f"{100 * written:g}%" if isinstance(written, Percent) else written
        line.error(key, f"{quoted(shown)} is a percentage, and does not say of what. Write the sum of money.")
        amount = 0.0
    elif is_unclear or (payments is not None and (said.terms or said.payments - {*payments})):
        fix = "Write the price alone, and put the remark under Remarks, or on the form's sheet Questions."
        if not is_unclear:
            fix = "Write the price alone. A price with a term belongs on the line of the service contract."
        line.error(key, f"{quoted(written)} holds a remark that may change the price. {fix}")
        said = Said()
    if key in line.cells:
        line.cells[key] = amount
    return said


def _read(line: Row, name: str, is_service: bool) -> _Written:
    prices = []
    if is_service and "maintenance" in line.cells:
        line.cells.setdefault("price", 0.0)
    for key in MONEY:
        if is_excluded(line.cells.get(key)):
            line.cells[key] = 0.0
        said = without_remark(line, key)
        if key == "maintenance":
            prices.append(_Price(key, line.value(_YEARLY) or 0.0, said, YEARLY, True))
        elif is_service:
            column = ONCE if line.value(PREPAID) else YEARLY
            amount = line.value(replace(_SUM, at_least=0))
            prices.append(_Price(key, amount or 0.0, said, column, PREPAID.key in line.cells))
        else:
            prices.append(_Price(key, line.value(_SUM) or 0.0, said, ONCE, False))
    if is_service and prices[0].column == YEARLY and all(price.amount for price in prices):
        line.error("maintenance", "a service line's price is already its yearly price. Keep one of the two.")
    currency, amounts = line.table.basis.currency, [price.amount for price in prices if price.amount]
    named = read_words(name, currency, amounts, is_name=True)
    return _Written(is_service, named, prices, _stated_term(line), read_words(line.value(REMARK), currency, amounts))


def _stated_term(line: Row) -> Said:
    """A bare number is of years, unless its heading says months."""
    if TERM.key not in line.cells:
        return Said()
    written = tidy(line.cells[TERM.key])
    unit = "months" if "month" in line.table.headings[TERM.key].unit.casefold() else "years"
    written = f"{written} {unit}" if re.fullmatch(r"[\d.,]+", written) else written
    if not (terms := terms_in(written)):
        line.error(TERM.key, f'{quoted(written)} is not a term of whole years. Write it like "5" or "60 months".')
    return Said(written, terms=terms)


def _payment(line: Row, written: _Written, price: _Price) -> str:
    """How a price is paid. The line's words come before its column, and must agree with each other."""
    words, is_contract = [written.name, written.remark], written.is_contract
    said = {payment for each in words for payment in each.payments if is_contract or payment != BY_USE}
    unsure = {payment for each in words for payment in each.hints} if is_contract else set()
    billed = {payment for each in words for payment in each.billing} if is_contract else set()
    if all(each.amount for each in written.prices):  # the words are then of the price that they suit
        said, unsure, billed = (
            {each for each in payments if (each == ONCE) == (price.column == ONCE)}
            for payments in (said, unsure, billed)
        )
    said |= price.said.payments
    payment = min(said, default=price.column)
    if payment == ONCE or not (said or price.is_stated):
        unsure |= billed
    is_against_column = price.is_stated and not price.said.payments and (payment == ONCE) != (price.column == ONCE)
    if BY_USE in said or len(said) > 1 or is_against_column or (not said and unsure - {payment}):
        texts = [each.text for each in (price.said, *words) if each.payments or each.hints or each.billing]
        line.error(
            price.key,
            f"its column is for a price paid {'once' if price.column == ONCE else 'each year'}, but the line says "
            f'{listed(texts)}. Write in this cell which it is, like "2400 a year" or "12000 prepaid", and delete any '
            "words that disagree.",
        )
    elif payment != ONCE and price.amount < 0:
        line.error(price.key, "a yearly price cannot be negative. Take the discount off the price that it is for.")
    return payment


def _years(line: Row, written: _Written) -> range | None:
    terms = {term for said in written.cells for term in said.terms}
    if not terms:
        return None
    texts = listed(said.text for said in written.cells if said.terms)
    first, last = min(terms)
    if len({term.last for term in terms}) > 1 or len({term.first for term in terms} - {1}) > 1:
        line.error("term", f"the line gives two different terms: {texts}. Keep one.")
    elif last % 1 or last < first:
        line.error(
            "term",
            f"{texts} is not a term of whole years, and maintenance is counted by the year. "
            "Give the term in whole years, with the price for those.",
        )
    return range(max(terms).first, int(last) + 1)


def _contract(written: _Written, once: float, yearly: float, years: range | None) -> ServiceContract:
    name, covers = written.name, covered_kinds(written.name.text, written.remark.text)
    is_named = written.is_service or folded(name.text) == folded(SERVICE_CONTRACT)
    read_from = [price.said.text for price in written.prices if price.said.terms or price.said.payments]
    read_from += [name.text] * bool(not is_named or covers or name.payments or (name.terms and not written.term.terms))
    total = once if years and math.isclose(once, yearly * len(years)) else 0.0
    return ServiceContract(
        name=name.text,
        prepaid=once - total,
        total=total,
        yearly=yearly,
        years=years,
        covers=covers,
        wording="; ".join(filter(None, [*read_from, written.remark.text])),
    )
