import asyncio
import json
import random
import tomllib

import pytest

from optdesign import InputError, load_study
from optdesign.app import starting, uploads
from optdesign.app.editor import Editor
from optdesign.app.field_text import as_stated, as_text
from optdesign.app.problems import at_cells, at_key
from optdesign.app.sketch import sketch
from optdesign.app.toml_edits import with_keys
from optdesign.inputs.measur.conversion import convert
from optdesign.inputs.studies.keys import KEYS, flattened
from optdesign.inputs.templates.examples import write_example
from optdesign.reports.svg import BAD
from optdesign.study.units import CFM_M3_S, KWH_J
from tests.inputs.measur.test_measur_export import export

USERS = "demand.consumers"
BY_HAND = """\
# Agreed with the client.
name = "Plant"
site.humidity = "60 %"

[Economics]   # from finance
"life years" = 15  # the lease

[rules]
# none yet
"""


def problems_of(editor):
    with pytest.raises(InputError) as raised:
        editor.load()
    return raised.value.problems


def test_comments_layout_and_spellings_are_kept():
    changes = {("economics", "life_years"): 20, ("site", "humidity"): "70 %"}
    expected = BY_HAND.replace("15", "20").replace("60", "70")
    assert with_keys(BY_HAND, changes) == expected
    assert with_keys(BY_HAND.replace("\n", "\r\n"), changes) == expected.replace("\n", "\r\n")


def test_a_cleared_key_keeps_its_comment_and_a_name_its_spelling():
    assert '# "life years" = 15  # the lease' in with_keys(BY_HAND, {("economics", "life_years"): None})
    text = with_keys('measures = {A = {cost = 1}}\n[pipes]\n"P-1" = "2"\n', {("pipes", "P_1"): "3"})
    assert tomllib.loads(with_keys(text, {("measures", "B", "cost"): 2})) == {
        "measures": {"A": {"cost": 1}, "B": {"cost": 2}},
        "pipes": {"P-1": "2", "P_1": "3"},
    }


@pytest.mark.parametrize("stated", [0.08, "0.08", "0,08", "8 %"])
def test_a_share_is_shown_in_the_unit_that_a_typed_number_takes(stated):
    spec = KEYS["economics.discount_rate"]
    assert (as_text(stated, spec), as_stated("9", spec, "si", stated)) == ("8 %", "9 %")


def test_text_typed_over_a_file_that_has_changed_is_not_entered(editor):
    seen = editor.text("study.toml")
    editor.set_keys({("economics", "life_years"): 20})
    with pytest.raises(InputError, match="changed elsewhere"):
        editor.set_text("study.toml", seen, seen + "# mine\n")


@pytest.mark.parametrize("seed", range(20))
def test_any_run_of_edits_gives_the_keys_asked_for(seed):
    rng, text = random.Random(seed), BY_HAND
    paths = [("name",), ("units",), ("site", "humidity"), ("site", "elevation"), ("rules", "hold_time")]
    paths += [("air", "dew_point"), ("measures", "Fix no. 1", "cost"), ("measures", "B", "cost")]
    expected = dict(flattened(tomllib.loads(text)))
    for _ in range(12):
        path, value = rng.choice(paths), rng.choice([None, 3, 'a "b"', True])
        text, expected = with_keys(text, {path: value}), expected | {".".join(path): value}
        assert dict(flattened(tomllib.loads(text))) == {key: own for key, own in expected.items() if own is not None}
    assert all(comment in text for comment in ("# Agreed", "# from finance", "# the lease", "# none yet"))


@pytest.mark.parametrize(
    ("key", "typed", "units", "stated"),
    [
        ("economics.discount_rate", "7", "si", "7 %"),
        ("air.dew_point", "-40", "us", "-40 degF"),
        ("air.dew_point", "3 °C", "us", "3 °C"),
        ("economics.life_years", " 20 ", "si", 20),
        ("air.oil_free", "false", "si", False),
        ("name", "2026", "si", "2026"),
        ("name", " ", "si", None),
    ],
)
def test_a_bare_number_takes_the_unit_shown(key, typed, units, stated):
    assert as_stated(typed, KEYS[key], units) == stated


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_editing_a_cell_changes_only_its_line(editor, plant, encoding):
    text = (
        'Tools of the café\r\n\r\nname; flow (cfm); pressure (psig); note\r\n"Saw"; 2,5; 90; "a;\nb"\r\nDrill;4;90\r\n'
    )
    (plant / "consumers.csv").write_bytes(text.encode(encoding))
    editor.set_cell(USERS, 4, 1, "4", "5")
    editor.draft.save()
    assert (plant / "consumers.csv").read_bytes() == text.replace("Drill;4;90", "Drill;5;90;").encode(encoding)


def test_a_cell_that_has_moved_is_not_typed_over(editor):
    editor.set_sheet(USERS, editor.sheet(USERS).without_row(2))
    with pytest.raises(InputError, match="changed elsewhere"):
        editor.set_cell(USERS, 2, 3, "50", "55")


def test_pasted_cells_are_read_as_a_file_would_be(editor):
    pasted = "Tool list\n\nEquipment\tQty\tFAD\tWorking pressure\n\t\tm³/min\tbarg\nPress\t2\t1,5\t6\nTotal\t2\t\t\n"
    editor.set_sheet(USERS, editor.sheet(USERS).pasted(5, 2, pasted))
    (press,) = editor.load().demand.consumers
    assert (press.count, press.flow_m3_s, press.pressure_pag) == (2, pytest.approx(1.5 / 60), 6e5)


