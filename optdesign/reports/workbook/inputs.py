"""The cells that an engineer may change. Formulas know each rate by the name of its key, such as discount_rate."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from optdesign.evaluation.cost_basis import CostBasis, Purchase
from optdesign.reports.display import Display
from optdesign.reports.workbook.sheet import MUTED, Book, Sheet, aligned
from optdesign.study.economics import Economics
from optdesign.study.fields import Spec, specs
from optdesign.study.phrases import abridged
from optdesign.study.study import Study
from optdesign.study.units import Kind, in_unit

TIME_OF_USE_FACTOR = "time_of_use_factor"
NAMES = {field: spec.key for field, spec in specs(Economics)}

_RATES = {
    "Electricity": {
        "electricity_price": "In year 1",
        "electricity_escalation": "Yearly, of electricity, heat and the demand charge",
        "demand_charge": "On the power at the profile's peak",
        "peak_coincidence": "Share of that power which falls in the site's billed peak",
    },
    "Discounting": {"discount_rate": "Yearly"},
    "Heat recovery and carbon": {
        "heat_recovery": "Share of the compressors' energy that is put to use as heat",
        "heat_price": "In year 1",
        "co2_intensity": "Of electricity",
        "carbon_price": "The same in every year",
    },
    "Installation and maintenance": {
        "installation": "On the price of equipment, and of its replacement",
        "installation_per_compressor": "Foundation, wiring and ducting, paid once",
        "controller_price": "Installed, if the design buys one",
        "maintenance": "Yearly, on the price of equipment that has no figure of its own below",
    },
    "Service lives": {
        "compressor_life": "If a life is empty, nothing is replaced or has a residual value",
        "dryer_life": "",
        "receiver_life": "",
        "pipe_life": "",
        "existing_age": "At the start",
    },
}
"""The note on each key of `[economics]` that the formulas follow."""

# The formulas count on these units, whatever the study shows.
_UNITS = {
    Kind.ENERGY_PRICE: "/kWh",
    Kind.POWER_PRICE: "/kW/month",
    Kind.EMISSION_FACTOR: "kg/kWh",
    Kind.MASS_PRICE: "/t",
}
_FORMATS = {Kind.RATIO: "0.0#%", Kind.MONEY: "#,##0", Kind.COUNT: "0"}
_ENTRY: dict[str, Any] = {
    "bg_color": "#fff6d6",
    "font_color": "#0000c0",
    "border": 1,
    "border_color": "#d5d9dd",
    "align": "right",
}
_WIDTHS = (36, 19, 16, 20, 62)
_PRICE = Spec("price", Kind.MONEY, "", None, at_least=0)
_TARIFF = Spec("tariff", Kind.ENERGY_PRICE, "", None, at_least=0)
_FACTOR = Spec("factor", Kind.RATIO, "", None, at_least=0)


class PriceCells(NamedTuple):
    price: str
    own_upkeep: str = ""


class Inputs:
    """The sheet, and where on it the prices are."""

    def __init__(self, book: Book, study: Study) -> None:
        self.sheet: Sheet = book.sheet("Inputs", _WIDTHS)
        self.tariffs: dict[float, str] = {}
        """The name of each time-of-use price's cell."""
        self._study, self._display = study, Display.of(study)
        self._prices: dict[tuple[object, ...], PriceCells] = {}

    def write(self, bases: Sequence[CostBasis]) -> None:
        """For a design, and then the existing plant if it is compared with one."""
        sheet, economics = self.sheet, self._study.economics
        declared = {spec.key: (spec, getattr(economics, field)) for field, spec in specs(economics)}
        self._headings("Input", "Unit", "Note")
        for group, rates in _RATES.items():
            sheet.put(0, group, len(_WIDTHS), bold=True, bg_color="#e8eef3")
            sheet.row += 1
            for key, note in rates.items():
                if key == "electricity_price" and bases[0].has_time_of_use:
                    is_used = any(basis.standard_j.any() for basis in bases)
                    note += (
                        ", in hours with no time-of-use price" if is_used else ". Unused: every hour has a price below"
                    )
                self._rate(key, declared[key][0].title, *declared[key], note)
                if key == "electricity_price":
                    self._time_of_use(bases[0])
        sheet.row += 1
        self._headings("Price of one, before installation", "Yearly maintenance", "Note", numeric=True)
        for purchase in (purchase for basis in bases for purchase in basis.purchases):
            if (purchase.equipment or purchase.life_field) and _identity(purchase) not in self._prices:
                self._price(purchase)
        sheet.heading("What does not follow the inputs")
        for text in self._limits(bases):
            sheet.line(f"• {text}")

    def cells(self, purchase: Purchase) -> PriceCells:
        return self._prices.get(_identity(purchase), PriceCells("controller_price"))

    def _headings(self, first: str, *last: str, numeric: bool = False) -> None:
        self.sheet.column_headings([first, "Value", "In the report", *last], words=(0, 4) if numeric else (0, 3, 4))

    def _time_of_use(self, basis: CostBasis) -> None:
        profile = self._study.demand.profile
        for number, price in enumerate(basis.by_tariff_j, 1):
            loads = [load for load in profile if load.electricity_price_per_j == price]
            hours = self._display.text(sum(load.hours for load in loads), Kind.HOURS)
            names = abridged([*dict.fromkeys(load.name for load in loads if load.name)])
            self.tariffs[price] = name = f"time_of_use_price_{number}"
            self._rate(
                name, f"Time-of-use price {number}", _TARIFF, price, f"For {hours} a year" + f": {names}" * bool(names)
            )
        if basis.has_time_of_use and not basis.by_tariff_j:
            note = "Factor on all the profile's own prices, which are too many to list"
            self._rate(TIME_OF_USE_FACTOR, "Time-of-use prices", _FACTOR, 1.0, note)

    def _rate(self, name: str, label: str, spec: Spec, value: float | None, note: str) -> None:
        sheet, unit = self.sheet, _UNITS.get(spec.kind, "")
        sheet.book.workbook.define_name(name, "=" + sheet.address(sheet.row, 1))
        self._value(label, spec, value and float(f"{in_unit(value, spec.kind, unit):.15g}"))
        shown = "years" if spec.kind is Kind.COUNT else self._display.unit(spec.kind, unit)
        sheet.put(3, shown, **aligned(3, False))
        sheet.put(4, note, font_color=MUTED, **aligned(4, False))
        sheet.row += 1

    def _price(self, purchase: Purchase) -> None:
        sheet, item, note = self.sheet, purchase.equipment, ""
        self._prices[_identity(purchase)] = PriceCells(sheet.address(sheet.row, 1), sheet.address(sheet.row, 3))
        self._value(purchase.name, _PRICE, purchase.price)
        if item:
            self._entry(3, _PRICE, item.maintenance)
            note = "An indicative price, not a quote" * item.indicative
        else:
            note = "What all of them would cost to replace" if purchase.owned else "All of them, installed"
        sheet.put(4, note, font_color=MUTED, **aligned(4, False))
        sheet.row += 1

    def _value(self, label: str, spec: Spec, value: float | None) -> None:
        self.sheet.put(0, label)
        self._entry(1, spec, value)
        self.sheet.put(2, value, num_format=_FORMATS.get(spec.kind, "0.00###"), font_color=MUTED)

    def _entry(self, column: int, spec: Spec, value: float | None) -> None:
        sheet, low, high = self.sheet, spec.at_least or 0, spec.at_most
        sheet.put(column, value, num_format=_FORMATS.get(spec.kind, "0.00###"), **_ENTRY)
        rule: dict[str, Any] = {"criteria": "between", "minimum": low, "maximum": high}
        ends = [f"{end:.0%}" if spec.kind is Kind.RATIO else f"{end:g}" for end in (low, high) if end is not None]
        if high is None:
            rule = {"criteria": ">=", "value": low}
        is_whole = spec.kind is Kind.COUNT
        limits = f"from {ends[0]} to {ends[1]}" if high else f"of at least {ends[0]}"
        rule["validate"] = "integer" if is_whole else "decimal"
        rule["error_message"] = f"Type a {'whole ' * is_whole}number {limits}, without its unit."
        sheet.worksheet.data_validation(sheet.row, column, sheet.row, column, rule)

    def _limits(self, bases: Sequence[CostBasis]) -> Iterable[str]:
        study = self._study
        yield (
            "The design is not optimised again, nor checked against a budget. At other prices another design may "
            "cost less: put them in the study, and solve it again."
        )
        growth = f", which grows by {self._display.text(study.demand.growth, Kind.RATIO)} a year"
        yield (
            f"The study period of {study.economics.life_years} years is fixed. So are the demand"
            f"{growth * bool(study.demand.growth)}, the energy used and the year of each purchase."
        )
        if any(basis.unitemised.any() for basis in bases):
            yield 'The cash flow has costs that are "not itemised". They follow only the discount rate.'
        yield "Figures on the other sheets are those of the report, except where a sheet says that they follow."


def _identity(purchase: Purchase) -> tuple[object, ...]:
    """A model has one price, in every zone and in the existing plant. Two catalogs may use the same id."""
    return type(purchase.equipment), purchase.name, purchase.price
