"""`new --from`, on a made-up export whose sums can be done by hand."""

import json
import tomllib

import pytest
from pytest import approx

import optdesign
from optdesign.inputs.measur.conversion import convert
from optdesign.inputs.measur.profile import DayType
from optdesign.inputs.measur.year import laid_out
from optdesign.study.units import CFM_M3_S, KWH_J, PSI_PA


def point(pressure, airflow, power):
    return {"dischargePressure": pressure, "airflow": airflow, "power": power}


def compressor(name, cut_in, airflow, power, timer):
    return {
        "itemId": name.lower(),
        "name": name,
        "nameplateData": {"compressorType": 1, "motorPower": 100},
        "compressorControls": {"controlType": 4, "automaticShutdown": timer},
        "designDetails": {"blowdownTime": 30},
        "performancePoints": {
            "fullLoad": point(cut_in, airflow, power),
            "maxFullFlow": point(cut_in * 1.1, airflow, power * 1.05),
            "noLoad": point(1, 0, power / 4),
        },
    }


def export(sort="power", interval=1, metric=False, **reading):
    """Lead runs all 250 weekdays and 50 Saturdays. Trim runs on weekdays from 08:00 to 16:00."""
    psi, cfm = (0.07, 0.03) if metric else (1, 1)
    hours = [step * interval for step in range(round(24 / interval))]

    def summary(unit, day, start, end):
        rows = [{"timeInterval": h, "order": int(start <= h < end)} | (reading or {"power": 40}) for h in hours]
        return {"compressorId": unit, "dayTypeId": day, "profileSummaryData": rows}

    def leaks(share):
        return {"leakFlow": 50 * cfm, "leakReduction": share, "implementationCost": 900, "order": 1}

    nozzles = {"name": "Nozzles", "reductionType": "Fixed", "airflowReduction": 12 * cfm, "implementationCost": 200}
    nozzles["reductionData"] = [
        {"dayTypeId": "w", "data": [{"hourInterval": h, "applyReduction": True} for h in hours]}
    ]
    uses = [{"dayTypeId": "w", "averageAirflow": 120 * cfm}, {"dayTypeId": "s", "averageAirflow": 60 * cfm}]
    data = {
        "systemBasics": {"electricityCost": 0.1, "demandCost": 8},
        "systemInformation": {
            "totalAirStorage": 4 if metric else 1000,
            "atmosphericPressure": 100 if metric else 14.5,
            "multiCompressorSystemControls": "cascading",
        },
        "compressorInventoryItems": [
            compressor("Lead", 110 * psi, 400 * cfm, 80, False),
            compressor("Trim", 100 * psi, 250 * cfm, 50, True),
        ],
        "compressedAirDayTypes": [
            {"dayTypeId": "w", "name": "Weekday", "numberOfDays": 250, "profileDataType": sort},
            {"dayTypeId": "s", "name": "Saturday", "numberOfDays": 50, "profileDataType": sort},
        ],
        "systemProfile": {
            "systemProfileSetup": {"dataInterval": interval},
            "profileSummary": [
                summary(*each)
                for each in (("lead", "w", 0, 24), ("lead", "s", 0, 24), ("trim", "w", 8, 16), ("trim", "s", 0, 0))
            ],
        },
        "endUseData": {"endUses": [{"endUseName": "Tools", "requiredPressure": 80 * psi, "dayTypeEndUses": uses}]},
        "modifications": [
            {
                "name": "First",
                "reduceAirLeaks": leaks(40),
                "improveEndUseEfficiency": {"order": 2, "endUseEfficiencyItems": [nozzles]},
                "reduceSystemAirPressure": {"averageSystemPressureReduction": 5 * psi, "order": 100},
                "reduceRuntime": {"order": 3},
            },
            {
                "name": "Second",
                "reduceAirLeaks": leaks(60),
                "addPrimaryReceiverVolume": {"increasedVolume": 2.5, "implementationCost": 4000, "order": 2},
                "useAutomaticSequencer": {"targetPressure": 100 * psi, "variance": 3 * psi, "order": 3},
            },
        ],
    }
    assessment = {"name": "Shop", "type": "CompressedAir", "compressedAirAssessment": data}
    settings = {"unitsOfMeasure": "Metric" if metric else "Imperial"}
    return {"assessments": [{"assessment": assessment, "settings": settings}], "directories": []}


def data_of(whole):
    return whole["assessments"][0]["assessment"]["compressedAirAssessment"]


@pytest.fixture
def new(cli, tmp_path):
    def run(whole, *options):
        (tmp_path / "export.json").write_text(whole if isinstance(whole, str) else json.dumps(whole))
        return cli("new", tmp_path / "plant", "--from", tmp_path / "export.json", *options)

    return run


