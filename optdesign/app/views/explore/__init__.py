"""Explore: sliders on the left; on the right the design in hand, the optimum, and the designs near it."""

from functools import partial

from nicegui import ui

from optdesign.app.downloads import answer_of
from optdesign.app.explorer import Checked
from optdesign.app.views import runs
from optdesign.app.views.explore import by_hand, chart, pins, sliders, verdicts
from optdesign.app.views.parts import box, card, named, notice, set_class, show_blocks
from optdesign.app.views.tab import Tab
from optdesign.reports.display import Display
from optdesign.reports.file_names import DESIGN
from optdesign.study.study import Study


def page(tab: Tab) -> None:
    project, explorer = tab.project, tab.project.explorer

    def follow(study: Study | None) -> None:
        solved = project.solving.run.fresh
        explorer.follow(study, solved.result.design if solved and project.is_current(solved) else None)

    def draw(_digest: str | None) -> None:
        if not (study := project.study):
            with box("stack whole"):
                runs.study_problems(tab)
            return
        display = Display.of(study)
        with named(box("rail card", "aside"), "What if"):
            sliders.panel(tab, study)
        with box("stack") as whole:
            with box("pair"):
                verdicts.in_hand(tab, display)
                verdicts.optimum(tab, display)
            with box("pair wide-first") as middle:
                chart.near_best(tab, display)
                verdicts.margins(tab, display)
            pins.comparison(tab, display)
            with box("stack") as below:
                by_hand.editor(tab, study, display)
                _details(tab, display)
        tab.watch(lambda: explorer.check.run.is_stale, partial(set_class, whole, "checking"))
        for part in (middle, below):
            tab.watch(lambda: explorer.design is not None, part.set_visibility)

    def enter() -> None:
        explorer.enter()
        follow(project.study)

    tab.client.on_connect(enter)
    tab.client.on_disconnect(explorer.leave)
    tab.watch(lambda: project.study, follow)
    tab.live(lambda: project.study.origin.digest if project.study else None, draw, "contents")


def _details(tab: Tab, display: Display) -> None:
    """The sections of the design's report, one at a time."""
    explorer = tab.project.explorer

    def titles() -> list[str]:
        checked = explorer.checked
        return [section.title for section in checked.document.sections if section.on_page] if checked else []

    def offer(options: list[str]) -> None:
        chosen.set_options(options, value=chosen.value if chosen.value in options else next(iter(options), None))

    def section(state: tuple[Checked | None, str]) -> None:
        checked, title = state
        for each in checked.document.sections if checked else ():
            if each.title == title:
                show_blocks(each.on_page, display)

    def files(has_design: bool) -> None:
        if has_design and (answer := answer_of(tab.project, "check")):
            runs.downloads(answer)

    def settings() -> tuple[str, ...]:
        return tuple(word for key, value in explorer.settings.items() for word in ("--set", f"{key}={value}"))

    tab.live(
        lambda: list(checked.document.warnings) if (checked := explorer.checked) else [],
        partial(notice, tone="warn", title="Before you rely on this"),
    )
    with card("Your design in detail") as heading:
        with heading:
            chosen = ui.select([], label="Section", on_change=tab.update).props("outlined dense").classes("adder")
        tab.watch(titles, offer)
        tab.live(lambda: (explorer.checked, chosen.value), section)
    with card("Take it with you"):
        tab.live(lambda: explorer.checked is not None, files)
        runs.repeat(tab, lambda: [("check", DESIGN, *settings()), ("solve", *settings())])
