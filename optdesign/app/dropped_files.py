"""Where a file that is dropped in goes. It replaces only the table that it stands for, and never in silence."""

from pathlib import Path, PurePosixPath

from optdesign.app.draft import Draft
from optdesign.app.editor import PROFILE, Editor
from optdesign.inputs.cells.files import open_file
from optdesign.inputs.findings import quoted
from optdesign.inputs.studies.keys import KEYS
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.tables.profile import is_log
from optdesign.study.errors import InputError
from optdesign.study.units import Kind

BIDS = "bids"
_NAMING_FILES = [key for key, spec in KEYS.items() if spec.kind is Kind.TABLE]


def take(editor: Editor, upload: Path, key: str | None = None) -> str:
    """A bid, the table of a key, or with no `key` a file that the study names or a log. Gives what to tell the user."""
    if key not in (None, BIDS, *TABLE_FORMS):
        raise InputError(f"no table {quoted(key)}.")
    draft, content = editor.draft, upload.read_bytes()
    is_a_log = key in (None, PROFILE) and upload.suffix != ".toml" and is_log(open_file(upload))
    if key != BIDS and (name := _named_file(editor, upload.name, key)):
        is_there = draft.current(name).exists()
        # Every logger of one make gives its export the same name, so a log is added to the others.
        if not (is_there and is_a_log):
            editor.write({name: content})
            return f"{quoted(name)} is replaced. Undo brings the earlier one back." * is_there

    name = draft.free_name(f"{BIDS}/" * (key == BIDS) + upload.name, content)
    if is_a_log:
        key, others = PROFILE, editor.references(PROFILE) if editor.is_logged() else []
    else:
        others = editor.references(key) if key and key.startswith("catalogs.") else []
    if key is None or key == BIDS:
        editor.write({name: content})
    else:
        editor.name_files(key, [*dict.fromkeys([*others, name])], {name: content})
    renamed = f"There is another {quoted(upload.name)}, so this one is kept as {quoted(name)}."
    renamed += " If it is a corrected bid, untick the earlier one." * (key == BIDS)
    unused = f"{quoted(name)} is not read until a key of the study names it."
    return " ".join([renamed] * (PurePosixPath(name).name != upload.name) + [unused] * (key is None))


def bids(draft: Draft) -> list[str]:
    """The files in the folder `bids`, and those beside the study whose names start so."""
    saved = [*draft.folder.glob(f"{BIDS}*.*"), *draft.folder.glob(f"{BIDS}/[!.~]*.*")]
    unsaved = (name for name in draft.unsaved if name.startswith(f"{BIDS}/"))
    return sorted({*(path.relative_to(draft.folder).as_posix() for path in saved), *unsaved})


def _named_file(editor: Editor, file_name: str, key: str | None) -> str | None:
    """The study's file of that name, unless it holds more than the upload is meant to replace."""
    keys_of: dict[str, set[str]] = {}
    for each in _NAMING_FILES:
        for reference in editor.references(each):
            if PurePosixPath(name := reference.partition("#")[0]).name == file_name:
                keys_of.setdefault(name, set()).add(each)
    for name, keys in keys_of.items():
        is_a_study = (name in editor.study_files or "extends" in keys) and editor.draft.current(name).exists()
        if not is_a_study and (key is None or keys == {key}):
            return name
    return None
