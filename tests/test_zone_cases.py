"""Plants with a user at high pressure, solved from the built-in catalogs."""

from pathlib import Path

import pytest

from optdesign import evaluate, load_study, solve

CASES = Path(__file__).parent / "cases" / "zones"
LASER, BOTTLES = CASES / "two-pressures", CASES / "forty-bar"
TWO_ZONES = {"rules.max_pressure_zones": 2}


def solved(folder, overrides=None):
    result = solve(load_study(folder, overrides), time_limit=600).to_dict()
    assert result["status"] == "optimal"
    return result


@pytest.fixture(scope="module")
def two_zones():
    return solved(LASER, TWO_ZONES)


def test_with_one_zone_the_laser_sets_the_pressure_and_is_named(two_zones):
    result = solved(LASER)
    assert result["design"]["set_pressure"] == "12.1 barg"
    assert result["cost"]["total"] == pytest.approx(662_289, abs=1)
    (advisory,) = (each for each in result["advisories"] if each["rule"] == "pressure_zones")
    assert advisory["where"] == "Laser assist air"
    saving = result["cost"]["total"] - two_zones["cost"]["total"]
    assert f"about {round(saving, -3):,.0f} USD" in advisory["text"]


def test_two_zones_cost_no_more_than_two_plants_solved_apart(two_zones):
    apart = sum(
        solved(LASER, {"demand.consumers": str(LASER / name)})["cost"]["total"] for name in ("lp.csv", "hp.csv")
    )
    assert two_zones["cost"]["total"] <= min(apart, 503_100)
    assert two_zones["design"]["set_pressure"] == "6.1 barg"
    assert [zone["consumers"] for zone in two_zones["design"]["zones"].values()] == [["Laser assist air"]]


@pytest.mark.parametrize("barg", [16.3, 38])
def test_the_built_in_catalogs_serve_a_dried_user_at_high_pressure(barg):
    user = {"name": "Bottle blower", "flow (m3/h)": 500, "pressure (barg)": barg}
    result = solved(BOTTLES, {"demand.consumers": [user], "air.dew_point": "3 degC"})
    assert barg < float(result["design"]["set_pressure"].split()[0]) < barg + 1


def test_forty_bar_solves_from_the_built_in_catalogs():
    result = solved(BOTTLES)
    assert result["design"]["set_pressure"] == "38.1 barg"
    assert not any("hardly credible" in warning for warning in result["warnings"])


def test_an_ordinary_three_stage_compressor_is_accepted():
    own = {"catalogs.compressors": str(BOTTLES / "three-stage.csv"), "catalogs.receivers": str(BOTTLES / "tank.csv")}
    result = solved(BOTTLES, own)
    assert result["design"]["compressors"] == {"three stage": 1}
    assert list(result["design"]["receivers"]) == ["hp tank"]
    assert not any("hardly credible" in warning for warning in result["warnings"])


def test_a_booster_is_accepted_with_its_inlet(tmp_path):
    header, row = (BOTTLES / "booster.csv").read_text(encoding="utf-8").splitlines()
    (tmp_path / "booster.csv").write_text(f"{header},inlet pressure\n{row},7 barg\n")
    own = {
        "catalogs.compressors": ["builtin", str(tmp_path / "booster.csv")],
        "catalogs.receivers": ["builtin", str(BOTTLES / "tank.csv")],
    }
    zone = {
        "supply": "booster",
        "consumers": ["Bottle blower"],
        "inlet_pressure": "7 barg",
        "set_pressure": "38.1 barg",
    }
    zone |= {"compressors": {"booster": 1}, "receivers": {"hp tank": 3}}
    main = {"set_pressure": "7.2 barg", "compressors": {"screw-75-8": 1}, "receivers": {"receiver-15000-11": 1}}
    result = evaluate(load_study(BOTTLES, own | TWO_ZONES), main | {"zones": {"blowing": zone}})
    assert [check for check in result.evaluation.checks if not check.ok] == []
    assert not any("hardly credible" in warning for warning in result.to_dict()["warnings"])
