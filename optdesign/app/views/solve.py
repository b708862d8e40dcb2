"""Solve: the search, and then the same report as the command gives."""

from nicegui import ui

from optdesign.app.views import runs
from optdesign.app.views.parts import box
from optdesign.app.views.tab import Tab

_GAPS = {0.001: "0.1 %", 0.01: "1 %", 0.05: "5 %"}
_TIME_LIMITS = {10: "10 s", 60: "1 min", 300: "5 min", 1800: "30 min"}


def page(tab: Tab) -> None:
    project = tab.project
    with box("card"), box("bar"):
        runs.start_and_stop(tab, project.solving, "Solve", lambda: project.solve(gap.value, limit.value, why.value))
        gap = ui.select(_GAPS, label="Gap", value=0.001).props("outlined dense").classes("short")
        limit = ui.select(_TIME_LIMITS, label="Time limit", value=60).props("outlined dense").classes("short")
        why = ui.checkbox("Price each criterion")
    runs.study_problems(tab)
    runs.report(
        tab, project.solving, "Solve finds the design of least life-cycle cost. Stop keeps the best one so far."
    )
