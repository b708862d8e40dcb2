"""The reports of `simulate` and `audit` cover every zone."""

import optdesign
from optdesign.reports.audit import audit_document
from optdesign.reports.charts import LineChart
from optdesign.reports.document import Table
from optdesign.reports.simulation import simulation_document
from tests.zoned_plant import BOOSTER, MAIN, REGULATOR, STATION, shop


def blocks(document, kind):
    return {block.title: block for each in document.sections for block in each.filled if isinstance(block, kind)}


def test_each_zone_has_its_pressure_trace():
    design = MAIN | {"zones": {"laser": BOOSTER, "shop": REGULATOR}}
    document = simulation_document(optdesign.simulate(shop(), design))
    sections = {each.title: each for each in document.sections}
    for zone, lowest_pag in (("main", 7e5), ("laser", 12e5), ("shop", 6e5)):
        chart = next(each for each in sections[f"Pressure and power: {zone}"].blocks if isinstance(each, LineChart))
        assert min(chart.series[0].y) == lowest_pag
    assert {row[0].text for row in blocks(document, Table)["Consumers"].rows} == {
        "Laser",
        "Tools",
        "inlet of laser",
        "inlet of shop",
    }


def test_a_cascade_that_stays_above_its_lowest_cut_in_has_no_negative_fall():
    switches = {
        name: {"compressor": "main", "cut_in": f"{low} barg", "cut_out": f"{low + 0.5} barg"}
        for name, low in (("C1", 7.2), ("C2", 7))
    }
    main = MAIN | {"compressors": {"main": 2}, "controls": {"strategy": "cascade", "units": switches}}
    document = simulation_document(optdesign.simulate(shop(), main | {"zones": {"laser": BOOSTER}}))
    assert "The main's pressure never falls below the lowest cut-in." in document.verdict


def test_a_failed_trip_names_its_zone():
    design = MAIN | {"compressors": {"main": 2}, "zones": {"laser": STATION}}
    document = simulation_document(optdesign.simulate(shop(), design, trip=True))
    assert 'Zone "laser": The pressure never recovers' in document.verdict
    assert blocks(document, Table)["Pressure zones"].rows[1][-1].text == "never"


def test_an_audit_lists_each_zones_compressors_and_the_regulator_that_it_chose():
    unsized = {key: value for key, value in REGULATOR.items() if key != "regulators"}
    study = shop(existing=MAIN | {"zones": {"laser": BOOSTER}}, measures={"m": {"zones": {"shop": unsized}}})
    tables = blocks(audit_document(optdesign.audit(study, time_limit=1e-6)), Table)
    assert [row[0] for row in tables["Each compressor over a year"].rows] == ["main", "booster (laser)"]
    assert tables["Zones that the measures make"].rows[0][-1] == "1 × controller"
