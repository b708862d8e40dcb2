"""Native charts, which redraw as the inputs change."""

from collections.abc import Mapping
from typing import Any

from optdesign.evaluation.cost import LINES
from optdesign.reports.workbook.cash_flow import COLUMNS, CashFlow
from optdesign.reports.workbook.sheet import ACCENT, INK, MUTED, Sheet

_COLOURS = (ACCENT, "#e08a1e", "#3d9970", "#8e5ea2", "#7fb7d9", "#c0504d", "#b5bd4c", "#7a8591")
_FONT = {"color": MUTED, "size": 9}
_RULE = {"color": "#dfe4e8"}


def cost_by_line(sheet: Sheet, flow: CashFlow, currency: str) -> None:
    first, last = COLUMNS[LINES[0]], COLUMNS[LINES[-1]]
    series = {
        "name": "Present value",
        "categories": "=" + flow.sheet.address(flow.top - 1, first, last_column=last),
        "values": "=" + flow.sheet.address(flow.present_value_row, first, last_column=last),
        "fill": {"color": ACCENT},
        "data_labels": {"value": True, "num_format": "#,##0;-#,##0;", "font": _FONT},
        "gap": 60,
    }
    _draw(
        sheet, {"type": "column"}, "Life-cycle cost with the values on Inputs", [series], f"Present value ({currency})"
    )


def cost_by_year(flow: CashFlow, currency: str) -> None:
    series = [
        {
            "name": "=" + flow.sheet.address(flow.top - 1, COLUMNS[line]),
            "categories": "=" + flow.column("year"),
            "values": "=" + flow.column(line),
            "fill": {"color": _COLOURS[place % len(_COLOURS)]},
            "gap": 40,
        }
        for place, line in enumerate(LINES)
    ]
    _draw(flow.sheet, {"type": "column", "subtype": "stacked"}, "Cost by year", series, f"As paid ({currency})", "Year")


def savings_to_date(sheet: Sheet, years: str, lines: Mapping[str, str], currency: str) -> None:
    series = [
        {"name": name, "categories": "=" + years, "values": "=" + cells, "line": {"color": colour, "width": 2.25}}
        for (name, cells), colour in zip(lines.items(), _COLOURS, strict=False)
    ]
    _draw(sheet, {"type": "line"}, "Savings less investment, to date", series, currency, "Year")


def _draw(sheet: Sheet, kind: dict[str, str], title: str, series: list[Any], y_title: str, x_title: str = "") -> None:
    chart = sheet.book.workbook.add_chart(kind)
    for each in series:
        chart.add_series(each)
    axis = {"num_font": _FONT, "name_font": _FONT | {"bold": False}}
    chart.set_title({"name": title, "name_font": {"color": INK, "size": 12}})
    chart.set_x_axis(axis | {"name": x_title, "label_position": "low", "line": {"color": MUTED}})
    grid = {"major_gridlines": {"visible": True, "line": _RULE}, "line": {"none": True}}
    chart.set_y_axis(axis | grid | {"name": y_title, "num_format": "#,##0"})
    chart.set_legend({"position": "bottom", "font": _FONT} if series[1:] else {"none": True})
    chart.set_chartarea({"border": _RULE})
    sheet.chart(chart, title)
