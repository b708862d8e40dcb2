"""What the pages that make a run have in common: starting and stopping it, and its report."""

from collections.abc import Callable
from itertools import count

from nicegui import ui

from optdesign.app.downloads import files_of
from optdesign.app.jobs import Job
from optdesign.app.problems import in_words
from optdesign.app.project import Answer
from optdesign.app.views.parts import box, button, command, notice, progress, text
from optdesign.app.views.tab import Tab
from optdesign.reports.display import Display
from optdesign.reports.file_names import PAGE

_FRAMES = count()


def start_and_stop(tab: Tab, job: Job[Answer], label: str, start: Callable[[], None]) -> None:
    """One button for both, so that the keyboard's focus stays on it."""
    both = button(label, lambda: job.stop() if job.run.is_running else start(), "play_arrow", main=True)

    def show(state: tuple[bool, bool]) -> None:
        is_running, can_start = state
        both.set_text("Stop" if is_running else label)
        both.set_icon("stop" if is_running else "play_arrow")
        both.set_enabled(is_running or can_start)

    tab.watch(lambda: (job.run.is_running, tab.project.study is not None), show)
    tab.live(lambda: job.run, lambda run: progress(run, display_of(tab), "Starting"), "grow")


def display_of(tab: Tab) -> Display:
    return Display.of(study) if (study := tab.project.study) else Display()


def study_problems(tab: Tab) -> None:
    def draw(problems: tuple[str, ...]) -> None:
        if problems:
            notice(map(in_words, problems[:8]), "bad", "The study is not complete")
            ui.link("Fix it under Edit", "/edit").classes("next")

    tab.live(lambda: tab.project.problems, draw)


def report(tab: Tab, job: Job[Answer], waiting: str, lead: Callable[[Answer], None] | None = None) -> None:
    """`lead` draws what comes before the report."""

    def draw(answer: Answer | None) -> None:
        if answer is None:
            text(waiting, "empty")
            return
        stale = ["The inputs have changed since this run. Run it again."]
        tab.live(lambda: tab.project.is_current(answer), lambda is_current: notice([] if is_current else stale, "warn"))
        if lead:
            lead(answer)
        with box("card"):
            downloads(answer)
            repeat(tab, lambda: [answer.arguments])
        frame = box("report", "iframe").props("title=Report")
        frame.props["src"] = f"/files/{answer.arguments[0]}/{PAGE}?{next(_FRAMES)}"

    tab.live(lambda: job.run.problems, lambda problems: notice(problems, "bad"))
    tab.live(lambda: job.run.fresh, draw)


def downloads(answer: Answer) -> None:
    with box("bar downloads"):
        text("Download", "muted", "span")
        for name in files_of(answer):
            ui.link(name, f"/files/{answer.arguments[0]}/{name}").props["download"] = name


def repeat(tab: Tab, runs: Callable[[], list[tuple[str, ...]]]) -> None:
    """The command of each run, which is given by its arguments."""

    def draw(state: tuple[list[tuple[str, ...]], int]) -> None:
        for arguments in state[0]:
            command(tab.project.command(arguments))
        if tab.editor.draft.unsaved:
            text("A command reads the saved files, so save first.", "muted small")

    tab.live(lambda: (runs(), tab.project.revision), draw, "stack tight")
