"""`audit`, against plants that are stepped by other code, and against sums by hand."""

from functools import cache
from itertools import combinations
from pathlib import Path

import pytest
from pytest import approx

import optdesign
from tests import metered_plant
from tests.metered_plant import MEASURES, logged, study_keys, yearly_kwh

CASES = Path(__file__).parents[2] / "cases" / "audit"
M3_A_YEAR_PER_CFM = 0.0283168 * 60 * 8760


def audited(study, overrides=None):
    """The retrofit is given no time."""
    study = optdesign.load_study(CASES / study if isinstance(study, str) else study, overrides)
    return optdesign.audit(study, time_limit=1e-6).to_dict()


def by_name(audit):
    return {each["name"]: each for each in audit["measures"]}


def columns(log, *words):
    return log[["Time", *(name for name in log if any(word in name for word in words))]]


def test_the_metal_shop_from_power_and_pressure():
    audit = audited("cascade")
    assert audit["baseline"]["annual_kwh"] == approx(audit["baseline"]["metered_kwh"]) == approx(912e3, rel=1e-3)
    assert audit["baseline"]["annual_m3"] == approx(397 * M3_A_YEAR_PER_CFM, rel=0.01)
    true_kwh = {"Repair leaks": 94.3e3, "Lower pressure": 52.2e3, "Off at weekends": 171.5e3}
    assert {name: each["saved_kwh"] for name, each in by_name(audit).items()} == approx(true_kwh, rel=0.03)
    assert sum(each["stacked_kwh"] for each in audit["measures"]) == approx(audit["package"]["saved_kwh"])
    assert audit["package"]["saved_kwh"] == approx(281.3e3, rel=0.02)
    assert [(each["name"], each["days"]) for each in audit["day_types"]] == [("Mon–Fri", 5), ("Sat–Sun", 2)]
    assert sum(each["annual_kwh"] for each in audit["energy_uses"]) == approx(audit["baseline"]["annual_kwh"])
    assert audit["calibration"]["held_out_error"] < audit["calibration"]["straight_line_error"]


@cache
def fleet(seed):
    plant = changed = metered_plant.random_plant(seed)
    before_kwh, saved_kwh = yearly_kwh(log := logged(plant, step_s=4)), {}
    for name, (_, change) in MEASURES.items():
        saved_kwh[name], changed = before_kwh - yearly_kwh(logged(change(plant), step_s=4)), change(changed)
    return plant, log, saved_kwh, before_kwh - yearly_kwh(logged(changed, step_s=4))


@pytest.mark.parametrize("with_settings", [True, False])
@pytest.mark.parametrize("seed", [2, 4])
def test_other_fleets_from_power_and_pressure(seed, with_settings):
    plant, log, saved_kwh, package_kwh = fleet(seed)
    measures = {"measures": {name: keys for name, (keys, _) in MEASURES.items()}}
    audit = audited(study_keys(plant, columns(log, "kW", "Header"), with_settings) | measures)
    assert audit["baseline"]["annual_kwh"] == approx(yearly_kwh(log), rel=0.01)
    assert audit["baseline"]["annual_m3"] == approx(log["Flow (cfm)"].mean() * M3_A_YEAR_PER_CFM, rel=0.05)
    assert {name: each["saved_kwh"] for name, each in by_name(audit).items()} == approx(saved_kwh, rel=0.1)
    assert audit["package"]["saved_kwh"] == approx(package_kwh, rel=0.05)


@pytest.mark.parametrize("seed", [2, 4])
def test_other_fleets_from_current_alone(seed):
    plant, log, *_ = fleet(seed)
    assert audited(study_keys(plant, columns(log, "(A)")))["baseline"]["annual_kwh"] == approx(
        yearly_kwh(log), rel=0.05
    )


def test_leaks_are_inferred_and_the_usual_measures_proposed():
    plant, log, *_ = fleet(2)
    audit = audited(study_keys(plant, columns(log, "kW", "Header")), {"demand.leakage": "none"})
    assert audit["baseline"]["leak_m3_min"] / 0.0283168 == approx(plant.leak_cfm, rel=0.06)
    assert audit["baseline"]["leaks_are"] == "inferred" and all(each["indicative"] for each in audit["measures"])
    assert {"Fit a master sequencer", "Switch off Sat–Sun", "Stop idling compressors after 10 min"} <= set(
        by_name(audit)
    )


