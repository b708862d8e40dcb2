"""The folder in which the app was started, the study that is open, and who is watching it."""

from collections.abc import Callable
from pathlib import Path

from optdesign.app import dropped_files, starting
from optdesign.app.draft import inside
from optdesign.app.jobs import Post
from optdesign.app.project import Project
from optdesign.study.errors import InputError


class Workspace:
    def __init__(self, root: Path, post: Post) -> None:
        self.root, self._post = root.resolve(), post
        self.project: Project | None = None
        self.watchers: set[Callable[[], None]] = set()

    def open(self, path: Path) -> None:
        """Unsaved edits to the study that was open stay in its draft, for when it is opened again."""
        project = Project(inside(self.root, path), self._post, self.changed)
        self.close()
        self.project = project
        self.changed()

    def take(self, upload: Path, target: str, units: str) -> str:
        """An upload that starts a study, or else one for `dropped_files.take`. Gives what to tell the user."""
        if target == "start":
            self.open(starting.from_file(self.root, upload, units))
            return ""
        if not self.project:
            raise InputError("No study is open. Open one first.")
        note = dropped_files.take(self.project.editor, upload, target or None)
        self.project.reread()
        return note

    def notice_changes(self) -> None:
        if self.project:
            self.project.notice_changes()

    def changed(self) -> None:
        for watcher in self.watchers.copy():
            watcher()

    def close(self) -> None:
        if self.project:
            self.project.close()