def test_cells_without_a_header_go_where_they_are_pasted(editor):
    editor.set_sheet(USERS, editor.sheet(USERS).pasted(10, 0, 'Saw\t\t1\t7\t90\r\n"Big, ""new"" saw"\t\t1\t9\t90\r\n'))
    flows = {user.name: user.flow_m3_s / CFM_M3_S for user in editor.load().demand.consumers}
    assert [flows[name] for name in ("Grinder", "Saw", 'Big, "new" saw')] == pytest.approx([50, 7, 9])
    assert len(editor.sheet(USERS).pasted(2, 0, "Machine\tRoom\t1\t7\t90").rows) == 12
    assert len(editor.sheet(USERS).pasted(10, 0, "Saw\tmachine shop\nMachine\tRoom").rows) == 12
    with pytest.raises(InputError, match="past the last column"):
        editor.sheet(USERS).pasted(2, 5, "1\t2")


def test_a_pasted_figure_that_could_be_either_is_asked_about(editor):
    editor.set_sheet(USERS, editor.sheet(USERS).pasted(1, 0, "name\tflow (l/min)\tpressure (barg)\nPress\t1,200\t6\n"))
    assert list(at_cells(problems_of(editor), "consumers.csv", editor.sheet(USERS))) == [(1, 1)]


def test_each_problem_finds_its_cell_or_key(editor):
    editor.set_sheet(USERS, editor.sheet(USERS).with_cells(3, 1, [["clening room"]]).with_cells(0, 4, [["pressure"]]))
    editor.set_keys({("economics", "life_years"): "long", ("measures", "Fix it", "cost"): 1})
    problems = problems_of(editor)
    assert (0, 4) in at_cells(problems, "consumers.csv", editor.sheet(USERS))
    assert '"long"' in at_key(problems, "economics.life_years") and not at_key(problems, "economics.life")
    editor.set_cell(USERS, 0, 4, "pressure", "pressure (psig)")
    cells = at_cells(problems_of(editor), "consumers.csv", editor.sheet(USERS))
    assert list(cells) == [(3, 1)] and "cleaning room" in cells[3, 1]


def test_a_workbook_is_never_rewritten_and_its_folder_solves_with_the_edits(tmp_path):
    (book,) = write_example(tmp_path, workbook=True)
    before, editor = book.read_bytes(), Editor(book)
    editor.set_keys({("economics", "electricity_price"): "0.2 /kWh", ("air", "dew_point"): None})
    editor.set_cell(USERS, 2, 2, "10", "3")
    editor.draft.save()
    study = load_study(tmp_path)
    assert book.read_bytes() == before and Editor(book).path == tmp_path / "study.toml"
    assert (study.economics.electricity_price_per_j * KWH_J, study.air.dew_point_k) == (pytest.approx(0.2), None)
    assert {user.name: user.count for user in study.demand.consumers}["Grinder"] == 3 and len(study.pipes) == 5


def test_rows_of_ones_own_join_the_built_in_catalog(editor):
    key, built_in = "catalogs.receivers", set(editor.catalogs().receivers)
    editor.set_sheet(key, editor.sheet(key).pasted(1, 0, "id\tvolume (gal)\tprice\nmine\t500\t900"))
    assert set(editor.load().catalogs.receivers) == built_in | {"mine"}


def test_pipes_that_the_station_does_not_reach_are_drawn_in_red(editor):
    pipes = editor.sheet("network.pipes")
    assert BAD not in sketch(pipes, "Compressor room", []).draw(700)
    drawn = sketch(pipes.with_cells(6, 0, [["new", "a <b>", "c"]]), "compressor room", []).draw(700)
    assert drawn.count(f'stroke="{BAD}"') == 1 and "a &lt;b&gt;" in drawn


def test_a_second_study_gets_a_folder_of_its_own(tmp_path):
    (root := tmp_path / "root").mkdir()
    (book,) = write_example(tmp_path / "sent", "sawmill", workbook=True)
    made = [starting.blank(root, "si"), starting.from_example(root, "sawmill"), starting.from_file(root, book, "si")]
    assert made == [root / "study.toml", root / "sawmill" / "study.toml", root / "study" / "study.xlsx"]
    assert starting.studies_in(root) == sorted([*made, root / "sawmill" / "tender.toml"])


def test_a_measur_export_becomes_a_study_that_says_what_it_assumed(tmp_path):
    (root := tmp_path / "root").mkdir()
    (sent := tmp_path / "export.json").write_text(json.dumps(export()))
    editor = Editor(starting.from_file(root, sent, "si"))
    assert editor.load().existing and editor.is_logged()
    assert all(any(note in line for line in editor.preface()) for note in convert(sent).notes)


def test_an_upload_that_is_longer_than_it_says_is_cut_off(tmp_path):
    async def endless():
        while True:
            yield bytes(10**7)

    async def upload():
        async with uploads.received(tmp_path, "study.toml", endless(), 10):
            pytest.fail("it was taken")

    with pytest.raises(uploads.TooLarge, match="50 MB"):
        asyncio.run(upload())
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_without_the_extra_one_line_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setattr("optdesign.cli.app.find_spec", lambda name: None)
    run = cli("app")
    assert (run.status, run.err.count("\n")) == (2, 1) and "pip install" in run.err


def test_some_columns_pasted_over_themselves_leave_the_others(editor):
    sheet = editor.sheet(USERS).pasted(0, 2, "count\tflow (cfm)\n3\t12\n")
    assert sheet.rows[1][1:5] == ("machine shop", "3", "12", "90") and len(sheet.rows) == 10
