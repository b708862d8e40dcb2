"""The lines of one bid, from a table or a form, as a `Bid`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, replace
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.bids.charges import (
    ID,
    MONEY,
    PREPAID,
    REMARK,
    TERM,
    Charge,
    against_offers,
    read_charge,
    without_remark,
)
from optdesign.inputs.bids.remarks import YEARLY
from optdesign.inputs.bids.sums import settled
from optdesign.inputs.findings import Findings, listed, quoted
from optdesign.inputs.tables.equipment import FORMS, ITEMS, PART_LOAD, read_item
from optdesign.inputs.tables.reader import Row
from optdesign.inputs.text.headers import Form, Heading
from optdesign.inputs.text.names import folded, natural, tidy
from optdesign.inputs.text.numerals import plain
from optdesign.inputs.text.unit_names import split_currency
from optdesign.study.bid import KINDS, TABLES, Bid, Exclusion, Offer, Question, ServiceContract
from optdesign.study.economics import Extra
from optdesign.study.fields import Spec, specs
from optdesign.study.units import Kind
from optdesign.study.zones import MAIN

BID = Spec("bid", Kind.TEXT, "The bid's name", MISSING)
ITEM = Spec(
    "item", Kind.TEXT, "What the line is", MISSING, choices=(*(kind[:-1] for kind in KINDS), "other", "service")
)
COUNT = Spec("count", Kind.COUNT, "How many; a line with 0 is an option, and is not priced", 1, at_least=0, at_most=1e6)
ZONE = Spec("zone", Kind.TEXT, 'The pressure zone that the item is for, or "main"', None)
CURRENCY = Spec("currency", Kind.TEXT, "Of the line's prices; by default the study's", "")
SITE_CAPACITY = Spec("site capacity", Kind.FLOW, "What a dryer treats at the real inlet conditions", None, above=0)
_OF_EVERY_LINE = {"bid", "item", "id", "count", "currency", "price", "remark"}

_OF_SOME_ITEMS = [
    replace(spec, default=None) if spec.key != "price" else spec
    for table in TABLES
    for _, spec in specs(ITEMS[table])
    if spec.key != "indicative"
]
BIDS = Form(
    "bids", [BID, ITEM, ID, COUNT, ZONE, *_OF_SOME_ITEMS, *PART_LOAD, SITE_CAPACITY, TERM, PREPAID, CURRENCY, REMARK]
)

_SAYS_FREE_AIR = re.compile(r"(?<![a-z])(?:fad|[ai]cfm|free air)", re.IGNORECASE)
_MOST_OF_A_KIND = {"compressors": 12, "dryers": 12, "filters": 100, "receivers": 100, "regulators": 12}


@dataclass
class Line(Row):
    """A row of a table, or a column of a form, whose `places` are then its cells."""

    places: dict[str, str] = field(default_factory=dict)

    def place(self, key: str = "") -> str:
        return self.places.get(key) or self.places.get("") or super().place(key)

    def beyond_physics(self, key: str, cause: str) -> None:
        """Such a claim is a fault in a catalog. In a bid it is read, and held against the bid."""


@dataclass
class Entry:
    """One bid as its file has it, with the faults, remarks and questions met so far."""

    name: str
    rows: list[Row] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    remarks: list[tuple[str, str]] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


def read_bid(entry: Entry) -> Bid | None:
    """The bid that its rows make up; or `None`, with every fault in its `findings`."""
    name, rows, findings, questions = entry.name, entry.rows, entry.findings, list(entry.questions)
    offers: dict[tuple[str, str], dict[str, Offer]] = {}
    charges: list[tuple[Row, Charge]] = []
    quotes = list(entry.remarks)
    currencies: set[str] = set()
    for row in rows:
        line = _on_its_own(row)
        item, count, charge = line.value(ITEM), line.value(COUNT), None
        if count == 0:
            findings.warn(line.place(), "the count is 0, so the line is not priced.")
        elif item in ("service", "other"):
            if charge := read_charge(line, item, count or 0):
                charges.append((line, charge))
        elif item and (offer := _offer(line, item, count)):
            by_zone = offers.setdefault((offer.table, folded(offer.equipment.id)), {})
            first = next(iter(by_zone.values()), offer)
            if replace(first, count=count, zone=offer.zone) != offer:
                line.error("id", f"{first.place} has this id with other figures. Give each its own id.")
            before = by_zone.get(zone := folded(offer.zone or ""), replace(offer, count=0))
            by_zone[zone] = replace(before, count=before.count + count)
        if count and (remark := line.value(REMARK)) and not isinstance(charge, ServiceContract):
            quotes.append((tidy(line.cells.get("id", "")), remark))
        currencies |= _currencies(line)
        findings.errors |= line.table.findings.errors
        if item and (unused := _unused(line, item)):
            findings.warn(line.place(), f"not used for this item: {listed(unused)}.")
    ordered = [by_zone[zone] for by_zone in offers.values() for zone in sorted(by_zone)]
    ordered.sort(key=lambda offer: (TABLES.index(offer.table), natural(offer.equipment.id)))
    if findings.errors:
        return None
    _check_size(ordered, f"{rows[0].table.label}, {quoted(name)}" if rows else quoted(name), findings)
    counted = settled(charges, ordered, questions)
    for row, _ in charges:
        findings.add(row.table.findings)
    if findings.errors:
        return None
    priced = [against_offers(each, {offer.kind for offer in ordered}) for each in counted]
    priced.sort(key=lambda each: (natural(each.name), repr(each)))
    return Bid(
        name=name,
        offers=tuple(ordered),
        extras=tuple(each for each in priced if isinstance(each, Extra)),
        contracts=tuple(each for each in priced if isinstance(each, ServiceContract)),
        exclusions=tuple(each for each in priced if isinstance(each, Exclusion)),
        remarks=tuple(sorted(quotes)),
        questions=tuple(sorted(questions)),
        currencies=tuple(sorted(currencies)),
    )


def _on_its_own(row: Row) -> Line:
    """The row with findings of its own, and with its currency as the unit of its prices."""
    table = replace(row.table, findings=Findings(), headings=dict(row.table.headings))
    table.decimals = row.table.decimals
    line = Line(table, row.number, dict(row.cells), places=getattr(row, "places", {}))
    if written := tidy(row.cells.get("currency", "")):
        code, rest = split_currency(written, table.basis.currency)
        if rest or not code:
            line.error("currency", f"{quoted(written)} is not a known currency. Write its code, such as USD or EUR.")
        for key in MONEY:
            if code and key in row.cells:
                heading = table.headings[key]
                named = split_currency(plain(row.cells[key]), code)[0] or split_currency(heading.unit, code)[0]
                if named not in ("", code):
                    line.error(key, f"in {named}, but the currency is given as {code}. Correct one.")
                table.headings[key] = heading._replace(unit=code)
                if named == code and isinstance(row.cells[key], str):  # a bare "$" is this line's kind of dollar
                    line.cells[key] = split_currency(plain(row.cells[key]), code)[1]
    return line


def _table(item: str) -> str:
    return "compressors" if item == "booster" else item + "s"


def _offer(line: Line, item: str, count: int) -> Offer | None:
    table = _table(item)
    needed = [spec.key for _, spec in specs(ITEMS[table]) if spec.required] + ["inlet pressure"] * (item == "booster")
    # A missing column is the fault only of the lines that need it, so each is named.
    line.table.headings |= {key: Heading(key, "", 0, key) for key in needed if key not in line.table.headings}
    without_remark(line, "price", payments=())
    without_remark(line, "maintenance", payments=(YEARLY,))
    equipment = read_item(line, ITEMS[table], indicative=False)
    at_site_m3_s = line.value(SITE_CAPACITY) if table == "dryers" else None
    if item == "booster" and line.ok and not equipment.inlet_pag:
        line.error("inlet pressure", "a booster needs one. Give the inlet at which its capacity and power are rated.")
    offer = Offer(table, equipment, count, zone=line.value(ZONE), place=line.place())
    if not line.ok:
        return None
    if (flow := line.quantities.get("capacity")) is None:
        return offer
    heading = line.table.headings["capacity"]
    says_free_air = _SAYS_FREE_AIR.search(f"{heading.text} {heading.unit} {line.cells['capacity']}")
    basis = "mass" if flow.is_mass else "free air" if says_free_air else ""
    return replace(offer, flow_unit=flow.unit, flow_basis=basis, site_capacity_m3_s=at_site_m3_s)


def _currencies(line: Line) -> set[str]:
    """Those that the line's prices were converted from. To take one at par would decide a tender by accident."""
    basis, found = line.table.basis, set()
    for key in MONEY:
        code = line.quantities[key].currency if key in line.quantities else ""
        if code in dict(basis.exchange_rates) and code != basis.currency:
            found.add(code)
        elif code not in ("", basis.currency):
            line.error(
                key,
                f"in {code}, and the study has no rate for it. "
                f"Give economics.exchange_rates.{code}: what one {code} costs in {basis.currency}.",
            )
    return found


def _unused(line: Line, item: str) -> list[str]:
    known: Any = {"other": {"maintenance", TERM.key}, "service": {"maintenance", TERM.key, PREPAID.key}}.get(item)
    if known is None:
        known = {*FORMS[_table(item)].specs, ZONE.key, *([SITE_CAPACITY.key] if item == "dryer" else [])}
    return [key for key in line.cells if key not in _OF_EVERY_LINE and re.sub(r"\d+$", "1", key) not in known]


def _check_size(offers: Sequence[Offer], place: str, findings: Findings) -> None:
    if not offers:
        findings.error(place, "it offers no equipment. Give at least one compressor, dryer, filter or receiver.")
    with findings.at(place):
        for table, most in _MOST_OF_A_KIND.items():
            zones = Counter[str]()
            for offer in offers:
                zones[folded(offer.zone or MAIN)] += offer.count * (offer.table == table)
            limits.refuse_above(max(zones.values(), default=0), most, table, "Check the counts.")
