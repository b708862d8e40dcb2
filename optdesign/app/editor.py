"""The edits that can be made to a study: to its keys, its tables and its existing plant."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

from optdesign.app.draft import Contents, Draft
from optdesign.app.sheet import Sheet
from optdesign.app.toml_edits import KeyPath, with_keys
from optdesign.inputs.bundled import BUILTIN
from optdesign.inputs.cells.documents import DESIGN_SHEET, read_document
from optdesign.inputs.cells.files import File, open_file, read_text, split_sheet
from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.studies.keys import KEYS, flattened
from optdesign.inputs.studies.loading import load_study
from optdesign.inputs.studies.sections import Sections
from optdesign.inputs.studies.settings import Settings, read_settings
from optdesign.inputs.tables.catalogs import read_catalogs
from optdesign.inputs.tables.equipment import ITEMS
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.tables.profile import is_log
from optdesign.study.design import FORMAT
from optdesign.study.errors import InputError
from optdesign.study.study import Catalogs, Study

PROFILE, EXISTING = "demand.profile", "existing"
_USUAL_COLUMNS = {
    "demand.consumers": ("node", "count", "flow", "load factor"),
    PROFILE: ("name", "load"),
    "demand.events": ("name", "node"),
    "network.nodes": ("elevation", "x", "y"),
    "catalogs.compressors": ("control", "max pressure", "unloaded power", "price"),
}
"""What a new table starts with, beside the columns that are required."""


class Editor:
    """Every edit goes into the draft. A workbook is never rewritten: its edits go into a TOML file that extends it."""

    def __init__(self, path: Path) -> None:
        self._given, self._own = path.name, _editable_name(path)
        self.draft = Draft(path.parent, self._own)
        self.refresh()

    @property
    def path(self) -> Path:
        """What the commands are given, once the edits are saved."""
        return self.draft.folder / (self._own if self.draft.current(self._own).exists() else self._given)

    @property
    def study_files(self) -> tuple[str, str]:
        return self._given, self._own

    def refresh(self) -> None:
        """Read the keys again."""
        self._settings = self._read_settings(str(self.path))
        self.stated = {key: setting.value for key, setting in self._settings.stated.items()}
        self.units: str = Sections(self._settings, Findings()).value("units")

    def load(self, overrides: Mapping[str, Any] | None = None) -> Study:
        with self.draft.laid_over():
            return load_study(self.path, overrides)

    def catalogs(self) -> Catalogs:
        """As far as they can be read, even while the rest of the study cannot."""
        with self.draft.laid_over():
            sections = Sections(self._settings, Findings())
            files = {kind: sections.tables(f"catalogs.{kind}") for kind in ITEMS}
            return read_catalogs(files, sections.basis, Findings())[0]

    def set_keys(self, changes: Mapping[KeyPath, Any], files: Contents | None = None) -> None:
        """`None` unsets a key, even one that comes from a study that this one extends."""
        inherited = self._inherited() if None in changes.values() else ()
        own = {path: "none" if new is None and ".".join(path) in inherited else new for path, new in changes.items()}
        start = with_keys("", {("format",): FORMAT, ("extends",): self._given})
        text = self.text(self._own) if self.path.name == self._own else start
        self.write({**(files or {}), self._own: with_keys(text, own).encode()})

    def unset_section(self, *path: str) -> None:
        prefix = ".".join(path) + "."
        self.set_keys(
            {(*path, *key.removeprefix(prefix).split(".")): None for key in self.stated if key.startswith(prefix)}
        )

    def text(self, name: str) -> str:
        """With the line endings that the file has."""
        return self.plain_text(name).replace("\n", self._newline(name))

    def plain_text(self, name: str) -> str:
        """With those that a browser has."""
        return read_text(self._open(self.draft.folder / name))

    def preface(self) -> list[str]:
        """The comments that open the study's file: its sources, or what an import assumed. One for each item."""
        with suppress(InputError):
            lines = self.text(self._own).splitlines()
            comments = "\n".join(line[1:].strip() for line in takewhile(lambda line: line.startswith("#"), lines))
            return [" ".join(item.split()) for item in re.split(r"\n(?=- )|\n\n", comments) if item.strip()]
        return []

    def set_text(self, name: str, seen: str, text: str) -> None:
        """`seen` is the text that the user began from. Both have plain line endings."""
        if self.plain_text(name) != seen:
            raise InputError(
                f"{quoted(name)} changed elsewhere as you typed, so your text was not entered. Copy it, and reload."
            )
        self.write({name: text.replace("\n", self._newline(name)).encode()})

    def write(self, contents: Contents) -> None:
        self.draft.write(contents)
        self.refresh()

    def references(self, key: str) -> list[str]:
        """The user's files that a key names, as the study file would name them."""
        found = []
        for reference in (each for each in self.stated.get(key, ()) if each != BUILTIN):
            path, sheet = split_sheet(reference, self.draft.folder)
            found.append(self.draft.name_of(path) + f"#{sheet}" * bool(sheet))
        return found

    def labels(self, key: str) -> list[str]:
        """What messages call those files."""
        return [Path(reference).name for reference in self.stated.get(key, ()) if reference != BUILTIN]

    def file(self, key: str) -> File | None:
        """The last that the key names, if it is there."""
        names = self.references(key)
        is_there = names and self.draft.current(names[-1].partition("#")[0]).exists()
        return self._open(names[-1]) if is_there else None

    def is_logged(self) -> bool:
        with suppress(InputError):
            return bool((file := self.file(PROFILE)) and is_log(file))
        return False

    def sheet(self, key: str) -> Sheet:
        form = TABLE_FORMS[key]
        if file := self.file(key):
            return Sheet.read(file, form)
        usual = _USUAL_COLUMNS.get(key, ())
        return Sheet.blank(
            form, [name for name, spec in form.specs.items() if spec.required or name in usual], self.units
        )

    def set_sheet(self, key: str, sheet: Sheet) -> None:
        self._set_file(key, sheet.to_bytes(), f"{sheet.form.name}.csv")

    def set_cell(self, key: str, row: int, column: int, seen: str, text: str) -> None:
        """`seen` is what the user typed over, which another tab or program may have moved."""
        sheet = self.sheet(key)
        if sheet.cell(row, column) != seen:
            raise InputError(f"That cell changed elsewhere meanwhile, so {quoted(text)} was not entered. Look again.")
        self.set_sheet(key, sheet.with_cells(row, column, [[text]]))

    def existing(self) -> dict[str, Any]:
        """The existing plant's keys, dotted."""
        file = self.file(EXISTING)
        return dict(flattened(read_document(file, DESIGN_SHEET))) if file else {}

    def set_existing(self, changes: Mapping[KeyPath, Any]) -> None:
        file = self.file(EXISTING)
        if file and file.path.suffix == ".toml":
            text = self.text(self.draft.name_of(file.path))
        else:
            text = with_keys("", {tuple(key.split(".")): value for key, value in self.existing().items()})
        self._set_file(EXISTING, with_keys(text, changes).encode(), "as-built.toml")

    def name_files(self, key: str, names: list[str], files: Contents) -> None:
        """Write `files`, and have a key name `names` beside any built-in catalog, as one edit."""
        names = [BUILTIN] * (BUILTIN in self.stated.get(key, [KEYS[key].default])) + names
        self.set_keys({tuple(key.split(".")): names if len(names) > 1 else names[0]}, files)

    def _set_file(self, key: str, content: bytes, usual_name: str) -> None:
        """In place if the key's file is of that kind, and otherwise as a new file beside the study."""
        names, file = self.references(key), self.file(key)
        is_other_kind = file and (file.is_workbook or (key == EXISTING and file.path.suffix != ".toml"))
        if names and not is_other_kind and "#" not in names[-1]:
            self.write({names[-1]: content})
            return
        name = self.draft.free_name(usual_name)
        self.name_files(key, [*names[:-1], name], {name: content})

    def _newline(self, name: str) -> str:
        return "\r\n" if b"\r\n" in self.draft.current(name).read_bytes() else "\n"

    def _open(self, reference: str | Path) -> File:
        with self.draft.laid_over():
            return open_file(reference, self.draft.folder)

    def _read_settings(self, path: str) -> Settings:
        with self.draft.laid_over(), suppress(InputError):  # `load` reports it
            return read_settings(path, [], Findings())
        return Settings(File(self.path, "", label=self.path.name))

    def _inherited(self) -> Mapping[str, Any]:
        if self.path.name != self._own:
            return self.stated
        parent = self.stated.get("extends")
        return self._read_settings(parent[0]).stated if parent else {}


def _editable_name(path: Path) -> str:
    if path.suffix == ".toml":
        return path.name
    beside = path.with_suffix(".toml")
    is_free = not beside.exists() or (not beside.is_symlink() and f'"{path.name}"'.encode() in beside.read_bytes())
    return beside.name if is_free else f"{path.name}.toml"
