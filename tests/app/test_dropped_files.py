import shutil

import pytest

from optdesign import load_study
from optdesign.app.dropped_files import BIDS, bids, take
from optdesign.app.editor import PROFILE, Editor
from optdesign.inputs.bundled import STUDIES
from optdesign.inputs.templates.examples import write_example

USERS, ONE_USER = "demand.consumers", "name,node,flow (cfm),pressure (psig)\nSaw,machine shop,10,90\n"


@pytest.fixture
def sent(tmp_path):
    (folder := tmp_path / "sent").mkdir()

    def file(name, text):
        (folder / name).write_text(text)
        return folder / name

    return file


def test_every_vendors_form_has_the_same_name_and_each_is_kept(editor, sent):
    notes = [take(editor, sent("bid-form.csv", text), BIDS) for text in ("A", "B", "A")]
    assert bids(editor.draft) == ["bids/bid-form-2.csv", "bids/bid-form.csv"]
    assert [editor.draft.current(name).read_text() for name in bids(editor.draft)] == ["B", "A"]
    assert ["bid-form-2.csv" in note for note in notes] == [False, True, False]


def test_so_is_every_loggers_export(editor, sent):
    for unit in ("C1", "C2"):
        rows = (f"2025-03-03 {hour:02}:00,{50 + hour}\n" for hour in range(24))
        take(editor, sent("export.csv", f"Time,{unit} power (kW)\n" + "".join(rows)), PROFILE)
    assert editor.references(PROFILE) == ["export.csv", "export-2.csv"]


def test_a_table_never_replaces_the_studys_workbook(tmp_path):
    (book,), (other,) = (write_example(tmp_path / name, name, workbook=True) for name in ("machine-plant", "sawmill"))
    before, editor = book.read_bytes(), Editor(book)
    take(editor, other, USERS)
    editor.draft.save()
    assert book.read_bytes() == before and editor.references(USERS) == ["study-2.xlsx"]


def test_nor_the_file_of_another_table(editor, sent):
    take(editor, sent("pipes.csv", ONE_USER), USERS)
    study = editor.load()
    assert (len(study.pipes), [user.name for user in study.demand.consumers]) == (5, ["Saw"])


@pytest.mark.parametrize("key", [USERS, None])
def test_a_table_is_replaced_where_the_study_keeps_it(editor, plant, sent, key):
    (plant / "data").mkdir()
    shutil.move(plant / "consumers.csv", plant / "data")
    editor.set_keys({("demand", "consumers"): "data/consumers.csv"})
    assert "replaced" in take(editor, sent("consumers.csv", ONE_USER), key)
    editor.draft.save()
    assert len(load_study(plant).demand.consumers) == 1 and not (plant / "consumers.csv").exists()


def test_a_file_that_nothing_names_is_said_to_be_unused(editor):
    assert "is not read" in take(editor, STUDIES / "sawmill" / "tender.toml")
