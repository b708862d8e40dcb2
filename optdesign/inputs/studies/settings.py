"""The keys that a study states, through `extends` and overrides, before their values are read."""

import copy
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from optdesign.inputs import limits
from optdesign.inputs.bundled import BUILTIN
from optdesign.inputs.cache import cached
from optdesign.inputs.cells.documents import STUDY_SHEET, Document, read_document
from optdesign.inputs.cells.files import File, note_file, open_file, split_sheet
from optdesign.inputs.cells.frames import Frame
from optdesign.inputs.cells.key_sheets import is_unused
from optdesign.inputs.findings import Findings, quoted
from optdesign.inputs.studies.keys import KEYS, MEASURES, SECTIONS, check_format, flattened, usual_key
from optdesign.inputs.studies.mappings import copied_keys
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.text.names import tidy
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

STUDY_FILE = "study.toml"
_EITHER = {"site.pressure": "site.elevation", "site.elevation": "site.pressure"}


@dataclass(frozen=True)
class Setting:
    value: Any
    """As written; but a key that names files holds a tuple: of absolute paths, "builtin", or what stands for a file."""
    place: str


@dataclass
class Settings:
    source: File | Document
    files: list[Path] = field(default_factory=list)
    stated: dict[str, Setting] = field(default_factory=dict)
    overrides: dict[str, Any] = field(default_factory=dict)
    """Flat, and with absolute paths, so that they mean the same from any folder."""
    scenarios: dict[str, dict[str, Setting]] = field(default_factory=dict)
    uncertainty: dict[str, Setting] = field(default_factory=dict)


def read_settings(source: str | Document, overrides: Sequence[Mapping[str, Any]], findings: Findings) -> Settings:
    """The keys of a study at a path, or in a document. Later `overrides` replace earlier ones.

    Raises `InputError` if a study file cannot be read at all; lesser faults go to `findings`.
    """
    settings = Settings(source if isinstance(source, Document) else _study_file(source))
    given = _overrides(overrides, settings, findings)
    settings.overrides = {key: plain_value(setting) for key, setting in given.items()}
    layers = [given]
    documents: list[tuple[File | Document, dict[str, Any]]] = []
    file: File | Document | None = settings.source
    while file:
        if any(file == earlier for earlier, _ in documents):
            raise InputError(
                f"{layers[-1]['extends'].place}: the studies extend one another in a circle. Remove one link."
            )
        fatal = Findings()
        with fatal.at(file.label):
            limits.refuse_above(len(layers) - 1, limits.EXTENDS_DEPTH, "levels of `extends`", "Merge some.")
            document = dict(flattened(read_document(file, STUDY_SHEET)))
            check_format(document.get("format", 1))
            if "set_pressure" in document or "design.set_pressure" in document:
                raise InputError("this is a design, not a study. Give the study first, and then the design.")
            if isinstance(file, File):
                settings.files.append(file.path)
                cached(note_file, file, STUDY_SHEET, findings=findings)
            documents.append((file, read_document(file, STUDY_SHEET)))
            own = {key: value for key, value in document.items() if not _is_what_if(key)}
            layers.append(_layer(own, file.label, file, settings, findings))
        fatal.raise_errors()
        parent = (given if len(layers) == 2 and "extends" in given else layers[-1]).get("extends")
        file = None
        if parent and parent.value:
            layers[-1]["extends"] = parent
            with fatal.at(parent.place):
                file = _study_file(parent.value[0])
            fatal.raise_errors()
    for layer in reversed(layers):
        _apply(layer, settings.stated, findings)
    for file, document in reversed(documents):
        _read_what_ifs(document, file, settings, findings)
    return settings


def plain_value(setting: Setting) -> Any:
    """A value as an override would give it."""
    if isinstance(setting.value, tuple):
        return setting.value[0] if len(setting.value) == 1 else list(setting.value)
    return setting.value


