"""One plant's cash flow as formulas on the inputs. They restate `evaluation.cost.Ledger`, and tests hold them to it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from optdesign.evaluation.cost import LINES
from optdesign.evaluation.cost_basis import CostBasis, Purchase
from optdesign.physics.air import Array
from optdesign.reports.design.wording import in_zone, title_of
from optdesign.reports.workbook.inputs import NAMES, TIME_OF_USE_FACTOR, Inputs
from optdesign.reports.workbook.sheet import MONEY, MUTED, TOTAL, Content, Formula, Sheet
from optdesign.study.economics import Economics
from optdesign.study.units import KWH_J

WIDTHS = (24, *[15] * (len(LINES) + 3))
COLUMNS = {name: column for column, name in enumerate(["year", *LINES, "total", "discount", "present_value"])}

_PURCHASES = {
    "name": "Item",
    "count": "Count",
    "year": "Bought in year",
    "installed": "Installed price",
    "capital": "Investment",
    "upkeep": "Yearly maintenance",
    "upkeep_from": "Maintenance from year",
    "life": "Service life (years)",
    "worn_out": "First replaced in year",
    "residual": "Residual value",
}


class _Quantity(NamedTuple):
    heading: str
    by_year: Array
    price: str = ""
    """The name of what it is multiplied by in the cost of energy."""


class CashFlow:
    """`write` puts the yearly table at the sheet's current row, and its workings below what `between` adds."""

    def __init__(self, sheet: Sheet, basis: CostBasis, inputs: Inputs, economics: Economics) -> None:
        self.sheet, self.basis, self._inputs, self._economics = sheet, basis, inputs, economics
        self._years = economics.life_years
        self._quantities = self._listed_quantities()
        self.top = self._purchases_top = self._quantities_top = 0
        """The row of year 0."""

    def write(self, between: Callable[[], None] = lambda: None) -> None:
        sheet = self.sheet
        sheet.worksheet.set_portrait()
        self.top = sheet.row + 1
        sheet.row = self.present_value_row + 1
        sheet.line(
            f"In {self._economics.currency}, as paid. Year 0 is the start. Running costs fall at the end of each year. "
            "Credits are negative.",
            font_color=MUTED,
        )
        between()
        self._write_purchases()
        self._write_quantities()
        end, sheet.row = sheet.row, self.top - 1
        self._write_years()
        sheet.row = end

    @property
    def present_value_row(self) -> int:
        return self.top + self._years + 2

    def cell(self, name: str, year: int) -> str:
        return self.sheet.address(self.top + year, COLUMNS[name])

    def column(self, name: str, first_year: int = 0) -> str:
        return self.sheet.address(self.top + first_year, COLUMNS[name], self.top + self._years)

    def present_value(self, name: str) -> str:
        return self.sheet.address(self.present_value_row, COLUMNS[name])

    def if_heat_is_recovered(self, net: str, otherwise: str) -> Formula:
        is_net = bool(self.basis.cost.lines["heat_recovery"])
        return Formula(f'IF(heat_recovery*heat_price>0,"{net}","{otherwise}")', net if is_net else otherwise)

    def _write_years(self) -> None:
        sheet, cost = self.sheet, self.basis.cost
        total = self.if_heat_is_recovered("Total, net of heat recovery", "Total")
        sheet.column_headings(["Year", *map(title_of, LINES), total, "Discount factor", "Present value"])
        sheet.worksheet.set_row(sheet.row - 1, 32)
        totals = cost.cash.sum(axis=0)
        for year in range(self._years + 1):
            at = {name: xl_rowcol_to_cell(sheet.row, column, col_abs=not column) for name, column in COLUMNS.items()}
            sheet.put(0, year, align="left")
            for line, paid in zip(LINES, cost.cash[:, year], strict=True):
                if text := self._formula(line, year, at["year"]):
                    sheet.put(COLUMNS[line], Formula(text, paid), num_format=MONEY)
            lines = f"{at[LINES[0]]}:{at[LINES[-1]]}"
            sheet.put(COLUMNS["total"], Formula(f"SUM({lines})", totals[year]), num_format=MONEY, bold=True)
            factor = Formula(f"1/(1+discount_rate)^{at['year']}", cost.discount[year])
            sheet.put(COLUMNS["discount"], factor, num_format="0.0000")
            worth = Formula(f"{at['total']}*{at['discount']}", totals[year] * cost.discount[year])
            sheet.put(COLUMNS["present_value"], worth, num_format=MONEY)
            sheet.row += 1

        def years(name: str) -> str:
            return xl_range_abs(self.top, COLUMNS[name], self.top + self._years, COLUMNS[name])

        paid = dict(zip([*LINES, "total"], [*cost.cash, totals], strict=True))
        sums = [Formula(f"SUM({years(name)})", cash.sum()) for name, cash in paid.items()]
        self._row(["Total", *sums, None, Formula(f"SUM({years('present_value')})", cost.total)], **TOTAL)
        worths = (Formula(f"SUMPRODUCT({years(name)},{years('discount')})", cost.to_dict()[name]) for name in paid)
        self._row(["Present value", *worths], bold=True)

    def _formula(self, line: str, year: int, year_cell: str) -> str:
        """Empty where no input could make the line cost anything in this year."""
        last = self._purchases_top + len(self.basis.purchases) - 1
        cells = {name: xl_range_abs(self._purchases_top, at, last, at) for at, name in enumerate(_PURCHASES)}
        places = enumerate(self._quantities, 1)
        cells |= {name: xl_rowcol_to_cell(self._quantities_top + year, at) for at, name in places}
        formulas = {"capital": "SUMIF({year},{now},{capital})"}
        if year:
            escalated = "*(1+electricity_escalation)^({now}-1)"
            bought = [f"{{{name}}}*{each.price}" for name, each in self._quantities.items() if each.price]
            formulas |= {
                "energy": (f"({'+'.join(bought)})" if bought[1:] else bought[0]) + escalated,
                "maintenance": "SUMPRODUCT({upkeep}*({upkeep_from}<={now}))",
                "demand_charge": "{peak}*peak_coincidence*demand_charge*12" + escalated,
                "heat_recovery": "-{compressors}*heat_recovery*heat_price" + escalated,
                "carbon": "{all}*co2_intensity/1000*carbon_price",
            }
        if 0 < year < self._years:
            is_due = "({worn_out}<={now})*(MOD({now}-{worn_out},{life}+({life}=0))=0)"
            formulas["replacement"] = f"SUMPRODUCT({{installed}}*({{life}}>0)*{is_due})"
        if year == self._years:
            formulas["residual"] = "-SUM({residual})"
        terms = formulas.get(line, ""), f"{{rest of {line}}}" * (f"rest of {line}" in cells)
        return "+".join(filter(None, terms)).format(now=year_cell, **cells)

    def _write_purchases(self) -> None:
        sheet = self.sheet
        sheet.heading("Equipment and piping")
        sheet.column_headings([*_PURCHASES.values()])
        self._purchases_top = sheet.row
        for purchase in self.basis.purchases:
            cells = self._purchase_cells(purchase)
            for column, name in enumerate(_PURCHASES):
                is_year = name in ("year", "upkeep_from")
                sheet.put(
                    column, cells[name], num_format="0" if is_year else MONEY, align="right" if column else "left"
                )
            sheet.row += 1
        sheet.line(
            "What is bought in year n is paid for after n years. Nothing is replaced in or after the last year, when "
            "what has been bought is credited with its unused life.",
            font_color=MUTED,
        )

    def _purchase_cells(self, purchase: Purchase) -> dict[str, Content]:
        economics, item, end = self._economics, purchase.equipment, self._years
        at = {name: xl_rowcol_to_cell(self.sheet.row, column) for column, name in enumerate(_PURCHASES)}
        at |= self._inputs.cells(purchase)._asdict()
        cash = dict(zip(LINES, purchase.cash, strict=True))
        life = (purchase.life_field and getattr(economics, purchase.life_field)) or 0

        def formula(text: str, value: float) -> Formula:
            return Formula(text.format(end=end, **at), value)

        installed = purchase.count * purchase.price * (1 + economics.installation if item else 1)
        foundations = "+{count}*installation_per_compressor" * purchase.has_foundation
        unused = "{installed}*MAX({worn_out}-{end},MOD({worn_out}-{end},{life}))/{life}"
        cells: dict[str, Content] = {
            "name": in_zone(purchase.name, purchase.zone),
            "count": purchase.count,
            "installed": formula("{count}*{price}" + "*(1+installation)" * bool(item), installed),
            "upkeep": 0,
            "upkeep_from": None,
            "life": Formula(f"N({NAMES[purchase.life_field]})", life) if purchase.life_field else 0,
        }
        if item:
            text = "{count}*IF(ISNUMBER({own_upkeep}),{own_upkeep},{price}*maintenance)"
            cells["upkeep"] = formula(text, purchase.count * item.upkeep(economics.maintenance))
            cells["upkeep_from"] = purchase.year + 1 + (0 if purchase.owned else item.warranty_years)
        if purchase.owned:
            left = max(life - economics.existing_age_years, 1) if life else 0
            return cells | {
                "year": "owned",
                "capital": 0,
                "worn_out": formula("IF({life}=0,0,MAX({life}-existing_age,1))", left),
                "residual": formula(f"IF(OR({{life}}=0,{{worn_out}}>={{end}}),0,{unused})", -cash["residual"].sum()),
            }
        return cells | {
            "year": purchase.year,
            "capital": formula("{installed}" + foundations, cash["capital"].sum()),
            "worn_out": formula("IF({life}=0,0,{year}+{life})", life and purchase.year + life),
            "residual": formula(f"IF({{life}}=0,0,{unused})", -cash["residual"].sum()),
        }

    def _listed_quantities(self) -> dict[str, _Quantity]:
        basis, currency = self.basis, self._economics.currency
        found = {"all": _Quantity("Electricity (kWh)", basis.total_j / KWH_J)}
        if basis.has_time_of_use:
            found["standard"] = _Quantity("At the standard price (kWh)", basis.standard_j / KWH_J, "electricity_price")
            for number, (price, used_j) in enumerate(basis.by_tariff_j.items(), 1):
                heading = f"At time-of-use price {number} (kWh)"
                found[f"tariff {number}"] = _Quantity(heading, used_j / KWH_J, self._inputs.tariffs[price])
            if not basis.by_tariff_j:
                heading = f"At time-of-use prices ({currency})"
                found["tariffs"] = _Quantity(heading, basis.time_of_use_cost, TIME_OF_USE_FACTOR)
        else:
            found["all"] = found["all"]._replace(price="electricity_price")
        found["compressors"] = _Quantity("Compressors alone (kWh)", basis.compressors_j / KWH_J)
        found["peak"] = _Quantity("Peak power (kW)", basis.peak_w / 1e3)
        for line, cash in zip(LINES, basis.unitemised, strict=True):
            if cash.any():
                found[f"rest of {line}"] = _Quantity(f"{title_of(line)}, not itemised ({currency})", cash)
        return found

    def _write_quantities(self) -> None:
        sheet = self.sheet
        sheet.heading("Energy used")
        sheet.column_headings(["Year", *(each.heading for each in self._quantities.values())])
        self._quantities_top = sheet.row
        for year in range(self._years + 1):
            sheet.put(0, year, align="left")
            for column, (name, each) in enumerate(self._quantities.items(), 1):
                sheet.put(column, each.by_year[year], num_format="#,##0.0;;" if name == "peak" else MONEY)
            sheet.row += 1

    def _row(self, cells: Sequence[Content], **style: Any) -> None:
        for column, cell in enumerate(cells):
            self.sheet.put(column, cell, num_format=MONEY, **style)
        self.sheet.row += 1
