"""What programs and saved files rely on.

`format_1/` was saved with the first release, and `format_1_additions/` with the second. Neither is ever edited.
`surface.json` holds the names that have been added to the first release's, and never loses a line. To add to it:
`python -m tests.test_compatibility`.
"""

import contextlib
import functools
import inspect
import io
import json
import shutil
from pathlib import Path

import pandas
import pytest
import typer

import optdesign
from optdesign.app.editor import Editor
from optdesign.app.explorer import Explorer
from optdesign.cli import build_app, main
from optdesign.inputs.bids.lines import BIDS
from optdesign.inputs.studies.keys import KEYS
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.templates.reference import default_text
from optdesign.study.controls import Controls, UnitControl
from optdesign.study.fields import specs
from optdesign.study.measures import Measure
from optdesign.study.zones import ZoneKeys

SAVED = Path(__file__).parent / "format_1"
ADDITIONS = Path(__file__).parent / "format_1_additions"
ADDED = Path(__file__).parent / "surface.json"
DESIGN = SAVED / "design.toml"
STATION_ONLY = ["--set", "network=none", "--set", "existing=none", "--set", "demand.growth=0 %"]
RUNS = {
    "solve": ["solve", SAVED, "--alternatives", "4"],
    "infeasible": ["solve", SAVED, *STATION_ONLY, "--set", "rules.max_compressors=1"],
    "check": ["check", SAVED, DESIGN],
    "simulate": ["simulate", SAVED, DESIGN],
    "trip": ["simulate", SAVED, DESIGN, "--trip"],
    "sweep": ["sweep", SAVED, *STATION_ONLY, "--vary", "rules.spare_compressors=0,1", "--workers", "1"],
    "risk": ["risk", SAVED, *STATION_ONLY, "--samples", "16", "--workers", "1"],
    "bids": ["bids", SAVED, SAVED / "bids.csv", *STATION_ONLY],
    "audit": ["audit", Path(__file__).parent / "cases" / "audit" / "cascade", "--gap", "5%", "--time-limit", "300"],
    "solve with zones": ["solve", ADDITIONS],
    "simulate with zones": ["simulate", ADDITIONS, ADDITIONS / "design.toml"],
    "trip with zones": ["simulate", ADDITIONS, ADDITIONS / "design.toml", "--trip"],
    "bids with zones": ["bids", ADDITIONS, ADDITIONS / "bid-form.xlsx"],
    "audit with measures": ["audit", ADDITIONS / "audit", "--gap", "5%", "--time-limit", "300"],
    "calc": ["calc", "receiver", "--flow", "76 cfm", "--duration", "2 min", "--drop", "10 psi"],
}
# These defaults hold, but are now applied later, so that a result can say that they were assumed.
RESTATED = {f"catalogs.{table}: pressure drop = 0.1 bar" for table in ("dryers", "filters")}
# Their keys are the user's names, not ours.
NAMED_BY_USERS = {
    "compressors",
    "dryers",
    "filters",
    "receivers",
    "local_receivers",
    "pipes",
    "inputs",
    "change",
    "units",
    "regulators",
    "zones",
}


def python_names():
    for name in optdesign.__all__:
        yield name
        if inspect.isfunction(member := getattr(optdesign, name)):
            for place, parameter in enumerate(inspect.signature(member).parameters.values()):
                position = "*" if parameter.kind is parameter.KEYWORD_ONLY else place
                yield f"{name}({position}: {parameter.replace(annotation=parameter.empty)})"
    result = optdesign.evaluate(SAVED, DESIGN)
    promised = "status ok design cost lower_bound gap pipework_gap reasons warnings rules nodes pipes operation table"
    promised += " write_model advisories"
    yield from (f"Result.{name}" for name in [*promised.split(), "to_dict", "stopped_by"] if hasattr(result, name))
    yield from (f"Study.{name}" for name in ["with_overrides"] if hasattr(result.study, name))
    yield from (f"Progress.{name}" for name in dir(optdesign.Progress("")) if not name.startswith("_"))
    yield from (f"Design.{name}" for name in [*vars(result.design), "to_dict"])


def flags(command=None, path="optdesign"):
    command = command or typer.main.get_command(build_app())
    yield path
    yield from (f"{path} {flag}" for parameter in command.params for flag in parameter.opts if flag[0] == "-")
    for name, child in getattr(command, "commands", {}).items():
        yield from flags(child, f"{path} {name}")


def keys_and_columns():
    yield from (f"{key} = {default_text(spec)}" for key, spec in KEYS.items())
    for section, declared in {
        "measures": Measure,
        "zones": ZoneKeys,
        "controls": Controls,
        "units": UnitControl,
    }.items():
        yield from (f"[{section}] {spec.key} = {default_text(spec)}" for _, spec in specs(declared))
    for table, form in (TABLE_FORMS | {"bids": BIDS}).items():
        yield from (f"{table}: {key} = {default_text(spec)}" for key, spec in form.specs.items())


def builtin_ids():
    catalogs = optdesign.load_study(SAVED.parents[1] / "studies" / "machine-plant").catalogs
    yield from (*catalogs.compressors, *catalogs.dryers, *catalogs.filters, *catalogs.receivers, *catalogs.regulators)
    yield from (f"{material} {size}" for material, sizes in catalogs.pipes.items() for size in sizes)


@functools.cache
def json_of(run):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main([*map(str, RUNS[run]), "--json"])
    return json.loads(out.getvalue())


def _paths(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict) and path.rpartition(".")[2] not in NAMED_BY_USERS:
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _paths(item, f"{path}.{key}")


