"""Investment against running cost, for the designs near the best."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from nicegui import ui

from optdesign.app.explorer import Checked, Found
from optdesign.app.views.explore.verdicts import signed
from optdesign.app.views.parts import box, card, named, progress, text
from optdesign.app.views.tab import Tab
from optdesign.evaluation.evaluator import Evaluated
from optdesign.evaluation.result import Result
from optdesign.exploration.wording import station_text
from optdesign.reports.display import Display
from optdesign.reports.svg import BAD, GRID, INK, MUTED, PALETTE, PAPER
from optdesign.study.units import Kind

_SERIES: dict[str, dict[str, Any]] = {
    "Near the best": {
        "symbolSize": 11,
        "itemStyle": {"color": PALETTE[4], "borderColor": PALETTE[0], "opacity": 1},
        "label": {"position": "top", "align": "left", "distance": 3, "color": MUTED, "fontSize": 11},
    },
    "Best": {"symbolSize": 14, "itemStyle": {"color": PALETTE[1], "borderColor": PAPER, "opacity": 1}, "z": 4},
    "Pinned": {"symbol": "diamond", "symbolSize": 13, "itemStyle": {"color": PALETTE[3], "opacity": 1}, "z": 3},
    "Your design": {
        "symbolSize": 23,
        "itemStyle": {"color": "transparent", "borderColor": INK, "borderWidth": 2, "opacity": 1},
        "z": 1,
    },
}
_LABEL_SHARE = np.array([0.11, 0.1])
"""Of the points' spread, across and up."""
_PADDING = "Math.max(0.1 * (range.max - range.min), 0.01 * Math.abs(range.max))"
_THOUSANDS = "value => value.toLocaleString('en-US', {notation: 'compact', maximumSignificantDigits: 4})"


def near_best(tab: Tab, display: Display) -> None:
    explorer = tab.project.explorer
    plotted: list[list[Evaluated]] = []

    def plot(state: tuple[Found | None, Checked | None]) -> None:
        (found, checked), is_stale = state, explorer.search.run.is_stale
        best = found.best.evaluation if found else None
        total = (best and best.cost.total) or 1.0
        pinned = [each.evaluation for each in checked.pinned.values() if isinstance(each, Result)] if checked else []
        groups = found.others if found else (), [best], pinned, [checked and checked.result.evaluation]
        plotted[:] = [[each for each in group if each] for group in groups]
        series: list[dict[str, Any]] = [
            {"name": name, "type": "scatter", "data": [_point(each, display) for each in group]} | look
            for (name, look), group in zip(_SERIES.items(), plotted, strict=True)
        ]
        places = [point["value"] for each in series for point in each["data"]]
        for index in _with_room(places, len(plotted[0])) if best and not is_stale else ():
            if not explorer.holds((other := plotted[0][index]).design):  # or the ring round it is in the way
                extra = f"{100 * (other.cost.total / total - 1):+.1f} %"
                series[0]["data"][index]["label"] = {"show": True, "formatter": extra}
        for each in series[:2] if is_stale else ():
            each["itemStyle"] = each["itemStyle"] | {"opacity": 0.25}
        chart.options["series"] = series
        chart.update()

    def listing(found: Found | None) -> None:
        for each in found.others if found else ():
            extra = signed(each.cost.total - found.best.cost["total"], display) if found else ""
            with ui.item(on_click=partial(explorer.choose, each.design)), ui.item_section():
                ui.item_label(station_text(each.design))
                ui.item_label(
                    f"{extra} over its life · invests {display.about(each.cost.investment, Kind.MONEY)}"
                ).props("caption")

    with card("Designs near the best") as heading:
        with heading, ui.dropdown_button("List", auto_close=True).props("flat dense no-caps") as menu:
            tab.live(lambda: explorer.search.run.fresh, listing, "menu")
        tab.watch(lambda: bool((found := explorer.search.run.fresh) and found.others), menu.set_enabled)
        chart = ui.echart(_options(display), renderer="svg").classes("scatter")
        chart.on_point_click(lambda point: explorer.choose(plotted[point.series_index][point.data_index].design))
        named(chart, "Investment against running cost").props("role=img")
        with box("bar"):
            text("Labels give the extra life-cycle cost. Click a point to take it.", "muted small grow")
            tab.live(
                lambda: explorer.search.run, lambda run: progress(run, display, "Comparing") if run.fresh else None
            )
    tab.watch(lambda: (explorer.search.run.value, explorer.checked), plot)


def _with_room(places: list[list[int]], count: int) -> Iterator[int]:
    """Those of the first `count` points whose label would cover no earlier one. The chart library has no such rule."""
    labelled: list[int] = []
    for index in range(count):
        room = _LABEL_SHARE * np.ptp(places, axis=0)
        if not any((abs(np.subtract(places[index], places[other])) <= room).all() for other in labelled):
            labelled.append(index)
            yield index


def _point(evaluation: Evaluated, display: Display) -> dict[str, Any]:
    cost = evaluation.cost
    tip = f"{station_text(evaluation.design)}\nLife-cycle cost {display.text(cost.total, Kind.MONEY)}"
    point = {"name": tip, "value": [round(cost.investment), round(float(cost.running_by_year[0]))]}
    return point if evaluation.ok else point | {"name": f"{tip}\nFails a criterion", "itemStyle": {"borderColor": BAD}}


def _options(display: Display) -> dict[str, Any]:
    def axis(title: str, gap: int) -> dict[str, Any]:
        return {
            "name": f"{title} ({display.currency})",
            "nameLocation": "middle",
            "nameGap": gap,
            ":min": f"range => range.min - {_PADDING}",
            ":max": f"range => range.max + {_PADDING}",
            "splitNumber": 4,
            "axisLabel": {":formatter": _THOUSANDS, "showMinLabel": False, "showMaxLabel": False},
            "axisLine": {"show": False},
            "axisTick": {"show": False},
            "splitLine": {"lineStyle": {"color": GRID}, "showMinLine": False, "showMaxLine": False},
        }

    return {
        "textStyle": {"color": MUTED, "fontFamily": "Roboto, Arial, sans-serif"},
        "animationDuration": 250,
        "animationDurationUpdate": 250,
        "grid": {"left": 68, "right": 20, "top": 34, "bottom": 44},
        "legend": {"top": 0, "left": 0, "itemWidth": 12, "itemHeight": 12, "itemGap": 18, "selectedMode": False},
        # Drawn as text, and never as HTML, since it holds the user's names.
        "tooltip": {"renderMode": "richText", "confine": True, ":formatter": "point => point.name"},
        "xAxis": axis("Investment", 28),
        "yAxis": axis("Running cost a year", 50),
        "series": [],
    }
