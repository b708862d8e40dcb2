"""Audit: the baseline and the measures, of which the user may tick any package."""

from dataclasses import replace
from functools import partial

from nicegui import ui

from optdesign.app.jobs import Run
from optdesign.app.project import Answer
from optdesign.app.views import runs
from optdesign.app.views.parts import box, button, card, notice, show_blocks, text
from optdesign.app.views.tab import Tab
from optdesign.exploration.audit.result import Audit
from optdesign.reports.audit import headline, measures
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Facts
from optdesign.study.units import Kind


def page(tab: Tab) -> None:
    project = tab.project

    def start() -> None:
        if project.study and project.study.existing is None:
            tab.complain('An audit needs what the plant has today. Enter it under "Existing plant".')
        else:
            project.audit()

    with box("card"), box("bar"):
        runs.start_and_stop(tab, project.auditing, "Audit", start)
        for topic in ("Load profile", "Existing plant", "Measures"):
            ui.link(topic, f"/edit?topic={topic}")
    runs.study_problems(tab)
    waiting = (
        "An audit gives a running plant's baseline and ranks its savings. It needs the existing plant, and a log helps."
    )
    runs.report(tab, project.auditing, waiting, partial(_package, tab))


def _package(tab: Tab, answer: Answer) -> None:
    if not answer.result.judged:
        return
    audit: Audit = answer.result
    project, display = tab.project, Display.of(audit.study)
    best = frozenset(each.measure.name for each in audit.selected)

    def ticked() -> frozenset[str]:
        return best if project.ticked is None else project.ticked

    def tick(name: str, is_on: bool) -> None:
        if is_on != (name in ticked()):
            project.tick(audit, ticked() ^ {name})

    def figures(run: Run[Audit]) -> None:
        if run.problems:
            return notice(run.problems, "bad")
        chosen = run.value or audit
        with box("stack" + " stale" * run.is_stale):
            if chosen.selected:
                facts = Facts(headline.facts(chosen, display)[-3:])
                show_blocks([facts, replace(measures.stacked(chosen), title="")], display)
            else:
                text("No measure is ticked.", "muted")
        return None

    with box("pair narrow-first"):
        with card("Measures") as heading:
            with heading:
                reset = button("Best package", lambda: project.tick(audit, best))
                tab.watch(lambda: ticked() != best, reset.set_enabled)
            for each in audit.judged:
                name = each.measure.name
                check = ui.checkbox(typeset(name), value=name in ticked()).props("dense")
                check.on_value_change(lambda event, name=name: tick(name, event.value))
                tab.watch(partial(lambda name: name in ticked(), name), check.set_value)
                alone = f"Alone it saves {display.about(each.alone.yearly, Kind.MONEY)} a year."
                text(typeset(f"{alone} {audit.why_not(each)}"), "muted small under")
        with card("The ticked package"):
            tab.live(lambda: project.packaging.run, figures)
            text("The report below is of the best package.", "muted small")