SURFACES = {each.__name__: each for each in (python_names, flags, keys_and_columns, builtin_ids)}
SURFACES |= {f"json of {run}": lambda run=run: _paths(json_of(run), "") for run in RUNS}


def saved(name, folder=SAVED):
    return json.loads((folder / name).read_text(encoding="utf-8"))


def pinned(surface):
    added = json.loads(ADDED.read_text(encoding="utf-8"))
    return {*saved("surface.json").get(surface, ()), *added.get(surface, ())}


@pytest.mark.parametrize("surface", SURFACES)
def test_nothing_that_was_promised_is_gone(surface):
    assert pinned(surface) - set(SURFACES[surface]()) - RESTATED == set()


def test_the_public_names_are_all_pinned():
    assert set(optdesign.__all__) <= pinned("python_names")


@pytest.fixture
def as_saved():
    """The saved study with two corrections undone: its tool has the sea-level flow, and there is no hot day."""
    consumers = pandas.read_csv(SAVED / "consumers.csv", dtype=str)
    consumers.loc[consumers["tool"] == "scaler", ["flow", "tool"]] = "5 l/s", None
    return optdesign.load_study(SAVED, {"demand.consumers": consumers, "site.max_temperature": "none"})


@pytest.mark.parametrize("design", ["design.toml", "result.json"])
def test_a_saved_study_design_and_result_open_whole(design, as_saved):
    then, now = saved("result.json"), optdesign.evaluate(as_saved, SAVED / design).to_dict()
    assert (now["status"], now["design"]) == ("pass", then["design"])
    for part in ("cost", "demand", "storage", "savings"):
        assert {key: now[part][key] for key in then[part]} == pytest.approx(then[part], rel=1e-6)
    assert optdesign.load_study(SAVED).warnings == ()


def test_the_corrections_to_the_saved_result():
    """At 400 m the three scalers draw 4.2 % more. The day of 95 °F takes 4.4 % more intake, so the later compressor
    comes a year sooner. Between them the cost rises from 166,274 to 168,024."""
    then, now = saved("result.json"), optdesign.evaluate(SAVED, DESIGN).to_dict()
    more = (6.9661 / 0.9661) / (7.01325 / 1.01325) - 1
    assert now["demand"]["connected_m3_min"] - then["demand"]["connected_m3_min"] == pytest.approx(0.9 * more, rel=0.01)
    # Half of 5.63 kPa is vapour, and the study's 2 % for condensation counts toward that.
    heat, vapour = 308.15 / 298.15, 96.61 / (96.61 - 5.63 / 2) / 1.02
    assert now["demand"]["intake_m3_min"] / now["demand"]["design_m3_min"] == pytest.approx(heat * vapour, rel=1e-3)
    assert [[item["year"] for item in each["equipment"] if item["year"]] for each in (then, now)] == [[2], [1]]
    assert (now["status"], now["cost"]["total"]) == ("pass", pytest.approx(168_024, abs=1))


def test_the_saved_study_solves_to_the_saved_design():
    assert optdesign.solve(SAVED).cost["total"] == pytest.approx(168_024, rel=1e-3)


@pytest.mark.parametrize("design", ["design.toml", "result.json"])
def test_a_saved_design_with_zones_opens_whole(design):
    then, now = saved("result.json", ADDITIONS), optdesign.evaluate(ADDITIONS, ADDITIONS / design).to_dict()
    assert (now["status"], now["design"]) == ("pass", then["design"])
    assert now["cost"] == pytest.approx(then["cost"], rel=1e-6)
    assert json_of("solve with zones")["cost"]["total"] == pytest.approx(then["cost"]["total"], rel=1e-3)


def test_a_saved_audit_gives_the_same_savings():
    then, now = saved("audit/result.json", ADDITIONS), json_of("audit with measures")
    assert now["baseline"]["annual_kwh"] == pytest.approx(then["baseline"]["annual_kwh"], rel=1e-6)
    npv_then, npv_now = ({each["name"]: each["npv"] for each in audit["measures"]} for audit in (then, now))
    assert npv_now == pytest.approx(npv_then, rel=1e-5)


def test_a_saved_bid_form_is_read_whole():
    (then,), (now,) = saved("bids.json", ADDITIONS)["bids"], json_of("bids with zones")["bids"]
    assert (now["price"], now["compliant"]) == (2 * 25_000 + 6_500 + 5_200 + 7_000 + 300 + 2_000, True)
    assert now["cost"] == pytest.approx(then["cost"], rel=1e-3)


def test_a_saved_workbook_template_opens_whole():
    study = optdesign.load_study(ADDITIONS / "template.xlsx")
    assert (study.warnings, study.rules.max_pressure_zones, len(study.pipes)) == ((), 2, 3)
    assert max(user.pressure_pag for user in study.demand.consumers) == 38e5


def test_the_apps_unsaved_edits_and_pins_open_whole(tmp_path):
    folder = shutil.copytree(ADDITIONS, tmp_path / "plant")
    (folder / "app-draft").rename(folder / ".optdesign")
    editor = Editor(folder / "study.toml")
    explorer = Explorer(editor, lambda call: None, lambda: None)
    assert (explorer.settings, editor.draft.save()) == ({"demand.scale": "90 %"}, ["profile.csv"])
    assert "Day,3500," in (folder / "profile.csv").read_text()
    assert optdesign.evaluate(folder, explorer.pins["Pin 1"]).ok


if __name__ == "__main__":
    first = saved("surface.json")
    added = {name: sorted({*pinned(name), *found()} - {*first.get(name, ())}) for name, found in SURFACES.items()}
    text = json.dumps({name: lines for name, lines in added.items() if lines}, indent=1, ensure_ascii=False)
    ADDED.write_text(text + "\n", encoding="utf-8")
