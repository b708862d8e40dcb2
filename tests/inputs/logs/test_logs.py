from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from optdesign.inputs import limits

MESSY = Path(__file__).parents[1] / "messy"
MONDAY = datetime(2025, 3, 3)
WEEK = [600 if hour < 120 and 6 <= hour % 24 < 18 else 60 for hour in range(168)]
YEARLY_M3 = 2_215_029
COMPRESSORS = (
    "id,kind,control,capacity (m3/h),pressure (barg),power (kW),unloaded power (kW),"
    "min flow (m3/h),min flow power (kW),price\n"
    "fixed,screw,load/unload,600,7,60,15,,,1\nvariable,screw,vsd,600,7,60,,120,20,1\n"
)


def log(readings, header="time,flow (m3/h)", stamp="%Y-%m-%d %H:%M", minutes=60, start=MONDAY):
    rows = (
        f"{start + timedelta(minutes=minutes * n):{stamp}},{value}"
        for n, value in enumerate(readings)
        if value is not None
    )
    return "\n".join([header, *rows]) + "\n"


def yearly_m3(study):
    return sum(level.hours * level.flow_m3_s * 3600 for level in study.demand.profile)


def levels(study):
    return [(round(level.hours), round(level.flow_m3_s * 3600)) for level in study.demand.profile]


def said(study, words):
    return any(words in warning for warning in study.warnings)


@pytest.mark.parametrize("path", sorted(MESSY.glob("log-*.csv")), ids=lambda path: path.stem)
def test_every_sample_gives_its_stated_volume(load, path):
    study = load({"demand.profile": path})
    assert yearly_m3(study) == pytest.approx(YEARLY_M3, rel=1e-4)
    assert levels(study) == [(3129, 600), (5631, 60)]
    assert said(study, "error code") == said(study, "repeated") == (path.stem == "log-uneven")


@pytest.mark.parametrize(
    "text",
    [
        log(WEEK, stamp="%Y-%m-%dT%H:%M:%S.000+01:00"),
        log(WEEK, stamp="%d/%m/%y %H:%M"),
        log(WEEK, stamp="%m/%d/%Y %I:%M %p"),
        log(WEEK, stamp="%y-%m-%d %H:%M"),
        log(WEEK, stamp='"%a, %b %d, %Y %H:%M:%S"'),
        log(WEEK, stamp="%H:%M"),
        log(WEEK, "Site:,North\nStarted:,2025-03-03 00:00\nDate,Time,Header flow\n,,m3/h", "%d.%m.%Y,%H:%M"),
        log(WEEK, "time,flow (m3/h)\n,-"),
        log([f"{flow},m3/h" for flow in WEEK], "timestamp,value,unit"),
        log([f"7.1,{flow},55" for flow in WEEK], "time,pressure (barg),flow_m3h,power (kW)"),
        "time,flow (m3/h)\n" + "\n".join(reversed(log(WEEK).splitlines()[1:])),
        "elapsed (min),flow (m3/h)\n" + "".join(f"{60 * n},{flow}\n" for n, flow in enumerate(WEEK)),
        "time,flow (m3/h)\n" + "".join(f"{45719 + n / 24:.8f},{flow}\n" for n, flow in enumerate(WEEK)),
        "time,flow (m3/h)\n" + "".join(f"{1740960000 + n * 3600},{flow}\n" for n, flow in enumerate(WEEK)),
        log(WEEK).replace(" 00:00", "") + "Average,252.9\n",
    ],
    ids=range(15),
)
def test_forms_of_export(load, text):
    assert yearly_m3(load(demand_profile=text)) == pytest.approx(YEARLY_M3, abs=1)


def test_levels_keep_the_volume_and_the_peak(load):
    flows = np.round(np.random.default_rng(1).gamma(4, 50, 5000), 2)
    study = load(demand_profile=log(flows, minutes=1))
    profile, series = study.demand.profile, study.demand.series
    assert len(profile) == 12 and sum(level.hours for level in profile) == pytest.approx(8760)
    assert yearly_m3(study) == pytest.approx(flows.mean() * 8760)
    assert profile[0].flow_m3_s * 3600 == pytest.approx(flows.max())
    variance = sum(level.hours * (level.flow_m3_s * 3600 - flows.mean()) ** 2 for level in profile) / 8760
    assert variance > 0.97 * flows.var()
    assert series.flows_m3_s * 3600 == pytest.approx(flows) and not series.flows_m3_s.flags.writeable
    assert said(study, "not a whole number of weeks")


def test_hours_at_zero_are_off_and_a_gap_is_not_filled_with_its_last_reading(load):
    study = load(demand_profile=log([0] * 24 + [100] * 23 + [400] + [None] * 100 + [100] * 48))
    assert levels(study) == [(91, 400), (6479, 100)]
    assert said(study, "2,190 h a year at zero flow") and said(study, "100 h without readings")


def test_a_log_of_changes_holds_each_reading(load):
    changes = [
        flow if n in (0, 166, 167) or flow != WEEK[n - 1] or n % 17 == 0 else None for n, flow in enumerate(WEEK)
    ]
    series = load(demand_profile=log(changes)).demand.series
    assert series.durations_s[series.flows_m3_s > 0.1].sum() == 60 * 3600


@pytest.mark.parametrize("code", ["-9999", "9999", "65535", "NaN", "#N/A", "---", "", "3.4e38"])
def test_missing_value_codes(load, code):
    study = load(demand_profile=log([*WEEK[:10], code, *WEEK[11:]]))
    assert levels(study) == [(3129, 600), (5631, 60)] and said(study, "error code are left out (row 12)")


