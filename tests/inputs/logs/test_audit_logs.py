"""Logs of several compressors, as auditors have them, and the controls that go with them."""

import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest
from pytest import approx

from optdesign import InputError, evaluate, load_study
from optdesign.inputs.studies.design_file import design_toml, read_design

CASE = Path(__file__).parents[2] / "cases" / "audit" / "cascade"
LOG = pandas.read_csv(CASE / "log.csv", parse_dates=["Time"])
PSI_PA, TRUE_CFM = 6894.757, 397.5


def mean_cfm(study):
    run = evaluate(study, study.existing).to_dict()
    return run["demand"]["annual_m3"] / 0.0283168 / 60 / 8760


def logged(log, **keys):
    return load_study(CASE, {"demand.profile": log} | {key.replace("__", "."): value for key, value in keys.items()})


def refusal(*arguments, **keys):
    with pytest.raises(InputError) as caught:
        logged(*arguments, **keys)
    return str(caught.value)


@pytest.fixture
def files(tmp_path):
    def write(**logs):
        for name, log in logs.items():
            log.to_csv(tmp_path / f"{name}.csv", index=False)
        return [str(tmp_path / f"{name}.csv") for name in logs]

    return write


def own(name, every=1, start=0):
    """One logger's file, with its own step and start."""
    means = LOG[start:].set_index("Time")[name].resample(f"{every}min", origin="start").mean()
    return means.rename("Power (kW)" if "kW" in name else name).reset_index()


def test_a_file_for_each_logger_with_its_own_step_and_start(files):
    study = logged(
        files(C1=own("C1 (kW)"), c2=own("C2 (kW)", 2, 7), c3=own("C3 (kW)", 1, 3), p=own("Header (psig)", 5))
    )
    assert mean_cfm(study) == approx(TRUE_CFM, rel=0.02)
    assert study.calibration.metered_j / 3.6e6 == approx(912e3, rel=0.002)


def test_the_stations_power_alone():
    total = pandas.DataFrame({"Time": LOG["Time"], "Station (kW)": LOG.filter(like="kW").sum(axis=1)})
    assert mean_cfm(logged(total)) == approx(TRUE_CFM, rel=0.05)


def test_keys_settle_which_column_is_which():
    log = LOG.rename(columns={"C1 (kW)": "Atlas (kW)", "Header (psig)": "P1 (psig)"}).assign(**{"P2 (psig)": 50})
    assert 'logger.compressors."C1" = "Atlas (kW)"' in refusal(log)
    study = logged(log, logger__compressors__C1="Atlas", logger__pressure_column="P1")
    assert np.array_equal(study.demand.series.flows_m3_s, logged(LOG).demand.series.flows_m3_s)
    assert any('not used: "P2 (psig)"' in warning for warning in study.warnings)


def test_logs_that_do_not_overlap(files):
    later = own("C2 (kW)").assign(Time=lambda log: log["Time"] + pandas.Timedelta(days=30))
    assert "Give logs that overlap" in refusal(files(C1=own("C1 (kW)"), C2=later, C3=own("C3 (kW)")))


@pytest.mark.parametrize(("factor", "is_refused"), [(1.2, False), (2, True)])
def test_power_above_a_units_rating(factor, is_refused):
    log = LOG.assign(**{"C2 (kW)": LOG["C2 (kW)"] * factor})
    said = refusal(log) if is_refused else " ".join(logged(log).warnings)
    assert f'"C2 (kW)" reaches {100 * factor:.0f} % of the full power of "C2"' in said


def test_a_unit_that_was_not_logged_is_named():
    assert any('no power is logged for "C3"' in each for each in logged(LOG.drop(columns="C3 (kW)")).warnings)


def test_times_with_a_zone_keep_their_local_hours():
    zoned = LOG.assign(Time=LOG["Time"].dt.strftime("%Y-%m-%dT%H:%M:%S-06:00"))
    assert logged(zoned).demand.series.starts_s[0] == logged(LOG).demand.series.starts_s[0]


@pytest.mark.parametrize("controls", ["", '[controls]\nstrategy = "cascade"'])
def test_switch_settings_are_inferred_where_none_are_given(tmp_path, controls):
    folder = Path(shutil.copytree(CASE, tmp_path / "shop"))
    (folder / "as-built.toml").write_text((CASE / "as-built.toml").read_text().partition("[controls]")[0] + controls)
    units = load_study(folder).existing.controls.units
    found_psig = [pag / PSI_PA for unit in units for pag in (unit.cut_in_pag, unit.cut_out_pag)]
    assert found_psig == approx([105, 115, 100, 110, 95, 105], abs=1.2)
    assert [unit.shutdown_s for unit in units] == [None, approx(1800, abs=60), approx(1800, abs=60)]
    assert evaluate(folder, folder / "as-built.toml").to_dict()["savings"]["npv"] == 0


def test_controls_are_written_as_they_are_read(tmp_path):
    study = load_study(CASE)
    (tmp_path / "design.toml").write_text(design_toml(study.existing))
    assert read_design(tmp_path / "design.toml", study) == study.existing


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('cut_out = "115 psig"', 'cut_out = "100 psig"'), "not above cut_in"),
        (('cut_out = "115 psig"', ""), "both cut_in and cut_out"),
        (('cut_out = "115', 'cutout = "115'), 'Did you mean "cut_out"'),
        (('units."C1"', 'units."C9"'), 'no compressor in this design "C9"'),
        (('"cascade"', '"sequencer"'), "one band for all units"),
        (('set_pressure = "95', 'set_pressure = "99'), "the lowest cut_in"),
        (('cut_in = "105 psig"\ncut_out = "115 psig"', ""), '"C1" needs its cut_in'),
    ],
)
def test_bad_controls(tmp_path, change, words):
    (tmp_path / "design.toml").write_text((CASE / "as-built.toml").read_text().replace(*change))
    with pytest.raises(InputError, match=words):
        evaluate(CASE, tmp_path / "design.toml")


def test_a_fault_beside_the_flow_costs_only_its_own_column():
    log = pandas.read_csv(CASE / "flow.csv").assign(**{"Header (psig)": "", "C1 (A)": 100})
    study = logged(log)
    assert mean_cfm(study) == approx(TRUE_CFM, rel=0.01)
    assert sum(" is not used: " in warning for warning in study.warnings) == 2
