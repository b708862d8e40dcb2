"""`new`, `catalog` and `keys`."""

import io

import pytest

import optdesign
from optdesign import load_study
from optdesign.inputs.studies.keys import KEYS
from optdesign.inputs.templates.examples import CATALOG_KINDS


@pytest.mark.parametrize(
    ("options", "name"), [((), "Machine plant"), (("--example", "sawmill", "--workbook"), "Sawmill")]
)
def test_new_writes_a_study_that_loads_and_never_overwrites_it(cli, tmp_path, options, name):
    folder = tmp_path / "my plant"
    run = cli("new", folder, *options)
    assert run.status == 0
    assert optdesign.load_study(run.out.split('solve "')[1].split('"')[0]).name == name
    again = cli("new", folder, *options)
    assert again.status == 2
    assert "not overwritten" in again.err


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [(("catalog", "dryrs"), "dryers"), (("keys", "rule"), "rules"), (("keys", "rules.holdtime"), "rules.hold_time")],
)
def test_a_mistyped_name_gets_the_nearest(cli, arguments, meant):
    run = cli(*arguments)
    assert run.status == 2
    assert f'Did you mean "{meant}"?' in run.err


@pytest.mark.parametrize("kind", CATALOG_KINDS)
def test_each_catalog_is_shown_whole_in_80_columns(cli, kind):
    rows, text = cli("catalog", kind, "--json").json[kind], cli("catalog", kind).out
    assert max(map(len, text.splitlines())) <= 80
    assert all(next(iter(row.values())) in text for row in rows)
    assert ("indicative" in text) == (kind != "tools")


def test_catalog_json_has_numbers_but_keeps_sizes_as_text(cli):
    pipes = cli("catalog", "pipe", "--json").json["pipes"]
    two_inch = next(row for row in pipes if (row["material"], row["size"]) == ("steel-sch40", "2"))
    assert two_inch["inner diameter (mm)"] == pytest.approx(2.067 * 25.4, abs=0.05)


def test_an_export_serves_as_a_catalog_and_an_edited_one_is_kept(cli, tmp_path):
    cli("new", tmp_path)
    exported = tmp_path / "prices" / "dryers.csv"
    assert cli("catalog", "--out", exported.parent).status == 0
    own, builtin = optdesign.load_study(tmp_path, {"catalogs.dryers": exported}), optdesign.load_study(tmp_path)
    assert own.catalogs.dryers == builtin.catalogs.dryers
    exported.write_text("my prices")
    assert cli("catalog", "dryers", "--out", exported.parent).status == 2
    assert exported.read_text() == "my prices"


def test_an_export_never_replaces_a_studys_own_pipes(cli, tmp_path):
    cli("new", tmp_path)
    assert cli("catalog", "pipes", "--out", tmp_path).status == 2
    assert len(optdesign.load_study(tmp_path).pipes) == 5


def test_keys_lists_every_key_that_a_study_accepts(cli):
    starts = {line.split()[0] for line in cli("keys").out.splitlines() if line[:1].strip()}
    assert {key.rpartition(".")[2] for key in KEYS} <= starts


@pytest.mark.parametrize(
    ("topic", "part"),
    [("max_velocity", "6 m/s"), ("rules.max_velocity", "ft/s"), ("consumers", "load factor"), ("dryers", "heatless")],
)
def test_keys_explains_one_key_or_table(cli, topic, part):
    assert part in cli("keys", topic).out


@pytest.mark.parametrize(
    ("options", "answers", "units"), [(["--units", "SI"], "", "si"), ([], "\nmetric\n Si\n", "si"), ([], None, "us")]
)
def test_a_workbook_is_in_the_units_given_or_asked_for(cli, tmp_path, monkeypatch, options, answers, units):
    monkeypatch.setattr("optdesign.cli.streams.is_interactive", lambda: answers is not None)
    monkeypatch.setattr("sys.stdin", io.StringIO(answers))
    run = cli("new", tmp_path, "--workbook", *options)
    assert run.out.count("Type si or us") == (answers or "").count("\n")
    assert load_study(tmp_path).units == units


@pytest.mark.parametrize("options", [["--units", "si"], ["--workbook", "--units", "metric"], ["--workbook"]])
def test_units_that_cannot_be_used_or_are_not_answered_write_nothing(cli, tmp_path, monkeypatch, options):
    monkeypatch.setattr("optdesign.cli.streams.is_interactive", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO())
    run = cli("new", tmp_path, *options)
    assert (run.status, "--units" in run.err, [*tmp_path.iterdir()]) == (2, True, [])
