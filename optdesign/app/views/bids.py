"""Bids: drop in the returned forms, and see them ranked."""

from functools import partial

from nicegui import ui

from optdesign.app.dropped_files import BIDS
from optdesign.app.views import runs
from optdesign.app.views.parts import box, drop_zone
from optdesign.app.views.tab import Tab


def page(tab: Tab) -> None:
    project = tab.project

    def include(name: str, is_on: bool) -> None:
        project.left_out = project.left_out - {name} if is_on else project.left_out | {name}
        project.rank()

    def files(names: list[str]) -> None:
        for name in names:
            check = ui.checkbox(name, value=name not in project.left_out).props("dense")
            check.on_value_change(partial(lambda name, event: include(name, event.value), name))

    with box("card"):
        drop_zone(tab, BIDS, "Drop in the returned bid forms, or a table of bids", project.rank).classes("tall")
        tab.live(lambda: project.bids, files, "bar")
        with box("bar"):
            runs.start_and_stop(tab, project.ranking, "Rank the bids", project.rank)
    runs.study_problems(tab)
    waiting = "Bids are ranked by life-cycle cost. Solve gives the specification and the bid form to send out."
    runs.report(tab, project.ranking, waiting)
