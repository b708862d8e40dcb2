"""What a design costs, by line, part and year, and what it saves."""

import numpy as np

from optdesign.evaluation import record
from optdesign.evaluation.cost import LINES
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.reports.charts import Axis, BarChart, Bars, Limit, LineChart, Series
from optdesign.reports.design.basis import cost_of_air, net, net_note, qualified
from optdesign.reports.design.wording import criteria_of, title_of
from optdesign.reports.display import Display
from optdesign.reports.document import Block, Column, Fact, Facts, Paragraph, Section, Table, Value
from optdesign.study.phrases import abridged
from optdesign.study.units import KWH_J, Kind

_PRESENT_VALUE = Axis("Present value", Kind.MONEY)


def section(evaluation: Evaluated, display: Display) -> Section:
    cost = evaluation.cost
    used = [index for index in range(len(LINES)) if cost.cash[index].any()] or [0]
    titles = [title_of(LINES[index]) for index in used]
    values = list(cost.lines.values())
    by_line = Table(
        "Life-cycle cost",
        [Column("Cost item"), Column("Present value", Kind.MONEY), Column("Share", Kind.RATIO, decimals=0)],
        [(title, values[line], values[line] / (cost.total or 1)) for title, line in zip(titles, used, strict=True)],
        total=(net("Total", evaluation.study), cost.total, ""),
        terminal=True,
    )
    parts = ["Electricity" if part == "power" else title_of(part) for part in evaluation.cash_by_part]
    by_part = np.array([cash[used] @ cost.discount for cash in evaluation.cash_by_part.values()])
    order = np.argsort(-by_part.sum(axis=1), kind="stable")
    part_bars = [Bars(title, column) for title, column in zip(titles, by_part[order].T, strict=True)]
    year_bars = [Bars(title, row) for title, row in zip(titles, cost.cash[used], strict=True)]
    years = [str(year) for year in range(len(cost.discount))]
    money = [Column(title, Kind.MONEY) for title in titles]
    return Section(
        "Life-cycle cost",
        [
            by_line,
            Facts(_indicators(evaluation, display), terminal=True),
            BarChart("Cost by component", _PRESENT_VALUE, [parts[index] for index in order], part_bars),
            Table(
                "Cost by component",
                [Column("Component"), *money, Column("Total", Kind.MONEY)],
                [(parts[index], *by_part[index], by_part[index].sum()) for index in order],
                total=("Present value", *by_part.sum(axis=0), cost.total),
                page=False,
            ),
            BarChart("Cost by year", Axis("Not discounted", Kind.MONEY), years, year_bars, upright=True),
            Table(
                "Cash flow",
                [Column("Year", Kind.COUNT), *money, Column("Total", Kind.MONEY), Column("Present value", Kind.MONEY)],
                [
                    (row["year"], *(row[LINES[line]] or None for line in used), row["total"], row["present_value"])
                    for row in record.cash_flow(evaluation)
                ],
                total=("Total", *cost.cash[used].sum(axis=1), cost.cash.sum(), cost.total),
                note="Year 0 is the start. Running costs are paid at the end of each year. Credits are negative.",
                workbook=False,
            ),
        ],
    )


def savings(result: Result, display: Display) -> Section:
    title = "Comparison with the existing plant"
    if not (result.savings and result.evaluation) or result.design == result.study.existing:
        return Section(title, [])
    old, new = result.savings.baseline, result.evaluation
    blocks: list[Block] = []
    if not (old.ok or result.ok):  # otherwise page one says so
        blocks.append(
            Paragraph(f"The existing plant fails on {abridged(criteria_of(old.failures), 6)}.", terminal=True)
        )
    if extra := round(result.savings.baseline_unmet_share - result.savings.unmet_share, 4):
        text = (
            f"This design meets {display.text(1 - result.savings.unmet_share, Kind.RATIO, 4)} of the demand, and the "
            f"existing plant {display.text(1 - result.savings.baseline_unmet_share, Kind.RATIO, 4)}. So the saving "
        )
        text += "is after paying for more air." if extra > 0 else "is overstated: it counts air that is not delivered."
        blocks.append(Paragraph(text, tone="warn", terminal=True))
    rows = [
        (label, Value(before, kind), Value(after, kind), Value(after - before, change))
        for (label, before, kind, change), (_, after, _, _) in zip(_measures(old), _measures(new), strict=True)
    ]
    columns = [Column(""), *(Column(name, Kind.NUMBER) for name in ("Existing", "This design", "Change"))]
    gains = (old.cost.cash - new.cost.cash).sum(axis=0)
    years = np.arange(len(gains))
    payback = [Limit("Payback", years_, "x")] if (years_ := result.savings.payback_years) else []
    balance = LineChart(
        "Cumulative savings",
        Axis("Year", Kind.COUNT),
        Axis("Savings less investment", Kind.MONEY, from_zero=True),
        [
            Series("Not discounted", years, gains.cumsum()),
            Series("Discounted", years, (gains * new.cost.discount).cumsum()),
        ],
        payback,
        height=220,
    )
    caution = qualified("", result.study)
    note = caution and f"Each figure of energy and cost for the existing plant, and so each change, {caution}."
    table = Table(
        "Before and after", columns, rows, note=net_note(note, result.study), terminal=True, terminal_note=True
    )
    return Section(title, [*blocks, table, balance])


def _measures(evaluation: Evaluated) -> list[tuple[str, float, Kind, Kind]]:
    energy_j = float(evaluation.energy_by_year_j[0])
    return [
        ("Set pressure", evaluation.design.set_pressure_pag, Kind.GAUGE_PRESSURE, Kind.PRESSURE_DIFFERENCE),
        ("Electricity in year 1", energy_j, Kind.ENERGY, Kind.ENERGY),
        ("Running cost in year 1", float(evaluation.cost.running_by_year[0]), Kind.MONEY, Kind.MONEY),
        ("Life-cycle cost", evaluation.cost.total, Kind.MONEY, Kind.MONEY),
    ]


def _indicators(evaluation: Evaluated, display: Display) -> list[Fact]:
    figures = record.indicators(evaluation)

    def value(key: str, scale: float, kind: Kind) -> Value:
        return Value(None if (number := figures[key]) is None else number * scale, kind)

    study = evaluation.study
    energy = qualified(
        "in year 1" + ", calibrated" * bool(study.calibration), study, evaluation.design == study.existing
    )
    found = [
        Fact("Equivalent annual cost", value("equivalent_annual_cost", 1, Kind.MONEY), net("each year", study)),
        Fact("Cost of air", cost_of_air(figures["cost_per_m3"], display), net("over the whole life", study)),
        Fact("Specific power", value("specific_power_kw_m3_min", 6e4, Kind.SPECIFIC_POWER), "mean, with dryers"),
        Fact("Electricity", value("annual_kwh", KWH_J, Kind.ENERGY), energy),
    ]
    if figures["annual_co2_kg"]:
        found.append(Fact("CO₂", value("annual_co2_kg", 1, Kind.MASS), "in year 1"))
    return found
