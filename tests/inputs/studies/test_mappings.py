"""A study that a program gives is judged against the same study in files."""

import io
import pickle
import shutil
import tomllib
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas
import pytest

from optdesign import InputError, evaluate, load_study
from optdesign.study.study import Origin
from tests.what_if import DESIGN, in_memory, write_study

SAVED = Path(__file__).parents[2] / "format_1"
PRESS = {"name": "Press", "flow (l/s)": 10, "pressure (barg)": 6}
LEAST = {"economics.electricity_price": "0.1 /kWh", "demand.consumers": [PRESS]}


def problems(keys):
    with pytest.raises(InputError) as caught:
        load_study(LEAST | keys)
    return str(caught.value)


def flows_l_s(study):
    return {user.name: round(user.flow_m3_s * 1000, 9) for user in study.demand.consumers}


@pytest.mark.parametrize("form", [lambda frame: frame, lambda frame: frame.to_dict("records")], ids=["frame", "dicts"])
def test_a_study_with_every_table_in_memory_equals_its_files(form):
    def read(value):
        if isinstance(value, dict):
            return {key: read(each) for key, each in value.items()}
        if isinstance(value, list):
            return [read(each) for each in value]
        if str(value).endswith(".toml"):
            return read(tomllib.loads((SAVED / value).read_text(encoding="utf-8")))
        return form(pandas.read_csv(SAVED / value)) if str(value).endswith(".csv") else value

    study, filed = load_study(read("study.toml")), load_study(SAVED)
    assert (study.origin.digest, study.warnings) == (filed.origin.digest, ())
    assert (study.scenarios, study.uncertainty) == (filed.scenarios, filed.uncertainty)
    assert not [path for path in study.origin.files if "format_1" in path]


def test_keys_may_be_nested_or_dotted_and_values_numpy_s():
    nested = load_study(path={"economics": {"electricity_price": "0.1 /kWh"}, "demand": {"consumers": [PRESS]}})
    assert (nested.name, nested.origin.digest) == ("Study", load_study(LEAST).origin.digest)
    study = load_study(LEAST | {"rules.spare_compressors": np.int64(2), "air.oil_free": np.True_})
    assert (study.rules.spare_compressors, study.air.oil_free) == (2, True)


@pytest.mark.parametrize(
    "text",
    [
        "name,flow (l/s),pressure (barg)\nPress,10,6\nSaw,-3,6\n",
        "name,flow (l/s),pressure (barg)\nPress,10,6\nSaw,,6\npress,1,6\n",
        "name,flow,pressure (barg)\nPress,10,6\n",
        "name,flow (l/s)\nPress,10\n",
        "a,b\n1,2\n",
    ],
)
def test_a_frame_has_the_errors_of_its_file(refusal, text):
    expected = refusal(demand_consumers=text).replace("consumers.csv", "demand.consumers")
    assert problems({"demand.consumers": pandas.read_csv(io.StringIO(text))}) == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rules.max_velocty": "9 m/s"}, 'study: no key "rules.max_velocty". Did you mean "rules.max_velocity"?'),
        ({"demand.consumers": {"name": ["Press"]}}, "study, demand.consumers: this is not a table. Give a path, a"),
        ({"demand.consumers": [PRESS | {"flow (l/s)": np.inf}]}, 'demand.consumers, row 2, "flow": '),
        ({"demand.consumers": [PRESS | {"flow (l/s)": [1, 2]}]}, 'demand.consumers, row 2, "flow": '),
        ({"demand.consumers": pandas.DataFrame()}, "demand.consumers: no header row"),
        ({"demand.events": []}, "study, demand.events: the list is empty"),
        ({"demand.profile": "#Profile"}, 'study, demand.profile: "#Profile" is a sheet of no workbook'),
        ({"name": pandas.DataFrame([PRESS])}, "study, name: one value is needed here"),
        ({"extends": LEAST}, "study, extends: only a file can be extended"),
        ({"existing": pandas.DataFrame([PRESS])}, "study, existing: this is not a design"),
        ({"existing": {}}, "existing, set_pressure: missing"),
        ({"catalogs.receivers": ["builtin", [{"id": "t", "volume (m3)": 0}]]}, "catalogs.receivers[1], row 2, "),
    ],
)
def test_bad_input_is_located(keys, message):
    assert message in problems(keys)


def test_a_study_is_neither_a_table_nor_nothing():
    for given in (None, pandas.DataFrame([PRESS])):
        with pytest.raises(InputError, match="a path or a mapping"):
            load_study(given)


