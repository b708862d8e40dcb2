"""What every page has: the way to the others, and saving."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from nicegui import ui

from optdesign.app.draft import ChangedOnDisk
from optdesign.app.editor import Editor
from optdesign.app.views.parts import box, button, icon_button, named, notice, text
from optdesign.app.views.tab import Tab
from optdesign.inputs.findings import listed
from optdesign.reports.svg import BAD, PALETTE

_HEAD = '<link rel="stylesheet" href="/static/app.css"><script type="module" src="/static/app.js"></script>'


@contextmanager
def around(tab: Tab, title: str, pages: list[str]) -> Iterator[None]:
    ui.add_head_html(_HEAD)
    ui.colors(primary=PALETTE[0], negative=BAD)
    ui.page_title(f"{title} · optdesign")
    with box("top", "header"):
        ui.link("optdesign", "/studies").classes("brand")
        if tab.workspace.project:
            _study(tab, title, pages)
    if title != "Studies":
        tab.watch(lambda: tab.is_left_behind, lambda is_left: ui.navigate.to("/edit") if is_left else None)
    with box(f"page {title.lower()}", "main"):
        if tab.workspace.project:
            tab.live(lambda: _half_saved(tab), lambda lines: notice(lines, "bad"), "stack whole")
        yield


def _study(tab: Tab, title: str, pages: list[str]) -> None:
    project, draft = tab.project, tab.editor.draft
    name = text("", "study-name", "h1")
    icon_button("Open another study", lambda: ui.navigate.to("/studies"), "folder_open")
    tab.watch(lambda: str(tab.editor.stated.get("name", draft.folder.name)), name.set_text)
    with named(box("pages", "nav"), "Pages"):
        for page in pages:
            ui.link(page, f"/{page.lower()}").props("aria-current=page" * (page == title))
    state = text("", "state", "span").props("role=status")
    undo = icon_button("Undo the last edit", lambda: tab.edit(lambda editor: editor.draft.undo()), "undo")
    discard = icon_button("Discard unsaved edits", lambda: _discard(tab, draft.unsaved), "delete_sweep")
    undo.props("aria-keyshortcuts=Control+Z")
    # Never disabled, since it may be what ends the typing of the first edit.
    button("Save", lambda: _save(tab), main=True).props("aria-keyshortcuts=Control+S")

    def show(_revision: int) -> None:
        unsaved = draft.unsaved
        state.set_text("Not saved" if unsaved else "Saved")
        state.props["title"] = ", ".join(unsaved) or str(tab.editor.path)
        undo.set_enabled(draft.can_undo)
        discard.set_enabled(bool(unsaved))

    tab.watch(lambda: project.revision, show)


def _half_saved(tab: Tab) -> list[str]:
    draft = tab.editor.draft
    names = [name for name in draft.half_saved if name in draft.unsaved]
    return [f"The last save was cut short before it reached {listed(names)}. Save again."] if names else []


def _discard(tab: Tab, names: list[str]) -> None:
    if tab.edit(lambda editor: editor.draft.discard(names)):
        tab.tell(f"Your edits to {listed(names)} are discarded. Undo brings them back.")


def _save(tab: Tab, overwrite: Iterable[str] = ()) -> None:
    def save(editor: Editor) -> None:
        try:
            editor.draft.save(overwrite)
        except ChangedOnDisk as conflict:
            _ask(tab, conflict)

    tab.edit(save)


def _ask(tab: Tab, conflict: ChangedOnDisk) -> None:
    with tab.client, ui.dialog(value=True) as dialog, box("card question"):
        text("Changed on disk", tag="h2")
        text(str(conflict))
        with box("bar"):
            button("Cancel", dialog.close).props("autofocus")
            button("Keep the disk's version", lambda: _discard(tab, conflict.names)).on_click(dialog.close)
            button("Overwrite with mine", lambda: _save(tab, conflict.names), main=True).on_click(dialog.close)
    dialog.on("hide", dialog.delete)