def study_in(folder: Path) -> Path:
    """The file that a folder stands for, which may not be there."""
    books = [book for book in sorted(folder.glob("study.*")) if re.fullmatch(r"\.(xls[xm]?|ods)", book.suffix)]
    return books[0] if len(books) == 1 and not (folder / STUDY_FILE).exists() else folder / STUDY_FILE


def _study_file(reference: str) -> File:
    if os.path.isdir(reference):  # noqa: PTH112 (`Path.is_dir` raises on a name that is too long)
        reference = str(study_in(Path(reference)))
    return open_file(reference, most_bytes=limits.SETTINGS_BYTES)


def _overrides(mappings: Sequence[Mapping[str, Any]], settings: Settings, findings: Findings) -> dict[str, Setting]:
    merged: dict[str, Setting] = {}
    for mapping in mappings:
        keys = {key: _typed(value) for key, value in flattened(copied_keys(mapping))}
        layer = _layer(keys, "override", None, settings, findings)
        replaced = {_EITHER.get(key) for key, setting in layer.items() if setting.value is not None}
        merged = {key: setting for key, setting in merged.items() if key not in replaced} | layer
    return merged


def _typed(value: Any) -> Any:
    """An override without the quotation marks that some shells leave on it."""
    if isinstance(value, str) and (inner := re.fullmatch(r"""\s*(["'])([^"']*)\1\s*""", value)):
        return inner[2]
    return value


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().casefold() == "none")


def _is_what_if(key: str) -> bool:
    return key.casefold().startswith(("scenarios.", "uncertainty."))


def _layer(
    keys: Mapping[str, Any], label: str, file: File | Document | None, settings: Settings, findings: Findings
) -> dict[str, Setting]:
    """One file's keys, or with no `file` the overrides, in their usual spelling. `None` unsets a key."""
    layer: dict[str, Setting] = {}
    for written, value in keys.items():
        if written and written in SECTIONS and _is_unset(value):
            layer |= {key: Setting(None, label) for key in KEYS if key.startswith(written + ".")}
            continue
        with findings.at(label):
            key = usual_key(written)
            place = f"{label}, {key}"
            if layer.get(key, Setting(None, "")).value is not None:
                raise InputError(f"{quoted(key)} is given twice. Keep one.")
            with findings.at(place):
                if _is_unset(value):
                    value = "none" if key.startswith(MEASURES) and ".set." in key else None
                elif key in KEYS and KEYS[key].kind is Kind.TABLE:
                    value = _in_use(key, _references(key, value, file, settings.source), file, keys)
                    if value is None:
                        continue
                elif isinstance(value, Frame | Document):
                    raise InputError("one value is needed here, not a table or a design.")
                layer[key] = Setting(value, place)
    return layer


def _references(key: str, value: Any, file: File | Document | None, study: File | Document) -> tuple[Any, ...]:
    if isinstance(value, str) and (inner := re.fullmatch(r"\s*\[(.*)\]\s*", value)):
        found = re.findall(r""""([^"]*)"|'([^']*)'|([^,\s][^,]*)""", inner[1])
        value = ["".join(groups) for groups in found]
    items = value if isinstance(value, list) else [value]
    is_catalog = key.startswith("catalogs.")
    if len(items) != 1 and not is_catalog and not (items and key == "demand.profile"):
        raise InputError("one file is needed here, not a list." if items else "the list is empty. Leave the key out.")
    references: list[Any] = []
    for index, item in enumerate(items):
        if isinstance(item, str) and (name := item.strip()):
            is_builtin = is_catalog and re.fullmatch("built-?in", name, re.IGNORECASE)
            references.append(BUILTIN if is_builtin else _absolute(name, file, study))
        elif isinstance(item, str | int | float):
            raise InputError(f"{quoted(item)} is not the path of a file. Give one, in quotation marks.")
        else:
            _check_stands_for_file(key, item)
            references.append(replace(item, label=f"{key}[{index}]" if len(items) > 1 else key))
    return tuple(references)