@pytest.fixture
def imported(new, tmp_path):
    def run(whole, *options):
        done = new(whole, *options)
        assert done.status == 0, done.err
        return optdesign.load_study(tmp_path / "plant")

    return run


LEAD_H, TRIM_H = 300 * 24, 250 * 8


@pytest.mark.parametrize(
    ("whole", "kwh"),
    [
        (export(), 40 * (LEAD_H + TRIM_H)),
        (export(interval=0.25), 40 * (LEAD_H + TRIM_H)),
        (export(interval=24), 40 * LEAD_H),
        (export("percentPower", percentPower=75, power=1), 60 * LEAD_H + 37.5 * TRIM_H),
        (export("powerFactor", volts=460, amps=60, powerFactor=0.8), 38.24368 * (LEAD_H + TRIM_H)),
    ],
)
def test_the_metered_year_is_the_day_types_times_their_days(imported, whole, kwh):
    assert imported(whole).calibration.metered_j / KWH_J == approx(kwh, rel=1e-6)


@pytest.mark.parametrize(
    ("whole", "m3"),
    [
        (export("airflow", airflow=200), 200 * CFM_M3_S * 3600 * (LEAD_H + TRIM_H)),
        (export("percentCapacity", percentCapacity=50), CFM_M3_S * 3600 * (200 * LEAD_H + 125 * TRIM_H)),
        (export("airflow", metric=True, airflow=6), 6 * 60 * (LEAD_H + TRIM_H)),
    ],
)
def test_flows_become_a_log_of_flow_with_no_meter(imported, whole, m3):
    data_of(whole)["systemInformation"]["multiCompressorSystemControls"] = "baseTrim"
    study = imported(whole)
    assert study.demand.series.flows_m3_s @ study.demand.series.durations_s == approx(m3)
    assert study.calibration is None


def test_day_types_in_power_and_in_flow_take_the_stored_flows(imported):
    whole = export(power=40, airflow=100)
    data_of(whole)["compressedAirDayTypes"][1]["profileDataType"] = "airflow"
    assert imported(whole).calibration is None


def test_the_plant_and_its_measures(imported):
    study = imported(export())
    lead, trim = sorted(study.existing.unit_controls, key=lambda unit: unit.name)
    assert (lead.cut_in_pag, lead.cut_out_pag) == approx((110 * PSI_PA, 121 * PSI_PA))
    assert (trim.cut_in_pag, trim.shutdown_s) == approx((100 * PSI_PA, 600))
    unit = study.catalogs.compressors["Lead"]
    assert (unit.motor_power_w, unit.unloaded_power_w, unit.blowdown_s) == approx((74_570, 20e3, 30), rel=1e-4)
    assert study.demand.consumers[0].mean_m3_s == approx(110 * CFM_M3_S)
    audit = optdesign.audit(study, time_limit=1).to_dict()
    assert audit["baseline"]["metered_kwh"] == approx(368_000)
    assert {each["name"] for each in audit["measures"]} == {"Repair leaks", "Nozzles", "More storage", "Sequencer"}


def test_what_is_left_out_is_said_in_the_terminal_and_in_the_study(new, tmp_path):
    run = new(export())
    text = (tmp_path / "plant" / "study.toml").read_text()
    for words in ("are made up", "10 min is assumed", "reduced run time", "commented out", "taken as its mean"):
        assert words in " ".join(run.out.split())
        assert words in " ".join(text.replace("#", "").split())
    measures = tomllib.loads(text)["measures"]
    assert measures["Repair leaks"] == {"leak_reduction": "20 cfm", "cost": 900}
    assert measures["Nozzles"]["demand_reduction"] == "10 cfm"  # 12 cfm on 250 days of 300
    assert measures["Sequencer"] == {"strategy": "sequencer", "pressure_reduction": "3 psi"}
    assert '# leak_reduction = "30 cfm"' in text


def test_a_metric_sequencer(imported):
    whole = export(metric=True)
    keys = {"multiCompressorSystemControls": "targetPressureSequencer", "targetPressure": 7.5, "variance": 0.2}
    data_of(whole)["systemInformation"] |= keys
    study = imported(whole)
    assert not study.existing.is_cascade
    assert (study.existing.set_pressure_pag, study.existing.control_band_pa) == approx((7.3e5, 0.4e5))
    unit = study.catalogs.compressors["Lead"]
    assert (unit.capacity_m3_s, unit.motor_power_w, study.site.pressure_paa) == approx((0.2, 100e3, 1e5))


