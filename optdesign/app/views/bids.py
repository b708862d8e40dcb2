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
        if is_on == (name in project.left_out):
            tab.attempt(partial(project.include, name, is_on))

    def files(names: list[str]) -> None:
        for name in names:
            check = ui.checkbox(name, value=name not in project.left_out).props("dense")
            check.on_value_change(partial(lambda name, event: include(name, event.value), name))
            tab.watch(partial(lambda name: name not in project.left_out, name), check.set_value)

    with box("card"):
        drop_zone(tab, BIDS, "Drop in the returned bid forms, or a table of bids", project.rank).classes("tall")
        tab.live(lambda: project.bids, files, "bar")
        with box("bar"):
            runs.start_and_stop(tab, project.ranking, "Rank the bids", project.rank)
    runs.study_problems(tab)
    waiting = "Bids are ranked by life-cycle cost. Solve gives the specification and the bid form to send out."
    runs.report(tab, project.ranking, waiting)
