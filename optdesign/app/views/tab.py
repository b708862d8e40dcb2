"""One browser tab, and how its parts keep up with the workspace."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from nicegui import ui

from optdesign.app.editor import Editor
from optdesign.app.project import Project
from optdesign.app.workspace import Workspace
from optdesign.study.errors import InputError

Selected = TypeVar("Selected")


class Tab:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._project, self.client = workspace, workspace.project, ui.context.client
        self._watches: list[tuple[ui.element, Callable[[], None]]] = []
        self.client.on_connect(self._on_connect)
        self.client.on_disconnect(lambda: workspace.watchers.discard(self.update))

    @property
    def project(self) -> Project:
        """The one that this tab was opened on."""
        assert self._project
        return self._project

    @property
    def editor(self) -> Editor:
        return self.project.editor

    @property
    def is_left_behind(self) -> bool:
        """Whether another study has been opened since."""
        return self.workspace.project is not self._project

    def watch(self, select: Callable[[], Selected], show: Callable[[Selected], object]) -> None:
        """Show what `select` gives, now and whenever it changes, for as long as the enclosing element lasts."""
        owner, shown = ui.context.slot.parent, select()

        def check() -> None:
            nonlocal shown
            if not _is_same(selected := select(), shown):
                with owner:
                    show(shown := selected)

        self._watches.append((owner, check))
        show(shown)

    def live(self, select: Callable[[], Selected], draw: Callable[[Selected], object], classes: str = "stack") -> None:
        """A part of the page that is drawn afresh whenever what `select` gives changes."""
        holder = ui.element().classes(classes)

        def redraw(selected: Selected) -> None:
            holder.clear()
            with holder, ui.element().classes("contents"):
                draw(selected)

        self.watch(select, redraw)

    def on_leaving(self, field: ui.element, enter: Callable[[], object]) -> None:
        """A field enters its text when it is left, and a tab that is reloaded or closed may not get to say so."""
        self.client.on_disconnect(lambda: None if field.is_deleted else enter())

    def update(self) -> None:
        self._watches = [(owner, check) for owner, check in self._watches if not owner.is_deleted]
        for owner, check in self._watches.copy():
            if not owner.is_deleted:
                with suppress(InputError):  # a file cannot be read, which is among the study's problems
                    check()

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do it, or say why it cannot be done."""
        try:
            action()
        except InputError as error:
            self.complain(str(error))
            return False
        except OSError as error:
            self.complain(f"{error.filename}: {error.strerror}.")
            return False
        return True

    def edit(self, change: Callable[[Editor], object]) -> bool:
        is_done = self.attempt(lambda: change(self.editor))
        self.project.reread()
        return is_done

    def tell(self, text: str, is_bad: bool = False) -> None:
        with self.client:
            ui.notify(text, type="negative" if is_bad else None, multi_line=True, close_button="Close", timeout=12_000)

    def complain(self, text: str) -> None:
        self.tell(text, is_bad=True)

    def _on_connect(self) -> None:
        self.workspace.watchers.add(self.update)
        self.update()


def _is_same(one: Any, other: Any) -> bool:
    """Plain data goes by its value, and studies and results by their identity."""
    if isinstance(one, tuple | list) and type(one) is type(other):
        return len(one) == len(other) and all(map(_is_same, one, other))
    return one is other or (isinstance(one, str | int | float | dict | frozenset) and one == other)
