from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter

MONDAY = datetime(2025, 6, 2)
TIMES = [MONDAY + timedelta(minutes=30 * n) for n in range(3 * 48)]
FLOWS = [360 if 8 <= time.hour < 16 else 30 + time.day for time in TIMES]


def hours(time):
    return (time - MONDAY) / timedelta(hours=1)


def elapsed(time):
    return f"{int(hours(time))}:{time:%M}:00"


def log(header, stamp, times=TIMES, flows=FLOWS):
    write = stamp if callable(stamp) else lambda time: f"{time:{stamp}}"
    return f"{header};Flow (m3/h)\n" + "".join(f"{write(t)};{flow}\n" for t, flow in zip(times, flows, strict=True))


def assert_read_whole(study, is_dated=True):
    series = study.demand.series
    assert series.flows_m3_s * 3600 == pytest.approx(FLOWS) and series.is_dated == is_dated
    assert (series.starts_s - is_dated * MONDAY.toordinal() * 86400).tolist() == [1800 * n for n in range(len(TIMES))]
    assert len(study.warnings) == 1


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        *(("Date;Time", f"%Y-%m-%d;{clock}") for clock in ("%H.%M.%S", "%H_%M_%S", "%H-%M", "%Hh%M", "%I.%M %p")),
        *(("Datum;Uhrzeit", f"%d.%m.%y;{clock}") for clock in ("%H.%M", "%H,%M", "%H.%M Uhr", "%H%M", "%H%M%S")),
        ("Time;Date", "%H-%M-%S;%y-%m-%d"),
        ("a;b", "%Y-%m-%d;%H-%M-%S"),
        ("Date;Time", "%Y-%m-%d 00:00:00;%H:%M"),
        ("Date;Time", "%Y-%m-%d;1899-12-30 %H:%M"),
        ("Date;Hour", lambda time: f"{time:%F};{hours(time) % 24}"),
        ("Date;Time", lambda time: f"{time:%F};{hours(time) % 24 / 24:.9f}"),
        ("Date;Time (min)", lambda time: f"{time:%F};{hours(time) % 24 * 60:g}"),
        ("Date;Time", lambda time: f"{time:%F};{elapsed(time)}"),
        ("Date;Time", lambda time: f"{MONDAY:%F};{elapsed(time)}"),
        ("Date;Time", lambda t: f"{t - timedelta(1):%F};24:00" if hours(t) % 24 == 0 else f"{t:%F;%H:%M}"),
        *(("Stamp", whole) for whole in ("%F %H-%M-%S", "%F_%H.%M.%S", "%F-%H-%M", "%d.%m.%Y %H.%M", "%d/%m/%Y %Hh%M")),
        *(("Stamp", whole) for whole in ("%Y%m%dT%H%M%SZ", "%Y%m%d%H%M%S", "%Y%m%d %H%M")),
        ("Time (ms)", lambda time: (time - datetime(1970, 1, 1)) // timedelta(milliseconds=1)),
    ],
)
def test_dates_with_times_in_any_form(load, header, stamp):
    assert_read_whole(load(demand_profile=log(header, stamp)))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Time", "%H-%M-%S"),
        ("Time", "%Hh%M"),
        ("Elapsed", elapsed),
        ("Elapsed", lambda time: time - MONDAY),
        ("Elapsed", lambda time: f"{(time - MONDAY).days}.{time:%T}"),
        ("Elapsed (mm:ss)", lambda time: f"{hours(time) * 60:.0f}:00"),
    ],
)
def test_times_with_no_date(load, header, stamp):
    assert_read_whole(load(demand_profile=log(header, stamp)), is_dated=False)


def test_a_time_that_could_be_a_date_is_read_by_its_column(load):
    times = [datetime(2025, 6, 2, 10, 10, 10) + timedelta(seconds=n) for n in range(15)]
    series = load(demand_profile=log("Date;Time", "%F;%H-%M-%S", times, range(1, 16))).demand.series
    assert series.durations_s.tolist() == [1] * 15