def test_a_meter_that_reads_high_is_not_sold_as_a_saving():
    plant, log, saved_kwh, _ = fleet(2)
    log = log.assign(**{"Station (kW)": 1.1 * log.filter(like="(kW)").sum(axis=1) + 20})
    audit = audited(study_keys(plant, columns(log, "Flow", "Station")) | {"measures.leaks": MEASURES["leaks"][0]})
    assert (audit["calibration"]["scale"], audit["calibration"]["standing_kw"]) == approx((1.1, 20), rel=0.06)
    assert audit["measures"][0]["saved_kwh"] == approx(1.1 * saved_kwh["leaks"], rel=0.1)


def test_leak_repair_on_a_metered_profile_saves_what_it_does_on_shares():
    def total(leakage):
        study = optdesign.load_study(CASES / "leak-repair", {"demand.profile": "shares.csv", "demand.leakage": leakage})
        return optdesign.evaluate(study, study.existing).cost["total"]

    (repair,) = audited("leak-repair", {"measures.Fix.leak_reduction": "80 %"})["measures"]
    assert repair["npv"] == approx(total("25 %") - total("5 %")) == approx(57_500, abs=50)


@pytest.mark.parametrize(("case", "kwh"), [("idle-power-dropped", 181_040), ("metered-power-ignored", 233_600)])
def test_logged_power_is_the_baseline(case, kwh):
    assert audited(case)["baseline"]["annual_kwh"] == approx(kwh)
    assert optdesign.evaluate(CASES / case, CASES / case / "plant.toml").to_dict()["indicators"][
        "annual_kwh"
    ] == approx(kwh)


@pytest.mark.parametrize(
    "keys",
    [
        {"leak_reduction": "0 cfm"},
        {"demand_reduction": "0 %"},
        {"pressure_reduction": "0 psi"},
        {"add": {"old tank": 0}},
        {"set": {"site.location": "here"}},
    ],
)
def test_a_measure_that_changes_nothing_saves_exactly_nothing(keys):
    audit = audited("cascade", {"measures.Nothing": keys})
    nothing = by_name(audit)["Nothing"]
    assert (nothing["saved_kwh"], nothing["stacked_kwh"], nothing["npv"], nothing["selected"]) == (0, 0, 0, False)
    assert any('does not change with "Nothing"' in warning for warning in audit["warnings"])


def test_money_by_hand():
    keys = {"shut_off": "Idle", "cost": 9000, "yearly_cost": 300, "rebate": "0.02 /kWh"}
    terms = {"economics.life_years": 10, "economics.discount_rate": "8 %", "economics.co2_intensity": "0.4 kg/kWh"}
    study = optdesign.load_study(CASES / "leak-repair", terms | {"measures.Off": keys})
    idle = optdesign.evaluate(study, study.existing).to_dict()["operation"][1]
    kwh, (off,) = idle["power_kw"] * 3000, optdesign.audit(study).to_dict()["measures"]
    yearly, net = 0.11 * kwh - 300, 9000 - 0.02 * kwh
    assert (off["saved_kwh"], off["saved_co2_kg"], off["yearly_saving"]) == approx((kwh, 0.4 * kwh, yearly))
    assert (off["payback_years"], off["npv"], off["saved_peak_kw"]) == approx((net / yearly, 6.71008 * yearly - net, 0))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pressure_reduction": "20 psi"}, "Consumer pressure would be 75 psig"),
        ({"shut_off": "Mon-Fri 14:00-22:00"}, "Consumers draw"),
        ({"remove": {"C2": 1}}, "could not meet the demand"),
        ({"remove": {"C1": 1, "C2": 1, "C3": 1}}, "no compressor"),
    ],
)
def test_a_measure_that_would_starve_a_consumer_is_rejected(keys, words):
    measure = by_name(audited("cascade", {"measures.Rash": keys}))["Rash"]
    assert words in measure["rejected"] and not measure["selected"]


OFFERS = {
    "Small repair": {"leak_reduction": "30 cfm", "cost": 2000},
    "Large repair": {"leak_reduction": "60 cfm", "cost": 9000},
    "Pressure": {"pressure_reduction": "5 psi", "cost": 3000},
    "Nights": {"shut_off": "Idle", "cost": 6000},
    "Timer": {"shutdown_timer": "1 min", "cost": 1500},
}