def _in_use(key: str, references: tuple[Any, ...], file: object, keys: Iterable[str]) -> tuple[Any, ...] | None:
    """Without the sheets that a workbook has ready but has not filled in. `None` if the key then says nothing."""
    if not (isinstance(file, File) and file.is_workbook):
        return references
    own = f"{file.path}#"
    left = tuple(each for each in references if not (each.startswith(own) and is_unused(open_file(each))))
    if left == references or {*left} - {BUILTIN}:
        return left
    spec, section = KEYS[key], key.partition(".")[0] + "."
    if spec.required:  # as pipes are, once anything else is said about the network
        is_needed = any(each.startswith(section) and each not in TABLE_FORMS for each in keys)
    else:
        is_needed = bool(spec.default) and not left  # a default must not stand in for an empty table unsaid
    return references[:1] if is_needed else None


def _check_stands_for_file(key: str, item: object) -> None:
    if key == "extends":
        raise InputError("only a file can be extended. Give its path.")
    if key == "existing" and not isinstance(item, Document):
        raise InputError("this is not a design. Give a path, a Design, or a mapping with a design file's keys.")
    if key != "existing" and not isinstance(item, Frame):
        raise InputError("this is not a table. Give a path, a pandas data frame, or a list with a dict for each row.")


def _absolute(name: str, file: File | Document | None, study: File | Document) -> str:
    holder = file or study
    if name.startswith("#"):
        if isinstance(holder, Document):
            raise InputError(f'{quoted(name)} is a sheet of no workbook. Name both, as in "plant.xlsx{name}".')
        return f"{holder.path}{name}"
    path, sheet = split_sheet(name, holder.folder if isinstance(holder, Document) else holder.path.parent)
    if file is None and os.path.exists(here := split_sheet(name, Path.cwd())[0]):  # noqa: PTH110 (as above)
        path = here
    return f"{path}#{sheet}" if sheet else str(path)


def _apply(layer: dict[str, Setting], stated: dict[str, Setting], findings: Findings) -> None:
    if all(key in layer and layer[key].value is not None for key in _EITHER):
        findings.error(layer["site.elevation"].place, "the site's pressure is given too. Keep one of them.")
    for key, setting in layer.items():
        if setting.value is None:
            stated.pop(key, None)
        else:
            stated.pop(_EITHER.get(key, ""), None)
            stated[key] = setting


def _read_what_ifs(document: dict[str, Any], file: File | Document, settings: Settings, findings: Findings) -> None:
    """`[scenarios.NAME]` and `[uncertainty]`. On a sheet their keys are dotted, and a range is "low; high"."""
    nested = document.get("scenarios")
    scenarios = {name: copy.copy(keys) for name, keys in nested.items()} if isinstance(nested, dict) else {}
    for written, value in flattened({key: value for key, value in document.items() if value is not nested}):
        section, _, rest = written.partition(".")
        if section.casefold() == "scenarios" and rest:
            name, _, key = rest.partition(".")
            scenarios.setdefault(name, {})[key] = value
        elif section.casefold() == "uncertainty" and rest:
            with findings.at(f"{file.label}, uncertainty"):
                key = usual_key(rest)
                ends = [end.strip() for end in value.split(";")] if isinstance(value, str) else value
                if not isinstance(ends, list) or len(ends) not in (2, 3):
                    raise InputError(f'"{key}" needs [low, high] or [low, likeliest, high].')
                settings.uncertainty[key] = Setting(tuple(ends), f"{file.label}, uncertainty, {key}")
    for name, keys in scenarios.items():
        label = f"{file.label}, scenario {quoted(name)}"
        if isinstance(keys, dict):
            settings.scenarios[tidy(name)] = _layer(dict(flattened(keys)), label, file, settings, findings)
        else:
            findings.error(label, "a scenario is a section, [scenarios.NAME], that holds the keys to change.")
