from pathlib import Path

from pytest import approx

from optdesign import evaluate, load_study

CASE = Path(__file__).parents[1] / "cases" / "sizing" / "overload-indicators"
CFM_M3_MIN = 0.3048**3


def checked(**overrides):
    return evaluate(load_study(CASE, overrides), CASE / "design.toml").to_dict()


def test_indicators_are_per_unit_of_air_delivered():
    short, full = checked(), checked(**{"demand.scale": "40 %"})
    assert short["indicators"]["specific_power_kw_m3_min"] * 100 * CFM_M3_MIN == approx(18.5, abs=0.05)
    assert short["indicators"]["cost_per_m3"] == approx(full["indicators"]["cost_per_m3"], rel=0.03)
    assert short["demand"]["annual_delivered_m3"] == approx(400 * CFM_M3_MIN * 60 * 4000)
    assert short["schedule"]["drains"][0]["annual_water_kg"] == approx(full["schedule"]["drains"][0]["annual_water_kg"])


def test_leaks_take_their_share_of_the_air_delivered():
    result = checked(**{"demand.leakage": "25 %"})
    (leaks,) = (row for row in result["waste"] if row["cause"] == "leaks")
    assert leaks["annual_kwh"] == approx(result["indicators"]["annual_kwh"] * 250 / 1250)


def test_savings_say_when_the_existing_plant_delivers_less_air():
    design = {"set_pressure": "100 psig", "compressors": {"unit A": 3}, "receivers": {"receiver-10000-11": 1}}
    savings = evaluate(load_study(CASE, {"existing": "design.toml"}), design).to_dict()["savings"]
    assert (savings["unmet_share"], savings["baseline_unmet_share"]) == approx((0, 0.6))
