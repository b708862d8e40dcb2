import subprocess
import sys
from pathlib import Path

import pytest

from optdesign import InputError, load_study
from optdesign.app.draft import ChangedOnDisk, Draft
from optdesign.app.editor import Editor

KILLED_AT_A_MOVE = """
import os, pathlib, sys
from optdesign.app.draft import Draft
draft, left, move = Draft(pathlib.Path(sys.argv[1]), "study.toml"), [int(sys.argv[2])], os.replace

def move_or_die(*paths):
    left[0] -= 1
    move(*paths) if left[0] >= 0 else os._exit(9)

os.replace = move_or_die
draft.save()
"""
OLD, NEW = {"a.csv": b"old a", "b.csv": b"old b"}, {"a.csv": b"new a", "b.csv": b"new b", "bids/c.csv": b"new c"}


def on_disk(folder):
    return {name: (folder / name).read_bytes() for name in NEW if (folder / name).exists()}


@pytest.fixture
def draft(tmp_path):
    for name, content in OLD.items():
        (tmp_path / name).write_bytes(content)
    draft = Draft(tmp_path, "study.toml")
    draft.write(dict(NEW))
    return draft


def test_readers_see_an_edit_before_it_is_saved_and_the_commands_after(editor, plant):
    editor.set_keys({("economics", "life_years"): 20})
    assert (editor.load().economics.life_years, load_study(plant).economics.life_years) == (20, 15)
    assert Editor(plant / "study.toml").draft.save() == ["study.toml"]
    assert load_study(plant).origin.digest == editor.load().origin.digest
    assert load_study(plant).economics.life_years == 20


@pytest.mark.parametrize("moves", range(5))
def test_a_process_killed_while_saving_leaves_whole_files_and_loses_no_edit(draft, tmp_path, moves):
    command = [sys.executable, "-c", KILLED_AT_A_MOVE, tmp_path, str(moves)]
    assert subprocess.run(command, cwd=Path(__file__).parents[2]).returncode == 9
    assert all(content in (OLD.get(name), NEW[name]) for name, content in on_disk(tmp_path).items())
    again = Draft(tmp_path, "study.toml")
    assert on_disk(tmp_path) in (OLD, NEW)
    again.save()
    assert on_disk(tmp_path) == NEW


def test_a_save_that_was_cut_short_and_cannot_be_finished_says_so(draft, tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_AT_A_MOVE, tmp_path, "3"], cwd=Path(__file__).parents[2])
    (tmp_path / "b.csv").write_bytes(b"theirs")
    again = Draft(tmp_path, "study.toml")
    assert on_disk(tmp_path) == {"a.csv": b"new a", "b.csv": b"theirs"}
    assert again.half_saved == again.unsaved == ["b.csv", "bids/c.csv"]


def test_edits_go_with_a_folder_that_is_renamed(editor, plant):
    editor.set_keys({("economics", "life_years"): 20, ("name",): None})
    study = Editor(plant.rename(plant.with_name("works")) / "study.toml").load()
    assert (study.name, study.economics.life_years) == ("works", 20)


def test_a_save_that_fails_half_way_is_taken_back(draft, tmp_path, monkeypatch):
    move = Path.replace

    def locked(source, target):
        if target == tmp_path / "bids" / "c.csv":
            raise PermissionError(13, "Permission denied")
        return move(source, target)

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"c\.csv.*Nothing was saved"):
        patch.setattr(Path, "replace", locked)
        draft.save()
    assert on_disk(tmp_path) == OLD
    draft.save()
    assert on_disk(tmp_path) == NEW


def test_a_file_changed_on_disk_is_overwritten_only_when_asked(draft, tmp_path):
    (tmp_path / "b.csv").write_bytes(b"theirs")
    draft.write({"b.csv": b"newer b"})
    with pytest.raises(ChangedOnDisk) as raised:
        draft.save()
    assert raised.value.names == ["b.csv"]
    assert on_disk(tmp_path) == OLD | {"b.csv": b"theirs"}
    draft.save(overwrite=["b.csv"])
    assert on_disk(tmp_path) == NEW | {"b.csv": b"newer b"}
    assert draft.own_file("replaced/b.csv").read_bytes() == b"theirs"


def test_undo_takes_back_a_discard_but_not_the_memory_of_what_was_on_disk(draft, tmp_path):
    (tmp_path / "b.csv").write_bytes(b"theirs")
    draft.discard(["b.csv"])
    assert draft.current("b.csv").read_bytes() == b"theirs"
    draft.undo()
    assert draft.current("b.csv").read_bytes() == b"new b"
    with pytest.raises(ChangedOnDisk):
        draft.save()


@pytest.mark.parametrize(
    ("key", "named"),
    [
        *((key, "../outside.csv") for key in ("demand.consumers", "demand.profile", "catalogs.pipes", "existing")),
        *(
            ("extends", named)
            for named in ("../outside.csv", "{outside}", "link.csv", "..\\outside.csv", "~/outside.csv")
        ),
    ],
)
def test_no_key_reaches_outside_the_folder(editor, plant, monkeypatch, key, named):
    monkeypatch.setenv("HOME", str(plant.parent))
    outside = plant.parent / "outside.csv"
    outside.write_text("name,flow (cfm),pressure (psig)\nPrivate,10,90\n")
    (plant / "link.csv").symlink_to(outside)
    editor.set_keys({tuple(key.split(".")): named.format(outside=outside)})
    for _ in ("in the draft", "saved"):
        with pytest.raises(InputError, match="outside the study's folder"):
            editor.load()
        editor.draft.save()


@pytest.mark.parametrize("name", ["../outside.csv", "link/outside.csv"])
def test_nothing_is_written_outside_the_folder(editor, plant, name):
    (plant / "link").symlink_to(plant.parent)
    with pytest.raises(InputError, match="outside the study's folder"):
        editor.write({name: b"x"})
    editor.draft.save()
    assert [path.name for path in plant.parent.iterdir()] == ["plant"]
