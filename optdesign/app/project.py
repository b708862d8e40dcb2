"""The open study, and the runs made on it. Every browser tab shows this one object."""

import os
import shlex
import subprocess
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from optdesign import api
from optdesign.app import dropped_files
from optdesign.app.editor import Editor
from optdesign.app.explorer import Explorer
from optdesign.app.jobs import Job, Post
from optdesign.exploration.audit.procedure import packages_of
from optdesign.exploration.audit.result import Audit
from optdesign.exploration.running.monitor import Monitor
from optdesign.reports.audit import audit_document
from optdesign.reports.design import result_document
from optdesign.reports.document import Document
from optdesign.reports.tender.bids import bids_document
from optdesign.study.files import write_whole
from optdesign.study.study import Study


@dataclass(frozen=True, eq=False)
class Answer:
    """What a command would give."""

    result: Any
    document: Document
    arguments: tuple[str, ...]
    """The command's name, and what follows the study."""
    inputs: object = None
    """Equal for two runs on the same study and the same other files."""


class Project:
    def __init__(self, path: Path, post: Post, on_change: Callable[[], None]) -> None:
        self.editor = Editor(path)
        self.explorer = Explorer(self.editor, post, on_change)
        self.reading: Job[Study] = Job(post, self._on_reading)
        self.solving: Job[Answer] = Job(post, on_change)
        self.auditing: Job[Answer] = Job(post, on_change)
        self.packaging: Job[Audit] = Job(post, on_change)
        self.ranking: Job[Answer] = Job(post, on_change)
        self.ticked: frozenset[str] | None = None
        """The audit's measures that the user wants, in place of the best package."""
        self._left_out_file = self.editor.draft.own_file("bids-left-out.txt")
        self.revision = 0
        self.study: Study | None = None
        self.problems: tuple[str, ...] = ()
        """Both are of the last reading that ended, so that nothing flickers while the next one runs."""
        self._on_change = on_change
        self.bids: list[str] = []
        self._packages: tuple[Audit, Callable[[frozenset[str]], Audit]] | None = None
        self.reread()

    def reread(self) -> None:
        """After any change to the files."""
        self.editor.refresh()
        self.bids = dropped_files.bids(self.editor.draft)
        self.revision, self._stamp = self.revision + 1, self.editor.draft.stamp()
        self.reading.start(lambda _: [self.editor.load()])

    def notice_changes(self) -> None:
        """Take up what other programs have saved."""
        stamp = self.editor.draft.stamp()
        self._stamp = stamp | self._stamp  # with the files that have been read since
        if stamp != self._stamp or self.bids != dropped_files.bids(self.editor.draft):
            self.reread()

    def is_current(self, answer: Answer) -> bool:
        others = self._stamps_of_bids() if answer.arguments[0] == "bids" else None
        return self.study is not None and (self.study.origin.digest, others) == answer.inputs

    def solve(self, gap: float, time_limit: float, explain: bool) -> None:
        arguments = "solve", "--gap", f"{gap:g}", "--time-limit", f"{time_limit:g}", *["--explain"] * explain

        def work(study: Study, **monitor: Any) -> Answer:
            result = api.solve(study, gap, time_limit, explain=explain, **monitor)
            return Answer(result, result_document(result), arguments)

        self._start(self.solving, work)

    def audit(self) -> None:
        def work(study: Study, **monitor: Any) -> Answer:
            audit = api.audit(study, **monitor)
            return Answer(audit, audit_document(audit), ("audit",))

        self.ticked = None
        self.packaging.abandon()
        self._start(self.auditing, work)

    def tick(self, audit: Audit, names: frozenset[str]) -> None:
        if not self._packages or self._packages[0] is not audit:
            self._packages = audit, packages_of(audit)
        self.ticked, package = names, self._packages[1]

        def work(_: Monitor) -> Iterator[Audit]:
            with self.editor.draft.laid_over():
                yield package(names)

        self.packaging.start(work)

    @property
    def left_out(self) -> set[str]:
        """The files of bids that are not to be ranked."""
        return {*self._left_out_file.read_text("utf-8").splitlines()} if self._left_out_file.exists() else set()

    def include(self, bid: str, is_included: bool) -> None:
        write_whole(
            self._left_out_file, "\n".join(sorted(self.left_out - {bid} if is_included else self.left_out | {bid}))
        )
        self.rank()

    def rank(self) -> None:
        stamps = self._stamps_of_bids()
        paths = [str(self.editor.draft.folder / name) for name in stamps]

        def work(study: Study, **monitor: Any) -> Answer:
            ranking = api.rank_bids(study, paths, **monitor)
            return Answer(ranking, bids_document(ranking), ("bids", *paths))

        self._start(self.ranking, work, stamps)

    def command(self, arguments: Sequence[str]) -> str:
        """The command line that repeats a run on the saved files, from the folder in which the app was started."""
        words = ["optdesign", arguments[0], str(self.editor.path), *arguments[1:]]
        words = [word.removeprefix(f"{Path.cwd()}{os.sep}") for word in words]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def close(self) -> None:
        self.explorer.pause()
        for job in (self.reading, self.solving, self.auditing, self.packaging, self.ranking):
            job.abandon()

    def _on_reading(self) -> None:
        if not (run := self.reading.run).is_running:
            self.study, self.problems = run.fresh, run.problems
            self._stamp = self.editor.draft.stamp() | self._stamp
        self._on_change()

    def _stamps_of_bids(self) -> dict[str, object]:
        left_out = self.left_out
        return {name: self.editor.draft.stamp_of(name) for name in self.bids if name not in left_out}

    def _start(self, job: Job[Answer], work: Callable[..., Answer], other_inputs: object = None) -> None:
        def on_the_draft(monitor: Monitor) -> Iterator[Answer]:
            study = self.editor.load()
            with self.editor.draft.laid_over():
                answer = work(study, progress=monitor.progress, cancel=monitor.cancel)
            yield replace(answer, inputs=(study.origin.digest, other_inputs))

        job.start(on_the_draft)
