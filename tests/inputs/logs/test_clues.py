"""What a log says beside its numbers is understood, named or refused."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from optdesign.inputs.logs.headings import read_heading

TIMES = [datetime(2025, 6, 2) + timedelta(minutes=15 * n) for n in range(96)]
FLOWS = [400 if 8 <= time.hour < 16 else 100 for time in TIMES]
NORMAL = 293.15 / 273.15


def log(header, cells=FLOWS, times=TIMES):
    return f"Time,{header}\n" + "".join(f"{time},{cell}\n" for time, cell in zip(times, cells, strict=False))


def mean_and_peak(study):
    series = study.demand.series
    flows = series.flows_m3_s * 3600
    return pytest.approx((np.average(flows, weights=series.hours), flows.max()), rel=1e-3)


def said(study):
    return " ".join(study.warnings)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Flow (m3/h),Temp", lambda flow: f"{4 * flow:,},20"),
        ("Flow (m3/h),Pressure (barg)", lambda flow: f"{4 * flow:,},6.5"),
        ("Flow (m3/h),Status", lambda flow: f"{4 * flow:,},OK"),
        ("Flow (m3/h),Remark", lambda flow: f"{4 * flow:,},"),
        ("Flow (m3/min),Mode", lambda flow: f"{flow // 60},7,auto"),
        ("Temp,Flow (m3/h),Mode", lambda flow: f"20,5,{flow},auto"),
    ],
)
def test_a_number_split_at_its_comma_is_refused(refusal, header, row):
    assert "more cells than the header" in refusal(demand_profile=log(header, map(row, FLOWS)))


@pytest.mark.parametrize("end", [",", ",filter changed", ",checked, all well"])
def test_a_wide_row_that_splits_no_number_is_read(load, end):
    rows = [f"{flow},20{end * (n == 5)}" for n, flow in enumerate(FLOWS)]
    assert mean_and_peak(load(demand_profile=log("Flow (m3/h),Temp", rows))) == (200, 400)


@pytest.mark.parametrize("header", ["Flow (m3/h) x10", "Flow m3/h (x10)", "Flow x10 (m3/h)", "Flow (10 m3/h)"])
def test_a_multiplier_is_refused_with_the_unit_that_settles_it(load, refusal, header):
    text = log(header, [flow / 10 for flow in FLOWS])
    assert '"10 m3/h"' in refusal(demand_profile=text) == refusal({"logger.unit": "m3/h"}, demand_profile=text)
    assert mean_and_peak(load({"logger.unit": "10 m3/h"}, demand_profile=text)) == (200, 400)


@pytest.mark.parametrize(
    "heading",
    [
        *("Flow 1000 m3/h", "Total x1000 (ft3)", "Total (1,000 ft3)", "Flow m3/h *10", "Flow (m3/h)/10", "kW x 40"),
        *("Total (thousand ft3)", "Flow_x100_cfm", "Total (m3 × 0.1)", "Total (10^3 m3)", "Total (10³ m³)"),
        *("Total m3 ('000)", "Flow (m3/h) X10", "Flow (m3/h, 10x)", "Total (m3x10)", "Flow [0.1 m3/h]"),
    ],
)
def test_multipliers(refusal, heading):
    text = log(f'"{heading}"')
    assert "seems to scale" in refusal({"logger.compressor": "screw-37-8"}, demand_profile=text)


@pytest.mark.parametrize(
    "heading",
    [
        *("Line 10 m3/h", "FT-100 m3/h", "Box 10 (m3/h)", "Max 100 (cfm)", "GX10 (kW)", "X2 (kW)", "K1 (100 hp) kW"),
        *("Flow (m3/h) x1", "C1 3x400V (A)", "Hall 1/10 (m3/h)", "Norman hall (m3/h)", "Flow 10 min mean (m3/h)"),
        *("Flow (m3/10 min)", "Flow (m3 / 10 min)", "Standard compressor (kW)", "FT 1000 (m3/h)", "Flow DN100 m3/h"),
    ],
)
def test_names_that_are_no_multiplier_or_basis(heading):
    measure = read_heading(heading)
    assert not measure.doubt and not measure.unit.startswith("N")


def test_a_total_in_thousands(load):
    totals = np.cumsum([0, *FLOWS]) / 4 / 28.316846592
    text = log("Total x1000 (ft3)", totals, [*TIMES, datetime(2025, 6, 3)])
    assert mean_and_peak(load({"logger.unit": "1000 ft3"}, demand_profile=text)) == (200, 400)


def test_volume_per_interval(load, refusal):
    volumes = [flow / 4 for flow in FLOWS]
    assert mean_and_peak(load(demand_profile=log("Consumption (m3/15min)", volumes))) == (200, 400)
    text = log("Consumption (m3)", volumes)
    assert 'logger.unit to "m3/15 min"' in refusal(demand_profile=text)
    assert mean_and_peak(load({"logger.unit": "m3/15 min"}, demand_profile=text)) == (200, 400)
    assert "not in its own unit" in said(load({"logger.unit": "m3/h"}, demand_profile=text))


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Flow (m3/h i.N.)", NORMAL),
        ("Normvolumenstrom (m³/h)", NORMAL),
        ("Flow (m3/h) normalised", NORMAL),
        ("Standard flow (cfm)", 1.699011 / 1.01325),
        ("Flow ANR (m3/h)", 1 / 1.01325),
    ],
)
def test_a_basis_in_words(load, header, times):
    assert mean_and_peak(load(demand_profile=log(header))) == (200 * times, 400 * times)


@pytest.mark.parametrize("header", ["Standard flow (m3/h)", "Flow (Sm3/h)"])
def test_a_metric_standard_volume_needs_its_conditions(load, refusal, header):
    assert '"1.031 m3/h ANR" for 15 °C' in refusal(demand_profile=log(header))
    study = load({"logger.unit": "1.031 m3/h ANR"}, demand_profile=log(header))
    assert mean_and_peak(study) == (200 * 293.15 / 288.15, 400 * 293.15 / 288.15)


def test_a_peak_that_is_tiny_beside_the_consumers(load):
    assert "only 1 % of the listed" in said(load(demand_profile=log("Flow (m3/h)", [0.36] * 9)))
    assert "of the listed" not in said(load(demand_profile=log("Flow (m3/h)", [18] * 9)))


@pytest.mark.parametrize(
    ("good", "other", "peak", "words"),
    [
        ("OK", "Sensor error", 400, 'left out for their status under "Status": "Sensor error" (4 rows)'),
        ("ＯＫ", "Bad", 400, '"Bad" (4 rows).'),
        ("No error", "Overrange", 400, '"Overrange" (4 rows)'),
        ("192", "0", 400, '"0" (4 rows)'),
        ("", "E7", 400, '"E7" (4 rows)'),
        ("A", "B", 500, 'not known: "A" (92 rows), "B" (4 rows)'),
        ("Loaded", "Unloaded", 500, None),
        ("Up", "Down", 500, None),
    ],
)
def test_statuses(load, good, other, peak, words):
    rows = [f"500,{other}" if n < 4 else f"{flow},{good}" for n, flow in enumerate(FLOWS)]
    study = load(demand_profile=log("Flow (m3/h),Status", rows))
    assert study.demand.series.flows_m3_s.max() * 3600 == pytest.approx(peak)
    assert words in said(study) if words else "status" not in said(study)


def test_joined_exports(load, refusal):
    def joined(first, second):
        rows = [f"{flow},7" for flow in FLOWS]
        return log(first, rows[:48]) + log(second, rows[48:], TIMES[48:])

    header = "Flow (m3/h),p (barg)"
    for other in (
        "Flow (m3/min),p (barg)",
        "Flow (Nm3/h),p (barg)",
        "Flow x10 (m3/h),p (barg)",
        "p (barg),Flow (m3/h)",
    ):
        assert "a second header, in row 50" in refusal(demand_profile=joined(header, other))
    for other in (header, "Durchfluss [m³/h],p (barg)"):
        assert mean_and_peak(load(demand_profile=joined(header, other) + "Mean,Flow (cfm)\n")) == (200, 400)


@pytest.mark.parametrize(("heading", "names"), [("Tag", "AB"), ("Channel", "12"), ("Halle", "AB")])
def test_two_meters_in_one_column(refusal, heading, names):
    times = [time + timedelta(seconds=lag) for time in TIMES for lag in (0, 2)]
    text = log(f"{heading},Flow (m3/h)", [f"{name},{flow}" for flow in FLOWS for name in names], times)
    assert f'several meters, named under "{heading}"' in refusal(demand_profile=text)


def test_a_meter_that_was_replaced_is_one_meter(load):
    rows = [f"{'AB'[n > 50]},{flow}" for n, flow in enumerate(FLOWS)]
    assert mean_and_peak(load(demand_profile=log("Meter,Flow (m3/h)", rows))) == (200, 400)


@pytest.mark.parametrize(("word", "mean"), [("OFF", 400 / 3), ("<6", 400 / 3 + 2), ("n/a", 400)])
def test_a_word_for_a_low_flow(load, word, mean):
    study = load(demand_profile=log("Flow (m3/h)", [word if flow == 100 else flow for flow in FLOWS]))
    assert mean_and_peak(study) == (mean, 400)
    assert (f'"{word}" (64 rows) is read as' in said(study)) == (word != "n/a")


def test_a_compressor_that_is_off_draws_nothing(load):
    units = {name: {"compressor": "screw-37-8"} for name in ("K1", "K2")}
    plant = {"set_pressure": "7 barg", "compressors": {"screw-37-8": 2}}
    plant["controls"] = {"strategy": "sequencer", "units": units}
    text = log("K1 (kW),K2 (kW)", ["38,38" if flow == 400 else "38,OFF" for flow in FLOWS])
    series = load({"existing": plant}, demand_profile=text).demand.series
    assert np.average(series.metered_w, weights=series.hours) == pytest.approx(38e3 * 4 / 3)


def test_a_word_that_is_not_understood_is_named(load, refusal):
    text = log("Flow (m3/h)", [">300" if flow == 400 else flow for flow in FLOWS])
    assert '">300" (32 rows)' in refusal(demand_profile=text)
    assert '"cal" (1 row)' in said(load(demand_profile=log("Flow (m3/h)", [*FLOWS[1:], "cal"])))


@pytest.mark.parametrize("frozen", [range(10, 40), range(40, 42)])
def test_a_total_that_freezes_and_catches_up(load, frozen):
    totals = 5000 + np.cumsum([0, *FLOWS]) / 4
    totals[frozen] = totals[frozen[0]]
    study = load(demand_profile=log("Total (m3)", totals, [*TIMES, datetime(2025, 6, 3)]))
    assert mean_and_peak(study) == (200, 400) and "catches up" in said(study)


def test_a_start_after_a_stop_is_a_true_peak(load):
    totals = np.cumsum([5000, *[100] * 30, *[0] * 30, 180, *[100] * 29])
    assert mean_and_peak(load(demand_profile=log("Total (m3)", totals))) == (6080 / 22.5, 720)


def test_a_total_that_leaps_from_nothing_to_the_meters_own(load):
    assert mean_and_peak(load(demand_profile=log("Total (m3)", [0, *range(90_000, 91_000, 25)]))) == (100, 100)


def test_times_with_more_parts(load, refusal):
    assert mean_and_peak(load(demand_profile=log("Flow (m3/h)", FLOWS, [f"{t}:000" for t in TIMES]))) == (200, 400)
    for form, words in (("%M:%S.0", "only minutes and seconds"), ("0:%T", "could start with days")):
        assert words in refusal(demand_profile=log("Flow (m3/h)", FLOWS, [f"{time:{form}}" for time in TIMES]))
    assert mean_and_peak(load(demand_profile=log("Flow (m3/h)", FLOWS, [f"2d {t:%T}" for t in TIMES]))) == (200, 400)


@pytest.mark.parametrize(
    ("header", "page"), [("Расход (м3/ч)", "cp1251"), ("Durchfluß (m³/h)", "cp850"), ("流量 (m3/h)", "cp932")]
)
def test_code_pages(load, header, page):
    study = load(demand_profile=log(header).encode(page))
    assert mean_and_peak(study) == (200, 400) and "not valid UTF-8" in said(study)