@pytest.mark.parametrize(
    "frame",
    [
        pandas.DataFrame([PRESS], index=[7]),
        pandas.DataFrame([PRESS]).set_index("name"),
        pandas.DataFrame([PRESS]).set_index("name", drop=False),
        pandas.DataFrame([PRESS | {"count": None}]).astype({"name": "category", "count": "Int64"}),
        pandas.DataFrame([["Press", 10, 6]], columns=[["name", "flow", "pressure"], ["", "l/s", "barg"]]),
    ],
    ids=["numbered", "indexed", "index repeated", "nullable", "row of units"],
)
def test_frames_of_any_shape_are_read(frame):
    study = load_study(LEAST, {"demand.consumers": frame})
    assert (flows_l_s(study), study.warnings) == ({"Press": 10}, ())


def test_a_timedelta_needs_no_unit():
    blast = {"flow (l/s)": 5, "start": timedelta(minutes=2), "duration (min)": timedelta(seconds=30)}
    (event,) = load_study(LEAST | {"demand.events": [blast]}).demand.events
    assert (event.start_s, event.duration_s) == (120, 30)


@pytest.mark.parametrize(
    "times",
    [
        pandas.date_range("2025-03-03", periods=168, freq="h"),
        pandas.date_range("2025-03-27", periods=168, freq="h", tz="Europe/Berlin"),
        pandas.timedelta_range(0, periods=168, freq="h"),
    ],
    ids=["dates", "across a change of the clocks", "elapsed"],
)
def test_a_series_is_a_log(times):
    log = pandas.Series([20.0, 10.0] * 84, times, name="flow (l/s)")
    series = load_study(LEAST | {"demand.profile": log}).demand.series
    assert series.durations_s.sum() == 7 * 24 * 3600
    assert np.average(series.flows_m3_s, weights=series.durations_s) == pytest.approx(0.015)


def test_existing_is_a_mapping_a_design_or_a_result():
    checked = evaluate(in_memory(), DESIGN)
    for given in (DESIGN, checked.design, checked.to_dict()):
        existing = load_study(in_memory() | {"existing": given}).existing
        assert (existing.set_pressure_pag, existing.compressors) == (625_000, {"fixed-3": 3})


def test_later_changes_by_the_caller_do_not_reach_the_study_or_its_copies():
    frame, rows, design = pandas.DataFrame([PRESS]), [{"hours": 4000, "load": 1}], {"set_pressure": "7 barg"}
    design["compressors"] = counts = {"screw-55-8": 1}
    keys = LEAST | {"demand.profile": rows, "existing": design}
    study = load_study(keys, {"demand.consumers": frame})
    frame.loc[0, "flow (l/s)"], rows[0]["hours"], counts["screw-55-8"], keys["name"] = 99, 1, 5, "Other"
    copy = pickle.loads(pickle.dumps(study)).with_overrides({"site.elevation": "0 m"})
    assert (copy.name, flows_l_s(copy), copy.demand.profile[0].hours) == ("Study", {"Press": 10}, 4000)
    assert copy.existing.compressors == {"screw-55-8": 1}
    assert flows_l_s(load_study(LEAST, {"demand.consumers": frame})) == {"Press": 99}


def test_paths_in_a_mapping_start_where_it_was_loaded(tmp_path, monkeypatch):
    monkeypatch.chdir(write_study(tmp_path / "plant"))
    study = load_study({"extends": "study.toml", "demand.profile": Path("profile.csv")})
    monkeypatch.chdir(tmp_path)
    assert study.with_overrides({"units": "us"}).name == "Small plant"


def test_overrides_pile_up_however_they_are_spelled_and_leave_the_original():
    study = load_study(LEAST, {"rules.max_velocity": "7 m/s", "site.elevation": "900 m", "demand.scale": "200 %"})
    copy = study.with_overrides({"Rules": {"Max velocity": "8 m/s"}, "site.pressure": "1 bara"})
    assert (copy.rules.max_velocity_m_s, copy.site.pressure_paa, flows_l_s(copy)) == (8, 1e5, {"Press": 20})
    copy = copy.with_overrides({"demand.scale": None, "demand.consumers": [PRESS | {"name": "Saw"}]})
    assert (copy.rules.max_velocity_m_s, flows_l_s(copy)) == (8, {"Saw": 10})
    assert (study.rules.max_velocity_m_s, flows_l_s(study)) == (7, {"Press": 20})
    with pytest.raises(InputError, match=r"override, rules\.max_velocity: "):
        study.with_overrides({"rules.max_velocity": "fast"})


def test_a_copy_never_takes_in_other_changes_unasked(tmp_path):
    folder = shutil.copytree(SAVED, tmp_path / "plant")
    study = load_study(folder)
    (folder / "profile.csv").write_text("hours,load\n100,1\n")
    with pytest.raises(InputError, match="not what its files now say"):
        study.with_overrides({"units": "us"})
    with pytest.raises(InputError, match="not made by load_study"):
        replace(study, origin=Origin()).with_overrides({})
