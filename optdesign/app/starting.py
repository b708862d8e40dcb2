"""The studies in a folder, and new ones: blank, from an example, or from a file that is dropped in."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import Any

from optdesign.app import dropped_files
from optdesign.app.draft import inside
from optdesign.app.editor import Editor
from optdesign.app.toml_edits import KeyPath, with_keys
from optdesign.inputs import bundled, limits
from optdesign.inputs.cells.documents import STUDY_SHEET, read_document
from optdesign.inputs.cells.files import open_file
from optdesign.inputs.cells.workbooks import sheet_names
from optdesign.inputs.findings import quoted
from optdesign.inputs.measur.conversion import convert
from optdesign.inputs.studies.keys import flattened
from optdesign.inputs.studies.settings import STUDY_FILE
from optdesign.inputs.tables.profile import is_log
from optdesign.inputs.templates.examples import DEFAULT_EXAMPLE, example_names, write_example
from optdesign.inputs.text.names import Names
from optdesign.study.design import FORMAT
from optdesign.study.errors import InputError
from optdesign.study.files import write_new

_SUFFIXES = ".toml", ".xlsx", ".xlsm", ".xls", ".ods"
_MOST_LOOKED_AT = 100
_RECOMMENDED = "capacity_margin", "max_compressor_models", "tool_run_time"
"""The criteria that a new study takes from the first example."""


def studies_in(root: Path) -> list[Path]:
    """In the folder, and one level down."""
    paths = (path for pattern in ("[!.~]*.*", "[!.]*/[!.~]*.*") for path in root.glob(pattern))
    likely = (path for path in paths if path.suffix.lower() in _SUFFIXES)
    return sorted(path for path in islice(likely, _MOST_LOOKED_AT) if _is_study(root, path))


def examples() -> dict[str, str]:
    """The title of each, by its name."""
    return {name: _example_keys(name).get("name", name) for name in example_names()}


def from_example(root: Path, name: str) -> Path:
    return write_example(_new_folder(root, name), name)[0]


def blank(root: Path, units: str, name: str = "new-study") -> Path:
    """It assumes no price of electricity, so that the user must give one."""
    rules = _example_keys(DEFAULT_EXAMPLE)["rules"]
    keys: dict[KeyPath, Any] = {("format",): FORMAT, ("units",): units}
    keys |= {("rules", key): rules[key] for key in _RECOMMENDED}
    return _written(root, name, {STUDY_FILE: with_keys("", keys)})


def from_file(root: Path, upload: Path, units: str) -> Path:
    """A MEASUR export, a study, a logger file or a table of consumers."""
    if upload.suffix.lower() == ".json":
        return _written(root, upload.stem, convert(upload).contents)
    if _is_study(upload.parent, upload):
        return _written(root, upload.stem, {upload.name: upload.read_bytes()})
    file = open_file(upload)
    if upload.suffix.lower() == ".toml":
        read_document(file, STUDY_SHEET)
        raise InputError(f"{quoted(upload.name)} is not a study. Drop the study's own file, with its tables.")
    key = None if is_log(file) else "demand.consumers"
    editor = Editor(blank(root, units, upload.stem))
    dropped_files.take(editor, upload, key)
    editor.draft.save()
    return editor.path


def _example_keys(name: str) -> dict[str, Any]:
    return read_document(open_file(bundled.STUDIES / name / STUDY_FILE), STUDY_SHEET)


def _is_study(root: Path, path: Path) -> bool:
    if path.suffix.lower() in _SUFFIXES:
        with suppress(InputError):
            file = open_file(inside(root, path), most_bytes=limits.SETTINGS_BYTES)
            if file.is_workbook and not Names("sheet", sheet_names(file.path)).get(STUDY_SHEET):
                return False
            keys = [key.casefold() for key, _ in flattened(read_document(file, STUDY_SHEET))]
            return any(key.startswith(("economics.", "demand.", "extends")) for key in keys) or path.name == STUDY_FILE
    return path.name == STUDY_FILE and not path.is_symlink()


def _new_folder(root: Path, name: str) -> Path:
    """The folder itself while it is empty."""
    if not any(root.glob("[!.]*")):
        return root
    stem = re.sub(r"[^\w-]+", "-", name).strip("-") or "study"
    folders = (root / (f"{stem}-{number}" if number > 1 else stem) for number in count(1))
    return next(folder for folder in folders if not (folder.exists() or folder.is_symlink()))


def _written(root: Path, name: str, contents: Mapping[str, str | bytes]) -> Path:
    folder = _new_folder(root, name)
    return write_new({folder / own: content for own, content in contents.items()})[0]