def test_a_reading_with_a_bad_status_is_missing_and_a_spike_is_kept_with_a_warning(load):
    rows = [f"{flow},ok" for flow in WEEK]
    assert levels(load(demand_profile=log([*rows[:10], "0,Bad", *rows[11:]], "time,cfm,status")))[0][0] == 3129
    spiked = load(demand_profile=log([*WEEK, 3000]))
    assert levels(spiked)[0][1] == 3000 and said(spiked, "the peak is 5 times")


@pytest.mark.parametrize(
    ("night", "shift_h", "way"), [("2025-10-26 03:00", -1, "back"), ("2025-03-30 02:00", 1, "forward")]
)
def test_clock_changes(load, night, shift_h, way):
    change = datetime.fromisoformat(night)
    before = log(range(1, 13), minutes=15, start=change - timedelta(hours=3))
    after = log(range(13, 25), "", minutes=15, start=change + timedelta(hours=shift_h))
    study = load(demand_profile=before + after)
    assert study.demand.series.durations_s.tolist() == [900] * 24 and said(study, f"went {way} an hour")
    assert study.demand.series.flows_m3_s * 3600 == pytest.approx(range(1, 25))


@pytest.mark.parametrize(
    ("totals", "words"),
    [
        ([*range(5000, 7000, 100), *range(0, 2000, 100)], "starts again"),
        ([*range(5000, 7000, 100), 0, *range(7100, 9000, 100)], "out of line"),
        ([*range(5000, 7000, 100), 900_000, *range(7100, 9000, 100)], "out of line"),
    ],
)
def test_a_running_total_that_is_reset_or_misread(load, totals, words):
    study = load(demand_profile=log(totals, "time,total (m3)"))
    assert levels(study) == [(8760, 100)] and said(study, words)


def test_a_coarse_running_total_shows_no_false_peak(load):
    study = load(demand_profile=log([n // 2 for n in range(601)], "time,total (m3)", minutes=1))
    assert levels(study) == [(8760, 30)]


@pytest.mark.parametrize(
    ("unit", "header", "readings", "flow"),
    [
        ("variable", "time,Power (kW)", [40] * 60, 360),
        ("variable", "time,Energy (kWh)", [n * 40 / 60 for n in range(61)], 360),
        ("variable", "time,Current (A)", [40e3 / (3**0.5 * 400 * 0.85)] * 60, 360),
        ("fixed", "time,Power (kW)", [60, 60, 15, 15, 15] * 12, 240),
    ],
)
def test_power_becomes_flow_through_the_units_curve(load, unit, header, readings, flow):
    keys = {"logger.compressor": unit, "logger.voltage": "400 V"}
    study = load(keys, demand_profile=log(readings, header, minutes=1), catalogs_compressors=COMPRESSORS)
    assert levels(study) == [(8760, flow)] and said(study, "inferred, not measured")


def test_small_storage_means_less_air_for_the_same_power(load, tmp_path):
    # MEASUR: 0.85 of full power at half flow with 1 US gal per cfm, which is 1,337 l for this unit.
    plant = tmp_path / "plant.toml"
    plant.write_text('set_pressure = "7 barg"\ncontrol_band = "10 psi"\ncompressors.fixed = 1\nreceivers.r = 1')
    study = load(
        {"logger.compressor": "fixed", "existing": plant},
        demand_profile=log([0.85 * 60] * 24, "time,kW"),
        catalogs_compressors=COMPRESSORS,
        catalogs_receivers="id,volume (l),price\nr,1337,1\n",
    )
    assert yearly_m3(study) / 8760 == pytest.approx(300, rel=0.15)


@pytest.mark.parametrize(
    ("text", "words", "mend", "flow"),
    [
        (log([60] * 5, stamp="%m/%d/%Y", minutes=1440), "day cannot be told", {"logger.date_order": "month first"}, 60),
        (log(["60,90"] * 5, "time,a (m3/h),b (m3/h)"), "logger.column", {"logger.column": "b"}, 90),
        (log([60] * 5, "time,value"), "logger.unit", {"logger.unit": "m3/h"}, 60),
        (log([60] * 5, "time,flow (acfm)"), "acfm may be", {"logger.unit": "cfm"}, 102),
        (log(['"1,200"'] * 5), "in row 2", {"logger.decimal_mark": "point"}, 1200),
    ],
    ids=range(5),
)
def test_what_is_ambiguous_names_the_key_that_settles_it(load, refusal, text, words, mend, flow):
    assert words in refusal(demand_profile=text)
    assert levels(load(mend, demand_profile=text)) == [(8760, flow)]


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (log([0] * 5), {}, "no air at any time"),
        (log(["n/a", "n/a", 5]), {}, "fewer than two readings"),
        (log([5]), {}, "no two rows"),
        (log(["5,5"] * 5), {}, "more cells than the header"),
        (log([5, 9] * 9, "time,volume (m3)"), {}, "fall too often"),
        (log([40] * 5, "time,kW"), {}, "Give logger.compressor"),
        (log([40] * 5, "time,amps"), {"logger.compressor": "fixed"}, "Give logger.voltage"),
        (log([400] * 5, "time,kW"), {"logger.compressor": "fixed"}, "of the full power"),
        (log([40] * 5, "time,kW"), {"logger.compressor": "fixd"}, 'Did you mean "fixed"'),
    ],
    ids=range(9),
)
def test_bad_logs(refusal, text, keys, words):
    assert words in refusal(keys, demand_profile=text, catalogs_compressors=COMPRESSORS)


def test_too_many_rows(refusal, monkeypatch):
    monkeypatch.setattr(limits, "LOG_ROWS", 100)
    assert "more than 100 rows" in refusal(demand_profile=log(WEEK))
