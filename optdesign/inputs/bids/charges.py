"""The lines of a bid that are not equipment: service contracts, and all other charges."""

import math
import re
from collections.abc import Collection
from dataclasses import MISSING, replace

from optdesign.inputs.bids.remarks import Remarked, equipment_in, is_excluded, names_contract, split_price, term_in
from optdesign.inputs.findings import quoted
from optdesign.inputs.tables.reader import Row
from optdesign.inputs.text.names import folded, tidy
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
_MONTHS = 12

Charge = Extra | ServiceContract | Exclusion


def read_charge(line: Row, item: str, count: int) -> Charge | None:
    """An `other` or a `service` line. A contract is known by its name too, so that it never adds to the allowance."""
    is_service = item == "service"
    name = tidy(line.cells.get("id", SERVICE_CONTRACT)) if is_service else line.value(ID) or ""
    keys = MONEY[:1] if is_service else MONEY
    if excluded := [key for key in keys if is_excluded(line.cells.get(key))]:
        if not any(line.cells.get(key) for key in keys if key not in excluded):
            return None if is_service or names_contract(name, True) else Exclusion(name)
        line.cells |= dict.fromkeys(excluded, 0.0)
    written = {key: tidy(line.cells.get(key, "")) for key in keys}
    cells = {key: without_remark(line, key) for key in keys}
    once, yearly = _sums(line, cells, is_service)
    remark = line.value(REMARK)
    stated = _stated_term(line)
    terms = [term for term in (*(cell.years for cell in cells.values()), term_in(name), stated) if term]
    years = terms[0] if terms else None
    is_contract = is_service or names_contract(name, bool(yearly or years))
    if (is_contract or yearly) and len({term[-1] for term in terms}) > 1:
        line.error("term", "the line gives two different terms. Keep one.")
    if not line.ok:
        return None
    if not is_contract or (once < 0 and not yearly):
        if stated and not yearly:
            line.table.findings.warn(line.place("term"), "the term is not used, as the line has no yearly price.")
        return Extra(name, once * count, yearly * count, years if yearly else None)
    is_named = is_service or folded(name) == folded(SERVICE_CONTRACT)
    read_from = [written[key] for key, cell in cells.items() if cell.years or cell.payment]
    read_from += [name] * (not is_named or bool(term_in(name) and not stated))
    years = years or term_in(remark)
    total = once if years and math.isclose(once, yearly * len(years)) else 0.0
    return ServiceContract(
        name=name,
        prepaid=(once - total) * count,
        total=total * count,
        yearly=yearly * count,
        years=years,
        covers=() if is_named else equipment_in(name),
        wording="; ".join([*read_from, *[remark] * bool(remark)]),
    )


def against_offers(charge: Charge, tables: Collection[str]) -> Charge:
    """A contract on a kind of equipment that the bid does not offer replaces none of its maintenance."""
    if isinstance(charge, ServiceContract) and charge.covers and not set(charge.covers) & set(tables):
        return Extra(charge.name, charge.prepaid, charge.yearly, charge.years)
    return charge


def without_remark(line: Row, key: str, payments: tuple[str, ...] | None = None) -> Remarked:
    """Leaves only the amount in a price cell. With `payments`, it may say only one of those, and give no term."""
    cell = split_price(line.cells.get(key), line.table.basis.currency)
    if cell.unknown or (payments is not None and (cell.years or cell.payment not in ("", *payments))):
        fix = "Write the price alone, and put the remark under Remarks, or on the form's sheet Questions."
        if not cell.unknown:
            fix = "Write the price alone. A price with a term belongs on the line of the service contract."
        line.error(key, f"{quoted(line.cells[key])} holds a remark that may change the price. {fix}")
    if key in line.cells:
        line.cells[key] = cell.amount
    return cell


def _sums(line: Row, cells: dict[str, Remarked], is_service: bool) -> tuple[float, float]:
    """What is paid once, and each year. A cell's own words come before its column's."""
    once = yearly = 0.0
    for key, cell in cells.items():
        is_yearly = key == "maintenance" or (is_service and not line.value(PREPAID))
        payment = cell.payment or ("yearly" if is_yearly else "once")
        spec = _YEARLY if key == "maintenance" else _SUM
        amount = line.value(replace(spec, at_least=0) if is_service or payment != "once" else spec) or 0.0
        if payment == "once":
            once += amount
        else:
            yearly += amount * (_MONTHS if payment == "monthly" else 1)
    return once, yearly


def _stated_term(line: Row) -> range | None:
    """A bare number is of years, unless its heading says months."""
    if TERM.key not in line.cells:
        return None
    written = re.sub(r"(?<=\d)[.,]0+\b", "", tidy(line.cells[TERM.key]))
    unit = "months" if "month" in line.table.headings[TERM.key].unit.casefold() else "years"
    if not (years := term_in(f"{written} {unit}" if written.isdigit() else written)):
        line.error(TERM.key, f'{quoted(written)} is not a term of whole years. Write it like "5" or "60 months".')
    return years
