"""The first page: open a study, or start one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from optdesign.app import starting
from optdesign.app.views.parts import box, button, card, drop_zone, named, text
from optdesign.app.views.tab import Tab


def page(tab: Tab) -> None:
    root = tab.workspace.root

    def open_study(find: Callable[[], Path]) -> None:
        if tab.attempt(lambda: tab.workspace.open(find())):
            ui.navigate.to("/edit")

    text("Design a compressed-air system for the least cost over its life", "welcome", "h1")
    text(f"Studies are kept in {root}", "muted")
    if studies := starting.studies_in(root):
        with card("Open a study"), box("choices"):
            for path in studies:
                button(path.relative_to(root).as_posix(), partial(open_study, partial(Path, path)), "folder_open")
    with card("Start your own") as heading:
        with heading:
            units = ui.toggle({"si": "SI units", "us": "US units"}, value="si").props("no-caps unelevated")
            named(units, "Units")
        with box("bar"):
            button("New study", lambda: open_study(lambda: starting.blank(root, units.value)), "add", main=True)
            text("Then paste your tool list from Excel.", "muted grow")
        words = "Or drop in a workbook, a tool list, a logger file or a MEASUR export"
        zone = drop_zone(tab, "start", words, lambda: ui.navigate.to("/edit")).classes("tall")
        units.on_value_change(lambda event: zone.props(f"data-units={event.value}"))
    with card("Try an example"), box("choices"):
        for name, title in starting.examples().items():
            button(title, partial(open_study, partial(starting.from_example, root, name)), "factory")
