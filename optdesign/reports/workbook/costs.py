"""The sheets that calculate: the inputs with their results, the cash flow, and the savings on an existing plant."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from optdesign.evaluation.cost import RUNNING_LINES
from optdesign.evaluation.cost_basis import cost_basis
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.savings import Savings
from optdesign.reports.workbook import cash_flow, charts
from optdesign.reports.workbook.blocks import number_format
from optdesign.reports.workbook.cash_flow import CashFlow
from optdesign.reports.workbook.inputs import Inputs
from optdesign.reports.workbook.sheet import MONEY, MUTED, Book, Content, Formula, Sheet, aligned

_FOLLOWS = "The figures here follow the sheet Inputs."
_RESULTS_TOP = 3
_MOST_RESULTS = {"alone": 4, "against a baseline": 8}
_SAVINGS = {
    "year": "Year",
    "old": "Existing plant",
    "new": "This design",
    "gain": "Saving",
    "balance": "To date",
    "worth": "To date, discounted",
    "repaid": "Repaid after (years)",
}


class _Outcome(NamedTuple):
    name: str
    """Of its cell."""
    label: str
    formula: Formula
    note: Content
    pattern: str = ""
    """By default, that of money."""


class Costs:
    """Adds its sheets to the book."""

    def __init__(self, book: Book, evaluation: Evaluated, savings: Savings | None) -> None:
        self._economics = economics = evaluation.study.economics
        self._money = number_format(0, economics.currency)
        bases = [cost_basis(evaluation), *([cost_basis(savings.baseline, evaluation)] if savings else [])]
        inputs = Inputs(book, evaluation.study)
        inputs.sheet.line(
            "Change any yellow cell, and the results follow. The design stays as it is.", font_color=MUTED
        )
        inputs.sheet.row = _RESULTS_TOP + _MOST_RESULTS["against a baseline" if savings else "alone"] + 1
        inputs.write(bases)

        self._flow = flow = CashFlow(book.sheet("Cash flow", cash_flow.WIDTHS), bases[0], inputs, economics)
        flow.sheet.line(_FOLLOWS, font_color=MUTED)
        flow.write(lambda: charts.cost_by_year(flow, economics.currency))
        self.sheets = {inputs.sheet: "Prices and rates to change", flow.sheet: "Each year's costs, as formulas"}
        outcomes = [*self._outcomes()]
        if savings:
            sheet = book.sheet("Savings", cash_flow.WIDTHS, "Savings against the existing plant")
            self.sheets[sheet] = "The same for the existing plant, and the difference"
            outcomes += self._write_savings(CashFlow(sheet, bases[1], inputs, economics), savings)
        self._write_outcomes(inputs.sheet, outcomes)

    def write_total(self, sheet: Sheet) -> None:
        """The one figure of the summary that follows the inputs."""
        sheet.put(0, "Life-cycle cost with your inputs")
        sheet.put(1, Formula("life_cycle_cost", self._flow.basis.cost.total), num_format=self._money, bold=True)
        follows = "only this figure and the chart follow the sheet Inputs"
        note = self._flow.if_heat_is_recovered(f"net of heat recovery; {follows}", follows)
        sheet.remark(2, note, font_color=MUTED, **aligned(2, False))
        sheet.row += 1

    def write_chart(self, sheet: Sheet) -> None:
        charts.cost_by_line(sheet, self._flow, self._economics.currency)

    def _note(self, text: str) -> Formula:
        return self._flow.if_heat_is_recovered(f"{text}, net of heat recovery", text)

    def _outcomes(self) -> Iterator[_Outcome]:
        flow, cost = self._flow, self._flow.basis.cost
        total = Formula(f"SUMPRODUCT({flow.column('total')},{flow.column('discount')})", cost.total)
        period = f"Present value over {self._economics.life_years} years"
        yield _Outcome("life_cycle_cost", "Life-cycle cost", total, self._note(period))
        yield _Outcome("investment", "Investment", Formula(flow.cell("total", 0), cost.investment), "Installed")
        running = Formula(_running(flow), cost.running_by_year[0])
        yield _Outcome("running_cost", "Running cost", running, self._note("In year 1"))
        level = Formula(f"life_cycle_cost/SUM({flow.column('discount', 1)})", cost.annual_equivalent)
        yield _Outcome("equivalent_annual_cost", "Equivalent annual cost", level, self._note("Each year"))

    def _write_savings(self, old: CashFlow, savings: Savings) -> list[_Outcome]:
        sheet, new, years = old.sheet, self._flow, self._economics.life_years
        sheet.line(_FOLLOWS, font_color=MUTED)
        top = sheet.row + 1
        column = {name: sheet.address(top, at, top + years) for at, name in enumerate(_SAVINGS)}
        sheet.row = top + years + 1
        sheet.line(self._note("Each plant's total cost, as paid"), font_color=MUTED)
        lines = {"As paid": column["balance"], "Discounted": column["worth"]}
        charts.savings_to_date(sheet, column["year"], lines, self._economics.currency)
        sheet.heading("Cash flow of the existing plant")
        old.write()
        sheet.row = top - 1
        _write_gains(sheet, old, new)

        against = "Against the existing plant" + ", which fails a criterion" * (not savings.baseline.ok)
        saving = Formula(f"{_running(old)}-running_cost", savings.yearly_saving)
        npv = Formula(f"{old.present_value('total')}-life_cycle_cost", savings.npv)
        never = f"not in {years} years"
        payback = Formula(
            f'IF(SUM({column["gain"]})<0,"{never}",MAX({column["repaid"]}))',
            never if savings.payback_years is None else savings.payback_years,
        )
        found = [
            _Outcome("yearly_saving", "Yearly saving", saving, self._note("In running costs, in year 1")),
            _Outcome("net_present_value", "Net present value", npv, self._note(against)),
            _Outcome("payback", "Payback", payback, "Undiscounted", '0.0" years"'),
        ]
        # Where the gains have several rates of return, a spreadsheet would give one of them without a word.
        if savings.irr is not None:
            rate = Formula(f'IFERROR(IRR({column["gain"]},{savings.irr:.4f}),"none")', savings.irr)
            note = "IRR. Savings that change sign more than once may have several"
            found.append(_Outcome("rate_of_return", "Rate of return", rate, note, "0.0%"))
        return found

    def _write_outcomes(self, sheet: Sheet, outcomes: list[_Outcome]) -> None:
        sheet.row = _RESULTS_TOP - 1
        sheet.column_headings(["Result", "With these inputs", "In the report", "Change", "Note"], words=(0, 4))
        sheet.worksheet.freeze_panes(_RESULTS_TOP + 1, 0)
        for name, label, formula, note, pattern in outcomes:
            style: dict[str, Any] = {"num_format": pattern or self._money, "align": "right"}
            now, before = (xl_rowcol_to_cell(sheet.row, column) for column in (1, 2))
            sheet.book.workbook.define_name(name, "=" + sheet.address(sheet.row, 1))
            sheet.put(0, label, bold=name == "life_cycle_cost")
            sheet.put(1, formula, bold=True, **style)
            sheet.put(2, formula.value, font_color=MUTED, **style)
            change = Formula(f'IF(COUNT({now}:{before})=2,ROUND({now}-{before},3),IF({now}={before},0,"changed"))', 0)
            signed = '+{0};-{0};"–"'.format(style["num_format"])
            sheet.put(3, change, num_format=signed, align="right")
            sheet.put(4, note, font_color=MUTED, **aligned(4, False))
            sheet.row += 1


def _running(flow: CashFlow) -> str:
    return f"SUM({','.join(flow.cell(line, 1) for line in RUNNING_LINES)})"


def _write_gains(sheet: Sheet, old: CashFlow, new: CashFlow) -> None:
    sheet.column_headings([*_SAVINGS.values()])
    before, after = (flow.basis.cost.cash.sum(axis=0) for flow in (old, new))
    gains = before - after
    balances, worths = gains.cumsum(), (gains * new.basis.cost.discount).cumsum()
    for year, gain in enumerate(gains):
        at, last = ({name: xl_rowcol_to_cell(sheet.row - up, n) for n, name in enumerate(_SAVINGS)} for up in (0, 1))
        carried = {name: f"{last[name]}+" * bool(year) for name in ("balance", "worth")}
        cells = [
            Formula(old.cell("total", year), before[year]),
            Formula(new.cell("total", year), after[year]),
            Formula(f"{at['old']}-{at['new']}", gain),
            Formula(carried["balance"] + at["gain"], balances[year]),
            Formula(f"{carried['worth']}{at['gain']}*{new.cell('discount', year)}", worths[year]),
        ]
        sheet.put(0, year, align="left")
        for column, cell in enumerate(cells, 1):
            sheet.put(column, cell, num_format=MONEY)
        if year:
            text = f"IF(AND({last['balance']}<0,{at['balance']}>=0),{at['year']}-{at['balance']}/{at['gain']},0)"
            repaid = year - balances[year] / gain if balances[year - 1] < 0 <= balances[year] else 0
            sheet.put(len(cells) + 1, Formula(text, repaid), num_format="0.0;;")
        sheet.row += 1