@pytest.mark.parametrize(
    ("kind", "code", "control", "min_cfm"),
    [
        (1, 1, "modulating", 0),
        (1, 2, "modulating", 200),
        (2, 3, "variable displacement", 200),
        (5, 5, "multi-step", 200),
        (4, 6, "start/stop", 400),
        (6, 7, "blow-off", 0),
        (6, 10, "auto-dual", 200),
        (3, 11, "vsd", 100),
    ],
)
def test_each_control(imported, kind, code, control, min_cfm):
    whole = export()
    lead = data_of(whole)["compressorInventoryItems"][0]
    lead["nameplateData"]["compressorType"], lead["compressorControls"]["controlType"] = kind, code
    lead["compressorControls"]["automaticShutdown"] = True
    lead["performancePoints"] |= {"unloadPoint": point(118, 200, 60), "blowoff": point(110, 300, 65)}
    lead["performancePoints"] |= {"midTurndown": point(113, 250, 55), "turndown": point(116, 100, 30)}
    unit = imported(whole).catalogs.compressors["Lead"]
    assert (unit.control, unit.curve.flows_m3_s[0] / CFM_M3_S) == (control, approx(min_cfm))


@pytest.mark.parametrize(
    "names", [("#1", "#1"), ('a, "b".c', "Total"), ("Time", "Flow"), ("C1", "C1 spare"), ("", "kW")]
)
def test_any_names_keep_the_compressors_apart(imported, names):
    whole = export()
    for item, name in zip(data_of(whole)["compressorInventoryItems"], names, strict=True):
        item["name"] = name
    assert imported(whole).calibration.metered_j / KWH_J == approx(368_000)


def test_day_types_fall_on_the_weekdays_that_fit():
    def weekdays(*types):
        year = laid_out([DayType(name, name, days, ()) for name, days in types], [])
        assert [sum(bool(day and day.name == name) for day in year) for name, _ in types] == [n for _, n in types]
        return [{at % 7 for at, day in enumerate(year) if day and day.name == name} for name, _ in types]

    assert weekdays(("Weekend", 52), ("Sunday", 52), ("Production", 250)) == [{5}, {6}, {0, 1, 2, 3, 4}]
    assert weekdays(("Idle", 104), ("Busy", 250)) == [{5, 6}, {0, 1, 2, 3, 4}]
    assert weekdays(("Weekday", 300), ("Other", 65)) == [{0, 1, 2, 3, 4, 5}, {5, 6}]


def test_one_of_several_assessments_must_be_chosen(new, imported):
    whole, other = export(), export(power=30)
    other["assessments"][0]["assessment"]["name"] = "Annex"
    whole["directories"] = [other]
    assert '"Shop", "Annex". Choose one with --assessment' in " ".join(new(whole).err.split())
    assert imported(whole, "--assessment", "annex").calibration.metered_j / KWH_J == approx(276_000)


def changed(change):
    change(data_of(whole := export()))
    return whole


@pytest.mark.parametrize(
    ("whole", "words"),
    [
        ('{"assessments": [', "line 1, column 18: this is not valid JSON"),
        ([], "not an export from MEASUR"),
        (
            {"assessments": [{"assessment": {"type": "PSAT", "name": "Pump"}}]},
            'no compressed-air assessment, only "Pump"',
        ),
        (export(power=None), "profileSummaryData[0].power: missing"),
        (export(power=float("nan")), "a number from 0"),
        (export(power=0), "no compressor ever runs"),
        (export(power=4000), "of the full power"),
        (export("powerFactor", volts=460, amps=60, powerFactor=80), "at most 1"),
        (changed(lambda data: data["compressedAirDayTypes"][0].update(numberOfDays=320)), "add up to 370 days"),
        (changed(lambda data: data["systemProfile"]["profileSummary"].pop()), '"Trim" has no profiles for "Saturday"'),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(new, tmp_path, whole, words):
    run = new(whole)
    assert run.status == 2
    assert "export.json" in run.err
    assert words in " ".join(run.err.split())
    assert not (tmp_path / "plant").exists()


def test_nothing_is_overwritten(new, tmp_path):
    (tmp_path / "plant").mkdir()
    (tmp_path / "plant" / "log.csv").write_text("mine")
    assert "not overwritten" in new(export()).err
    assert [path.read_text() for path in (tmp_path / "plant").iterdir()] == ["mine"]


def test_a_byte_order_mark_changes_nothing(tmp_path):
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        (tmp_path / encoding).write_text(json.dumps(export()), encoding)
    assert convert(tmp_path / "utf-8") == convert(tmp_path / "utf-8-sig") == convert(tmp_path / "utf-16")
