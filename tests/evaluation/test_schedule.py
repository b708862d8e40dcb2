import json
import math
import random
from itertools import groupby
from pathlib import Path

import pytest

from optdesign import evaluate, load_study
from optdesign.evaluation.schedule import schedule

PHARMA = Path(__file__).parents[2] / "studies" / "pharma-plant"
FT3 = 0.3048**3
STUDY = """format = 1
site = {pressure = "14 psia", temperature = "100 degF", humidity = "80 %"}
economics.electricity_price = "0.1 /kWh"
demand = {consumers = "users.csv", leakage = "0 %"}
air.aftercooler_approach = "15 degF"
catalogs.dryers = ["builtin", "dryers.csv"]
"""
DRYERS = """id,kind,capacity (cfm),dew point (degF),purge (%),bed diameter (in),bed depth (ft),price
fridge,refrigerated,2000,38,,,,1
wide,heatless,2000,-40,0,24,4,1
narrow,heatless,2000,-40,0,12,4,1
shallow,heatless,2000,-40,0,24,1,1
unsized,heatless,2000,-40,10,,,1
"""


@pytest.fixture
def mill(tmp_path):
    """Wiley's example: 1,000 cfm at 14 psia, 100 °F and 80 %, to 100 psig and 115 °F, here for 4,000 h."""
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "dryers.csv").write_text(DRYERS)
    (tmp_path / "users.csv").write_text("name,flow (cfm),pressure (psig)\nsaw,600,60\nedger,400,80\n")

    def build(overrides=None, **design):
        usual = {"set_pressure": "90 psig", "control_band": "10 psi", "compressors": {"screw-160-8": 2}}
        return schedule(evaluate(load_study(tmp_path, overrides), usual | design).evaluation)

    return build


def water_kg_min(found):
    return {drain["place"]: drain["water_kg_h"] / 60 for drain in found.to_dict()["drains"]}


def test_water_and_oil_match_the_worked_example(mill):
    found = mill(dryers={"fridge": 1})
    expected = {"aftercooler": 0.799, "dryer": 1.017 - 0.799, "receivers and pipes": 0}
    assert water_kg_min(found) == pytest.approx(expected, abs=1e-3)
    data = found.to_dict()
    assert data["drains"][0]["annual_water_kg"] == pytest.approx(0.799 * 60 * 4000, rel=1e-3)
    low_mg_l = 0.002 * 28_349.5 / 1.017
    assert (data["oil"]["low_mg_l"], data["oil"]["high_mg_l"]) == pytest.approx((low_mg_l, 2.5 * low_mg_l), rel=1e-3)
    assert data["oil"]["needs_separator"]
    assert data["dew_point"]["pressure_dew_point_c"] == pytest.approx(3.33, abs=0.01)
    assert found.warnings == []


def test_aftercooler_duty_by_hand(mill):
    # 0.4826 kg/s of dry air with 3.57 % of vapour, from 97.8 to 46.1 °C, and 0.799 kg/min condensed.
    duty_kw = 0.4826 * (1.005 + 0.0357 * 1.86) * 51.67 + 0.799 / 60 * 2420
    expected = {"inlet_c": 97.78, "outlet_c": 46.11, "duty_kw": duty_kw}
    assert mill().to_dict()["aftercooler"] == pytest.approx(expected, rel=2e-3)


def test_purge_air_brings_water_too_and_a_desiccant_vents_its_share(mill):
    found = mill(dryers={"unsized": 1})
    assert water_kg_min(found)["aftercooler"] == pytest.approx(1.2 * 0.799, rel=1e-3)
    assert [drain["liquid"] for drain in found.to_dict()["drains"]] == [True, False, True]
    assert found.to_dict()["oil"]["low_mg_l"] == pytest.approx(71.0, abs=0.05)


def test_drains_are_sized_for_the_hottest_day_and_the_year_for_the_usual_one(mill):
    usual = {"site.temperature": "60 degF"}
    mild, peaky = (mill(keys).to_dict()["drains"][0] for keys in (usual, usual | {"site.max_temperature": "100 degF"}))
    assert peaky["water_kg_h"] / 60 == pytest.approx(0.799, abs=1e-3)
    assert peaky["annual_water_kg"] == mild["annual_water_kg"]


@pytest.mark.parametrize(
    ("dryers", "coldest", "warning"),
    [
        ({}, "100 degF", "Water will condense"),
        ({"fridge": 1}, "38 degF", None),
        ({"fridge": 1}, "35 degF", "Water will condense"),
        ({"fridge": 1}, "20 degF", "Frost and ice will form"),
        ({"wide": 1}, "-20 degF", None),
        ({"wide": 1}, "-50 degF", "Frost and ice will form"),
    ],
)
def test_condensation_and_frost_are_foreseen(mill, dryers, coldest, warning):
    found = mill({"site.min_temperature": coldest}, dryers=dryers)
    about_pipes = [text.partition(" in the pipes")[0] for text in found.warnings if "in the pipes" in text]
    assert about_pipes == ([warning] if warning else [])


def test_air_without_water_sheds_none_and_needs_no_separator(mill):
    found = mill({"site.humidity": "0 %"})
    assert set(water_kg_min(found).values()) == {0}
    assert (found.to_dict()["oil"]["high_mg_l"], found.to_dict()["oil"]["needs_separator"]) == (None, False)
    assert found.warnings == []


def test_oil_free_compressors_need_no_separator(mill):
    oil = mill(compressors={"oilfree-250-8": 2}).to_dict()["oil"]
    assert (oil["high_mg_l"], oil["needs_separator"]) == (0, False)