@pytest.mark.parametrize("shown", ["hh:mm", "[h]:mm:ss", "General"])
@pytest.mark.parametrize("is_dated", [True, False])
def test_a_time_filled_down_a_sheet(load, refusal, tmp_path, shown, is_dated):
    with xlsxwriter.Workbook(path := tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Time", "Flow (m3/h)", "Date" * is_dated])
        sheet.write_column(1, 0, [hours(time) / 24 for time in TIMES], book.add_format({"num_format": shown}))
        sheet.write_column(1, 1, FLOWS)
        sheet.write_column(1, 2, [time.date() for time in TIMES] * is_dated, book.add_format({"num_format": 14}))
    if shown == "General" and not is_dated:
        assert "Put their unit in the header" in refusal({"demand.profile": path})
    else:
        assert_read_whole(load({"demand.profile": path}), is_dated)


@pytest.mark.parametrize(
    ("header", "stamp", "words"),
    [
        ("Date;Time", "%F;%H o'clock %M", 'only 3 different times under "Date". "Time" cannot be read'),
        ("Date;Shift", "%F;early", '144 readings have only 3 different times under "Date"'),
        ("Stamp", "%F %I:%M", "any AM or PM"),
        ("Stamp", "%F %H:00", None),
        ("Date;Time", lambda time: f"{time:%F};{hours(time) % 24 * 2 + 1:g}", "plain numbers of no known form"),
        ("Elapsed", lambda time: f"{int(hours(time)) % 60}:{time:%M}", 'put "(mm:ss)" in the header'),
    ],
)
def test_times_that_contradict_the_rows_are_refused(load, refusal, header, stamp, words):
    if words:
        assert words in refusal(demand_profile=log(header, stamp))
    else:  # rows that only repeat each other lose nothing
        assert load(demand_profile=log(header, stamp)).demand.series.flows_m3_s * 3600 == pytest.approx(FLOWS[::2])


def test_every_column_that_is_not_used_is_named(load):
    study = load(demand_profile=log("No.;Time;Dew point (°C);Mode;;Run time", "1;%F %R;3;auto;7;1%H:00:00"))
    assert 'not used: "Dew point (°C)", "Mode", "column E", "Run time".' in study.warnings[0]
    assert study.demand.series.flows_m3_s * 3600 == pytest.approx(FLOWS)


def counter(flows_m3_h, minutes, tick, start=52_000.0):
    totals = np.round((start + np.cumsum([0, *flows_m3_h]) * minutes / 60 + 1e-7) // tick * tick, 2)
    return "time,total (m3)\n" + "".join(
        f"{MONDAY + timedelta(minutes=minutes * n)},{x}\n" for n, x in enumerate(totals)
    )


@pytest.mark.parametrize("tick", [0.25, 1, 2.83168, 3, 5, 7, 10, 25, 28.3168, 100, 250, 1000])
@pytest.mark.parametrize("minutes", [1, 15])
def test_a_steady_flow_whatever_the_tick(load, tick, minutes):
    steps = max(300, int(4 * tick / 40 * 60 / minutes))
    start = np.random.default_rng(steps).uniform(0, 1e5)
    flows = load(demand_profile=counter([40] * steps, minutes, tick, start)).demand.series.flows_m3_s * 3600
    assert flows == pytest.approx(40, rel=0.055)


@pytest.mark.parametrize("tick", [10, 25, 100])
@pytest.mark.parametrize("night_m3_h", [0, 37])
def test_a_coarse_counter_keeps_shifts_and_stops(load, tick, night_m3_h):
    flows = [370 if 6 <= step // 12 % 24 < 18 else night_m3_h for step in range(2 * 288)]
    series = load(demand_profile=counter(flows, 5, tick, 52_003)).demand.series
    assert series.flows_m3_s.max() * 3600 == pytest.approx(370, rel=0.055)
    assert np.average(series.flows_m3_s, weights=series.hours) * 3600 == pytest.approx(np.mean(flows), rel=0.02)
    assert series.hours[series.flows_m3_s == 0].sum() == pytest.approx(0 if night_m3_h else 4380, rel=0.05)


def test_a_counter_that_is_copied_more_often_than_it_is_updated(load):
    flows = np.zeros(600)
    flows[9::10] = 10 * np.random.default_rng(2).uniform(39, 41, 60)
    series = load(demand_profile=counter(flows, 1, 0.01)).demand.series
    assert series.flows_m3_s * 3600 == pytest.approx(40, rel=0.03)


def test_a_counter_that_hardly_moves_is_refused(refusal):
    assert "moves only once or twice" in refusal(demand_profile=counter([40] * 150, 15, 1000))


def test_a_counter_headed_as_a_rate_is_doubted(load):
    study = load(demand_profile=counter([40] * 50, 15, 1, 0).replace("(m3)", "(m3/h)"))
    assert "only ever rise" in study.warnings[0]


def test_a_columns_letter_is_not_taken_for_a_compressors_name(refusal):
    units = {name: {"compressor": "screw-37-8"} for name in "BC"}
    plant = {"set_pressure": "7 barg", "compressors": {"screw-37-8": 2}}
    plant["controls"] = {"strategy": "sequencer", "units": units}
    text = log("Time;kW", "%F %R;30", flows=[20] * len(TIMES)).replace("Flow (m3/h)", "kW")
    assert '"kW, column B", "kW, column C" is electrical' in refusal({"existing": plant}, demand_profile=text)
