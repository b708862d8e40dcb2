"""What programs and saved files rely on. `format_1/surface.json` is the first release's, and is never edited.

`surface.json` holds what has been added since, and never loses a line. To add to it:
`python -m tests.test_compatibility`.
"""

import contextlib
import inspect
import io
import json
from pathlib import Path

import pandas
import pytest
import typer

import optdesign
from optdesign.cli import build_app, main
from optdesign.inputs.bids.lines import BIDS
from optdesign.inputs.studies.keys import KEYS
from optdesign.inputs.tables.forms import TABLE_FORMS
from optdesign.inputs.templates.reference import default_text

SAVED = Path(__file__).parent / "format_1"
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
    for table, form in (TABLE_FORMS | {"bids": BIDS}).items():
        yield from (f"{table}: {key} = {default_text(spec)}" for key, spec in form.specs.items())


def builtin_ids():
    catalogs = optdesign.load_study(SAVED.parents[1] / "studies" / "machine-plant").catalogs
    yield from (*catalogs.compressors, *catalogs.dryers, *catalogs.filters, *catalogs.receivers)
    yield from (f"{material} {size}" for material, sizes in catalogs.pipes.items() for size in sizes)


def json_keys(run):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main([*map(str, RUNS[run]), "--json"])
    return _paths(json.loads(out.getvalue()), "")


def _paths(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict) and path.rpartition(".")[2] not in NAMED_BY_USERS:
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _paths(item, f"{path}.{key}")


SURFACES = {each.__name__: each for each in (python_names, flags, keys_and_columns, builtin_ids)}
SURFACES |= {f"json of {run}": lambda run=run: json_keys(run) for run in RUNS}


def saved(name):
    return json.loads((SAVED / name).read_text(encoding="utf-8"))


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


if __name__ == "__main__":
    first = saved("surface.json")
    added = {name: sorted({*pinned(name), *found()} - {*first.get(name, ())}) for name, found in SURFACES.items()}
    text = json.dumps({name: lines for name, lines in added.items() if lines}, indent=1, ensure_ascii=False)
    ADDED.write_text(text + "\n", encoding="utf-8")