def test_bed_velocity_and_contact_by_hand(mill):
    ft_min = 1000 * 14 / 104 * 574.67 / 559.67 / math.pi
    (one,), (each,) = (mill(dryers={"wide": count}).to_dict()["desiccant_beds"] for count in (1, 2))
    assert (one["velocity_m_s"], one["contact_s"]) == pytest.approx((ft_min * 0.00508, 4 / ft_min * 60))
    assert each["velocity_m_s"] == pytest.approx(one["velocity_m_s"] / 2)


@pytest.mark.parametrize(
    ("dryer", "ok", "faults"),
    [("wide", True, []), ("unsized", None, []), ("shallow", False, ["stays"]), ("narrow", False, ["crosses", "stays"])],
)
def test_a_bed_that_is_too_small_is_warned_of(mill, dryer, ok, faults):
    found = mill(dryers={dryer: 1}, filters={"coalescing-2000": 1, "dust-2000": 1})
    assert found.to_dict()["desiccant_beds"][0]["ok"] is ok
    assert [text.split()[1] for text in found.warnings] == faults


def test_a_desiccant_without_its_filters_is_warned_of(mill):
    (warning,) = mill(dryers={"wide": 1}, filters={"dust-2000": 1}).warnings
    assert "a coalescing filter before it, which" in warning


@pytest.mark.parametrize(
    ("vessels", "wet"),
    [
        ({3000: 1}, {}),
        ({3000: 2}, {3000: 1}),
        ({3000: 3}, {3000: 1}),
        ({1000: 1, 8000: 1}, {1000: 1}),
        ({500: 2, 2000: 1}, {500: 2}),
    ],
)
def test_about_a_third_of_the_receivers_stand_before_the_dryer(mill, vessels, wet):
    def named(litres):
        return {f"receiver-{size}-11": count for size, count in litres.items()}

    split = mill(dryers={"fridge": 1}, receivers=named(vessels)).to_dict()["receivers"]
    assert split["wet"] == named(wet)
    assert split["wet_m3"] + split["dry_m3"] == pytest.approx(sum(size * n for size, n in vessels.items()) / 1e3)


def test_relief_covers_every_compressor_and_the_rules_of_thumb_only_the_duty_ones(mill):
    data = mill(compressors={"screw-160-8": 3}, receivers={"receiver-3000-11": 1, "receiver-500-16": 1}).to_dict()
    expected = {"flow_m3_min": 1.2 * 3 * 31.3, "highest_setting_barg": 11, "weakest": "receiver-3000-11"}
    assert data["relief_valve"] == pytest.approx(expected)
    by_rule = {row["rule"]: row["volume_m3"] for row in data["receivers"]["rules_of_thumb"]}
    assert by_rule["20 l per kW"] == pytest.approx(6.4)
    assert data["intake_pipes"] == [{"compressor": "screw-160-8", "size": "DN200"}]


@pytest.mark.parametrize(("cut_in", "warned"), [("9 barg", False), ("9.5 barg", True)])
def test_a_relief_valve_close_to_cut_out_is_warned_of(mill, cut_in, warned):
    found = mill(set_pressure=cut_in, compressors={"screw-250-10": 2}, receivers={"receiver-3000-11": 1})
    assert any("relief valve" in text for text in found.warnings) is warned


def test_the_budget_starts_from_the_consumer_with_the_least_to_spare(mill):
    budget = mill(dryers={"fridge": 1}).to_dict()["pressure_budget"]
    assert (budget["consumer"], budget["margin_bar"]) == ("edger", pytest.approx(0.689476 - 0.1 - 0.1))


def test_the_budget_of_a_real_plant_adds_up():
    found = schedule(evaluate(load_study(PHARMA), PHARMA / "as-built.toml").evaluation)
    budget = found.to_dict()["pressure_budget"]
    steps = sum(value for key, value in budget.items() if key.endswith("_bar"))
    assert budget["pipes_bar"] > 0
    assert budget["needed_barg"] + steps == pytest.approx(6.757) == budget["cut_out_barg"]


def test_any_station_gives_finite_lines_in_whole_sections_and_conserves_water(mill):
    draw = random.Random(4)
    for _ in range(12):
        celsius, humidity = draw.uniform(-30, 50), draw.choice([0, 5, 60, 100])
        found = mill(
            {
                "site.temperature": f"{celsius} degC",
                "site.humidity": f"{humidity} %",
                "units": draw.choice(["si", "us"]),
            },
            set_pressure=f"{draw.uniform(1, 12)} barg",
            compressors={draw.choice(["vsd-45-8", "scroll-11-8", "centrifugal-315-8", "piston-4-13"]): 2},
            dryers=dict.fromkeys(draw.sample(["fridge", "wide", "shallow"], draw.randrange(3)), 1),
        )
        json.dumps(found.to_dict(), allow_nan=False)
        assert all(math.isfinite(line.value) and line.text("us") for line in found.lines)
        sections = [section for section, _ in groupby(line.section for line in found.lines)]
        assert len(sections) == len(set(sections))
        vapour_pa = humidity / 100 * 611.2 * math.exp(17.62 * celsius / (243.12 + celsius))  # Magnus
        drawn_kg_min = 1000 * FT3 * vapour_pa / (461.5 * (celsius + 273.15))
        assert 0 <= min(water_kg_min(found).values()) <= sum(water_kg_min(found).values()) <= 1.01 * drawn_kg_min
