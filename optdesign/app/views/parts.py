"""Small pieces that several pages use. Text always goes in as text: only `show_blocks` makes markup."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from optdesign.app.jobs import Run
from optdesign.app.views.tab import Tab
from optdesign.reports.design.wording import gap_text
from optdesign.reports.display import Display, typeset
from optdesign.reports.document import Block
from optdesign.reports.key_titles import without_keys
from optdesign.reports.page import blocks_html
from optdesign.study.units import Kind

_CHART_WIDTH_PX = 720


def text(words: str, classes: str = "", tag: str = "p") -> TextElement:
    return TextElement(tag=tag, text=words).classes(classes)


def box(classes: str, tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def named(element: ui.element, name: str) -> ui.element:
    """For those who cannot see what it stands beside."""
    element.props["aria-label"] = name
    return element


def set_class(element: ui.element, name: str, is_on: object) -> None:
    element.classes(**{"add" if is_on else "remove": name})


def button(label: str, on_click: Callable[[], object], icon: str | None = None, main: bool = False) -> ui.button:
    return ui.button(label, on_click=lambda: on_click(), icon=icon).props(f"no-caps {'unelevated' if main else 'flat'}")


def icon_button(name: str, on_click: Callable[[], object], icon: str) -> ui.button:
    made = ui.button(on_click=lambda: on_click(), icon=icon).props("flat round dense size=sm")
    made.props.update({"aria-label": name, "title": name})
    return made


@contextmanager
def card(title: str, classes: str = "") -> Iterator[ui.element]:
    """Gives the row of its heading, which has room for buttons."""
    with named(box(f"card {classes}", "section"), title):
        with box("bar") as heading:
            text(title, tag="h2")
        yield heading


def notice(lines: Iterable[str], tone: str, title: str = "") -> None:
    if lines := list(lines):
        with box(f"notice {tone}").props(f"role={'alert' if tone == 'bad' else 'note'}"):
            if title:
                text(title, tag="strong")
            for line in lines:
                text(without_keys(typeset(line)))


def show_blocks(blocks: Iterable[Block], display: Display) -> None:
    """Those of a report's document."""
    ui.html(blocks_html(blocks, display, _CHART_WIDTH_PX), sanitize=False).classes("blocks")


def progress(run: Run, display: Display, waiting: str) -> None:
    """A search's best cost, bound and gap, or the steps of a longer run."""
    if not run.is_running:
        return
    now = run.progress
    words = [now.stage if now else waiting]
    if now and now.total:
        words[0] += f": {now.done} of {now.total}"
    for title, cost in (("Best", now.best_cost), ("bound", now.lower_bound)) if now and now.best_cost else ():
        words += [f"{title} {display.text(cost, Kind.MONEY)}"] * (cost is not None)
    if now and now.gap is not None:
        words.append(f"gap {gap_text(now.gap)}")
    with box("progress").props("role=status"):
        box("spinner")
        text(" · ".join(words), tag="span")


def drop_zone(tab: Tab, target: str, words: str, then: Callable[[], object] = lambda: None) -> ui.element:
    """A file dropped anywhere on the page goes to it, so a page has one. `target` is as for `Workspace.take`."""

    def on_uploaded(problems: list[str], notes: list[str]) -> None:
        if notes:
            tab.tell("\n".join(notes))
        if problems:
            tab.complain("\n".join(problems))
        else:
            then()

    with box("drop", "label") as zone:
        ui.icon("upload_file")
        text(words, tag="span")
        ui.element("input").props("type=file multiple")
    zone.props["data-target"] = target
    return zone.on("uploaded", lambda event: on_uploaded(**event.args), js_handler="event => emit(event.detail)")


def command(line: str) -> None:
    with box("command"):
        text(line, tag="code")
        icon_button("Copy the command", lambda: ui.clipboard.write(line), "content_copy")