@pytest.mark.parametrize("budget", ["none", 9500, 4000, 100])
def test_the_package_is_the_best_of_all_within_the_budget(budget):
    def npv_as_one_measure(names):
        keys = {key: value for name in names for key, value in OFFERS[name].items()}
        keys["cost"] = sum(OFFERS[name]["cost"] for name in names)
        allowed = not {"Small repair", "Large repair"} <= set(names) and (budget == "none" or keys["cost"] <= budget)
        return audited("leak-repair", {"measures.All": keys})["measures"][0]["npv"] if allowed else 0

    best = max(npv_as_one_measure(names) for size in range(1, 6) for names in combinations(OFFERS, size))
    audit = audited("leak-repair", {"measures": OFFERS, "economics.budget": budget})
    assert audit["package"]["npv"] == approx(max(best, 0))


def test_many_measures_get_a_good_package_and_a_warning():
    many = {f"Nozzle {n}": {"demand_reduction": "5 cfm", "cost": 100 if n % 2 else 1e5} for n in range(10)}
    audit = audited("leak-repair", {"measures": many})
    assert {each["name"] for each in audit["measures"] if each["selected"]} == {f"Nozzle {n}" for n in (1, 3, 5, 7, 9)}
    assert any("not every package is tried" in warning for warning in audit["warnings"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measures.Fix.leak_reduction": "200 cfm"}, "200 cfm, but the stated leaks are only 150 cfm"),
        ({"measures.Fix.leak_reduction": "120 %"}, "more than the whole flow"),
        ({"measures.Fix.leak_reducton": "20 %"}, 'Did you mean "leak_reduction"'),
        ({"measures.Fix.cost": 5}, "changes nothing"),
        ({"measures.Fix.shut_off": "holidays"}, "is not understood"),
        ({"measures.Fix.remove.C1": 2}, 'has 1 of "C1"'),
        ({"measures.Fix.set.economics.life_years": 30}, "cannot set this"),
        ({"existing": "none", "demand.profile": "flow.csv"}, "needs the plant as it is"),
    ],
)
def test_bad_measures(keys, words):
    with pytest.raises(optdesign.InputError, match=words):
        audited("cascade", keys)


def test_an_unrelated_power_beside_the_flow_is_not_taken_for_the_meter():
    plant, log, *_ = fleet(2)
    audit = audited(study_keys(plant, columns(log, "Flow").assign(**{"Cooling system (kW)": 30})))
    assert audit["baseline"]["annual_kwh"] == approx(yearly_kwh(log), rel=0.03) and audit["calibration"] is None


def test_two_hours_of_work_rule_out_a_shut_off():
    plant, log, *_ = fleet(2)
    flow = columns(log, "Flow").copy()
    flow.loc[5 * 1440 + 480 : 5 * 1440 + 600, "Flow (cfm)"] += plant.use_cfm
    (off,) = audited(study_keys(plant, flow) | {"measures.Off.shut_off": "Sat-Sun"})["measures"]
    assert "Consumers draw" in off["rejected"]


def test_rival_repairs_do_not_stack_and_shares_of_demand_compound():
    repairs = {"A": {"leak_reduction": "70 %"}, "B": {"leak_reduction": "60 %"}}
    loser = by_name(audited("leak-repair", {"measures": repairs}))["B"]
    assert (loser["stacked_kwh"], loser["selected"]) == (0, False) and "Not with the package" in loser["rejected"]
    halves = audited("leak-repair", {"measures": {name: {"demand_reduction": "50 %"} for name in "AB"}})
    once = audited("leak-repair", {"measures.A.demand_reduction": "75 %"})
    assert halves["package"]["saved_kwh"] == approx(once["package"]["saved_kwh"])


def test_a_shut_off_of_more_than_the_leaks_and_a_scaled_log_are_pointed_out():
    plant, log, *_ = fleet(2)
    keys = study_keys(plant, columns(log, "Flow")) | {"measures.Off.shut_off": "Sat-Sun"}
    plain, changed = (
        " ".join(audited(keys, more)["warnings"]) for more in ({}, {"demand.leakage": "1 cfm", "demand.scale": "110 %"})
    )
    for words in ("Check that nothing needs the rest", "110 % of what was measured"):
        assert words in changed and words not in plain
