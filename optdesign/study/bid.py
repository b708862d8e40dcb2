"""What vendors offer."""

import math
from dataclasses import dataclass, field, replace

from optdesign.study.compressor import Compressor
from optdesign.study.economics import Extra
from optdesign.study.equipment import Equipment

TABLES = ("compressors", "dryers", "filters", "receivers", "regulators")
"""The tables of a design that a bid may fill."""
KINDS = (*TABLES, "boosters")
SERVICE_CONTRACT = "Service contract"


@dataclass(frozen=True)
class Offer:
    """`count` of one item, in SI and the study's currency."""

    table: str
    equipment: Equipment
    count: int
    flow_unit: str = ""
    """The unit of its capacity, as the bid has it."""
    flow_basis: str = ""
    """What the bid says that flow is: "free air", "mass" (scfm, Nm³/h), or nothing."""
    site_capacity_m3_s: float | None = None
    """What the bidder says that a dryer treats at the real inlet conditions."""
    zone: str | None = field(default=None, repr=False)
    """As the bid writes it, if it does. Once the bid is placed on the tender's zones: its zone, or "" for the main."""
    is_zone_inferred: bool = field(default=False, repr=False)
    place: str = field(default="", repr=False, compare=False)
    """Its row or column, for messages."""

    @property
    def kind(self) -> str:
        """One of `KINDS`."""
        return "boosters" if isinstance(self.equipment, Compressor) and self.equipment.inlet_pag else self.table


@dataclass(frozen=True, kw_only=True)
class ServiceContract:
    """While it runs, it takes the place of the maintenance allowance."""

    name: str
    prepaid: float = 0.0
    yearly: float = 0.0
    """Paid in each year of the term that is out of warranty."""
    years: range | None = None
    """Its term, in years from start-up, if it has one."""
    covers: tuple[str, ...] = ()
    """The `KINDS` of equipment that it is limited to."""
    total: float = 0.0
    """The sum of its yearly prices, if the bidder gives that too. It is not paid again."""
    wording: str = ""
    """The bidder's own words, if any of this was read from them."""

    @property
    def is_advance(self) -> bool:
        """With no term and no yearly price, it buys no known number of years."""
        return self.years is None and not self.yearly


@dataclass(frozen=True)
class Exclusion:
    """A line that the bidder leaves to others, such as freight."""

    name: str


@dataclass(frozen=True, order=True)
class Question:
    """Something that was assumed in reading a line, and that moves the price."""

    item: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Bid:
    """Its lines are in a fixed order, so that nothing depends on the order of a file's rows."""

    name: str
    offers: tuple[Offer, ...]
    extras: tuple[Extra, ...] = ()
    contracts: tuple[ServiceContract, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    remarks: tuple[tuple[str, str], ...] = ()
    """What each remark is about, and its words. They are quoted, and not priced."""
    questions: tuple[Question, ...] = field(default=(), repr=False)
    currencies: tuple[str, ...] = ()
    """Those other than the study's, from which its prices were converted."""
    file: str = field(default="", repr=False, compare=False)

    @property
    def price(self) -> float:
        """What the vendor is paid at the start."""
        equipment = (offer.equipment.price * offer.count for offer in self.offers)
        return math.fsum([*equipment, *(e.once for e in self.extras), *(c.prepaid for c in self.contracts)])

    def of(self, table: str) -> list[Offer]:
        return [offer for offer in self.offers if offer.table == table]

    def in_zone(self, zone: str) -> list[Offer]:
        return [offer for offer in self.offers if (offer.zone or "") == zone]

    def repriced(self, factor: float) -> "Bid":
        """With every price scaled. Yearly sums stay as quoted."""
        offers = (replace(o, equipment=replace(o.equipment, price=o.equipment.price * factor)) for o in self.offers)
        extras = (replace(extra, once=extra.once * factor) for extra in self.extras)
        contracts = (replace(each, prepaid=each.prepaid * factor) for each in self.contracts)
        return replace(self, offers=tuple(offers), extras=tuple(extras), contracts=tuple(contracts))


@dataclass(frozen=True)
class Unreadable:
    """A bid that is left out of the ranking. `bid` is empty when the fault is the whole file's."""

    bid: str
    file: str
    problems: tuple[str, ...]


@dataclass(frozen=True)
class Tender:
    """All that was sent in."""

    bids: tuple[Bid, ...]
    unreadable: tuple[Unreadable, ...] = ()
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()


ACCEPTANCE_TOLERANCES = ((0.5 / 60, 0.07, 0.08), (1.5 / 60, 0.06, 0.07), (15 / 60, 0.05, 0.06), (math.inf, 0.04, 0.05))
"""Up to each capacity in m³/s: the tolerance on flow, as in 10 CFR 429.134(p), and a point more on specific power."""


def acceptance_tolerances(capacity_m3_s: float) -> tuple[float, float]:
    """The shares by which flow may fall short, and specific power exceed, in an acceptance test.

    >>> acceptance_tolerances(15 / 60), acceptance_tolerances(16 / 60)
    ((0.05, 0.06), (0.04, 0.05))
    """
    return next((flow, power) for up_to, flow, power in ACCEPTANCE_TOLERANCES if capacity_m3_s <= up_to * (1 + 1e-9))
