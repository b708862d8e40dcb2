"""Where a command's result goes: the terminal or standard output, and a folder of files."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from optdesign.cli import streams
from optdesign.reports.file_names import PAGE, RESULT, WORKBOOK
from optdesign.reports.json_text import json_text
from optdesign.study.errors import InputError

if TYPE_CHECKING:
    from optdesign.reports.document import Document

DONE, FAILED, BAD_INPUT, TIMED_OUT, OWN_FAULT, INTERRUPTED = 0, 1, 2, 3, 70, 130


class Output:
    """Make it before the run: it refuses a folder that cannot take the files, so that no work is lost.

        output = Output(as_json, out, inputs=[*study.origin.files, design_path], files=["runs.csv"])
        ...
        output.emit(result.to_dict(), lambda: document(result), {"runs.csv": content}, status=DONE)

    `files` names whatever is written beside result.json, report.html and report.xlsx.
    """

    def __init__(
        self, as_json: bool, folder: Path | None, inputs: Iterable[str | Path] = (), files: Iterable[str] = ()
    ) -> None:
        self._as_json, self._folder = as_json, folder
        if folder is not None:
            claim(folder, [RESULT, PAGE, WORKBOOK, *files], inputs)

    def emit(
        self,
        data: Mapping[str, Any],
        document: "Document | Callable[[], Document]",
        files: Mapping[str, str | bytes] | None = None,
        status: int = DONE,
    ) -> NoReturn:
        """Write the files, show the result, and exit with `status`."""
        text = json_text(data)
        written: list[str] = []
        problems: list[str] = []
        if self._folder is not None:
            written, problems = _write(self._folder, {RESULT: text, **(files or {})})
        if self._as_json:
            streams.say(text)
        if self._folder is not None or not self._as_json:
            report = document() if callable(document) else document
            if not self._as_json:
                from optdesign.reports.terminal import terminal_text

                streams.say(terminal_text(report, streams.width(), streams.has_colour()))
            if self._folder is not None:
                more, faults = _write(self._folder, _reports(report))
                written, problems = written + more, problems + faults
        if written:
            streams.note(f"\nWrote {', '.join(written)} in {self._folder}\n")
        if problems:
            raise InputError(*problems)
        raise typer.Exit(status)


def exit_status(result_status: str) -> int:
    return {"infeasible": FAILED, "fail": FAILED, "timeout": TIMED_OUT}.get(result_status, DONE)


def claim(folder: Path, names: Iterable[str], inputs: Iterable[str | Path] = ()) -> None:
    """Make the folder, and be sure that each named file can be written in it and is none of the inputs."""
    import tempfile

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder to write in.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}). Choose another folder.") from None
    sources, problems = [Path(source) for source in inputs if Path(source).exists()], []
    for path in (folder / name for name in names if (folder / name).exists()):
        if any(path.samefile(source) for source in sources):
            problems.append(f"{path} is an input of this run, and would be overwritten. Choose another folder.")
            continue
        try:
            path.open("r+b").close()
        except OSError as error:
            problems.append(f"{path}: cannot be written ({error.strerror}). Close it, or choose another folder.")
    if problems:
        raise InputError(*problems)


def _reports(document: "Document") -> dict[str, str | bytes]:
    from optdesign.reports.page import page_html
    from optdesign.reports.workbook import workbook_bytes

    return {PAGE: page_html(document), WORKBOOK: workbook_bytes(document)}


def _write(folder: Path, files: Mapping[str, str | bytes]) -> tuple[list[str], list[str]]:
    """The names written, and the problems. One file that fails does not cost the others."""
    from optdesign.study.files import write_whole

    written: list[str] = []
    problems: list[str] = []
    for name, content in files.items():
        try:
            write_whole(folder / name, content)
            written.append(name)
        except InputError as error:
            problems += error.problems
    return written, problems
