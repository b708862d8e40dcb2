import json
import math
import random
from itertools import groupby
from pathlib import Path

import pytest

from optdesign import evaluate, load_study
from optdesign.evaluation.schedule import schedule
from optdesign.reports.display import Display
from optdesign.reports.tender import spec_equipment

PHARMA = Path(__file__).parents[2] / "studies" / "pharma-plant"
FT3 = 0.3048**3
STUDY = """format = 1
site = {pressure = "14 psia", temperature = "100 degF", humidity = "80 %"}
economics.electricity_price = "0.1 /kWh"
demand = {consumers = "users.csv", leakage = "0 %"}
air.aftercooler_approach = "15 degF"
catalogs.dryers = ["builtin", "dryers.csv"]
"""
DRYERS = """id,kind,capacity (cfm),dew point (degF),purge (%),max pressure (barg),bed diameter (in),bed depth (ft),price
fridge,refrigerated,2000,38,,16,,,1
wide,heatless,2000,-40,0,16,24,4,1
narrow,heatless,2000,-40,0,16,12,4,1
shallow,heatless,2000,-40,0,16,24,1,1
unsized,heatless,2000,-40,10,16,,,1
unrated,refrigerated,2000,38,,,,,1
"""
STATED = {"site.min_temperature": "50 degF", "site.max_temperature": "100 degF"}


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
    found = mill(STATED, dryers={"fridge": 1})
    expected = {"aftercooler": 0.799, "dryer": 1.017 - 0.799, "receivers and pipes": 0}
    assert water_kg_min(mill(dryers={"fridge": 1})) == pytest.approx(expected, abs=1e-3)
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
    found = mill().to_dict()["aftercooler"]
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=2e-3)


def test_purge_air_brings_water_too_and_a_desiccant_vents_its_share(mill):
    found = mill(dryers={"unsized": 1})
    assert water_kg_min(found)["aftercooler"] == pytest.approx(1.2 * 0.799, rel=1e-3)
    assert [drain["liquid"] for drain in found.to_dict()["drains"]] == [True, False, True]
    assert found.to_dict()["oil"]["low_mg_l"] == pytest.approx(71.0, abs=0.05)


def test_drains_are_sized_for_the_hottest_day_and_the_year_for_the_usual_one(mill):
    usual = {"site.temperature": "60 degF"}
    mild, peaky = (mill(keys).to_dict()["drains"][0] for keys in (usual, usual | {"site.max_temperature": "100 degF"}))
    assert peaky["water_kg_h"] / 60 == pytest.approx(0.799 * 559.67 / 519.67 * 14 / (14 - 0.8 * 0.9503), abs=1e-3)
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
    [
        ("wide", True, []),
        ("unsized", None, ["size"]),
        ("shallow", False, ["stays"]),
        ("narrow", False, ["crosses", "stays"]),
    ],
)
def test_a_bed_that_is_too_small_is_warned_of(mill, dryer, ok, faults):
    found = mill(STATED, dryers={dryer: 1}, filters={"coalescing-2000": 1, "dust-2000": 1})
    assert found.to_dict()["desiccant_beds"][0]["ok"] is ok
    assert [text.split()[1] for text in found.warnings if " bed " in text] == faults


def test_a_desiccant_without_its_filters_is_warned_of(mill):
    (warning,) = mill(STATED, dryers={"wide": 1}, filters={"dust-2000": 1}).warnings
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
    assert {key: data["relief_valve"][key] for key in expected} == pytest.approx(expected)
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


UNRATED = Path(__file__).parents[1] / "cases" / "sizing" / "unrated-receiver"


def test_an_unrated_receiver_gives_no_relief_setting():
    result = evaluate(load_study(UNRATED), UNRATED / "design.toml").to_dict()
    relief = result["schedule"]["relief_valve"]
    assert (relief["highest_setting_barg"], relief["weakest"], relief["unrated"]) == (None, None, ["old tank"])
    assert any('rating of "old tank" is unknown' in text for text in result["warnings"])


def test_the_specification_leaves_the_setting_for_an_unrated_receiver_blank():
    reference = evaluate(load_study(UNRATED), UNRATED / "design.toml").evaluation
    *_, clause = spec_equipment.receivers(reference, schedule(reference), Display())
    assert "[Engineer to fill in:" in clause.text and "old tank" in clause.text and "barg" not in clause.text


@pytest.mark.parametrize(
    "design", [{"dryers": {"unrated": 1}}, {"filters": {"unrated": 1}}, {"local_receivers": {"ram": "unrated"}}]
)
def test_any_unrated_vessel_gives_no_relief_setting(mill, tmp_path, design):
    (tmp_path / "users.csv").write_text("name,flow (cfm),pressure (psig),duration (s),repeat rate (1/h)\nram,60,60,5,6")
    (tmp_path / "filters.csv").write_text("id,capacity (cfm),price\nunrated,2000,1\n")
    (tmp_path / "tanks.csv").write_text("id,volume (l),price\nunrated,500,1\n")
    catalogs = {"catalogs.filters": "filters.csv", "catalogs.receivers": ["builtin", "tanks.csv"]}
    found = mill(catalogs, receivers={"receiver-3000-11": 1}, **design)
    assert found.to_dict()["relief_valve"]["highest_setting_barg"] is None
    assert "Highest setting" not in [line.label for line in found.lines]
    assert any('"unrated" is unknown' in text for text in found.warnings)


def test_a_compressors_own_tank_is_wet_storage_and_limits_the_relief_setting(mill, tmp_path):
    (tmp_path / "units.csv").write_text(
        "id,control,capacity (cfm),pressure (barg),max pressure (barg),power (kW),tank (l),price\n"
        "mounted,load/unload,40,8,10,9,270,1\n"
    )
    design = {"compressors": {"mounted": 2}, "receivers": {"receiver-500-11": 2}, "dryers": {"fridge": 1}}
    found = mill({"catalogs.compressors": "units.csv"}, **design)
    stored, relief = (found.to_dict()[key] for key in ("receivers", "relief_valve"))
    assert (stored["mounted"], stored["mounted_m3"], stored["wet"]) == ({"mounted": 2}, pytest.approx(0.54), {})
    assert [line.value for line in found.lines if line.label == "Total"] == pytest.approx([1.54])
    assert (relief["highest_setting_barg"], relief["weakest"]) == (10, "the tank of mounted")


@pytest.mark.parametrize(
    ("keys", "design", "words"),
    [
        ({"site.max_temperature": "100 degF"}, {}, "Frost is not checked"),
        ({"site.min_temperature": "50 degF"}, {}, "gives no site.max_temperature"),
        (STATED, {"dryers": {"refrigerated-10": 1}}, "too small for the flow"),
        (STATED, {"set_pressure": "84 psig"}, "no pressure drop is allowed for them"),
        (STATED, {"set_pressure": "11 barg", "receivers": {"receiver-3000-11": 1}}, "do not run"),
    ],
)
def test_what_is_unknown_or_unsafe_is_warned_of(mill, keys, design, words):
    (warning,) = mill(keys, **{"dryers": {"fridge": 1}} | design).warnings
    assert words in warning
