from pathlib import Path

from pytest import approx

from optdesign import load_study, sweep

CASE = Path(__file__).parents[1] / "cases" / "sizing" / "outside-air"
COOLER = {"site.temperature": "95,55 degF"}


def swept(vary, overrides=None):
    result = sweep(load_study(CASE, overrides), vary, design=CASE / "design.toml")
    return result.runs, [text for text in result.warnings if text.startswith("Varying")]


def test_cooler_intake_saves_nothing_on_plain_free_air_and_the_sweep_says_why():
    _, (warning,) = swept(COOLER | {"economics.electricity_price": "0.1,0.2 /kWh"})
    assert "site.temperature" in warning and "scfm" in warning


def test_cooler_intake_saves_on_standard_flows():
    (hot, cool), warnings = swept(COOLER, {"demand.consumers": "scfm.csv"})
    assert hot.cost["total"] - cool.cost["total"] == approx(10_900, rel=0.02) and not warnings


def test_leakage_does_not_act_on_metered_flows(tmp_path):
    (tmp_path / "metered.csv").write_text("hours,flow (cfm)\n4000,300\n")
    _, (warning,) = swept({"demand.leakage": "25,5 %"}, {"demand.profile": str(tmp_path / "metered.csv")})
    assert "metered flows" in warning
    assert not swept({"demand.leakage": "20,5 %"})[1]


def test_any_key_without_effect_is_named_but_not_one_with_a_single_value():
    _, warnings = swept({"rules.max_velocity": "6,9 m/s", "site.humidity": "50 %"})
    assert warnings == ["Varying rules.max_velocity changes no design, cost or status in any run."]
