import json
from dataclasses import replace

import pytest

from optdesign import InputError, evaluate, load_study, solve, sweep
from optdesign.exploration import diagnosis
from optdesign.exploration.price_line import LINEAR_KEYS
from optdesign.exploration.running import searches
from tests.what_if import DESIGN, write_study

PRICE, SPEED = "economics.electricity_price", "rules.max_velocity"
SCENARIOS = """
[scenarios."expensive power"]
economics.electricity_price = "0.3 /kWh"
[scenarios.slow]
rules.max_velocity = "0.5 m/s"
"""
EVERY_COST = {
    "economics.demand_charge": "10 /kW/month",
    "economics.heat_recovery": "50 %",
    "economics.heat_price": "0.03 /kWh",
    "economics.co2_intensity": "0.4 kg/kWh",
    "economics.carbon_price": "50 /t",
    "economics.electricity_escalation": "2 %",
    "economics.compressor_life": 7,
    "economics.budget": 90000,
    "demand.growth": "1 %",
}
LINES = {
    PRICE: "0.05 to 0.25 /kWh count 3",
    "economics.demand_charge": "0 to 30 /kW/month count 3",
    "economics.peak_coincidence": "0 to 100 % count 3",
    "economics.heat_price": "0 to 0.1 /kWh count 3",
    "economics.heat_recovery": "0 to 90 % count 3",
    "economics.carbon_price": "0 to 200 /t count 3",
    "economics.co2_intensity": "0 to 1 kg/kWh count 3",
    "economics.maintenance": "0 to 10 % count 3",
}


@pytest.fixture
def folder(tmp_path):
    return write_study(tmp_path / "plant", SCENARIOS)


@pytest.fixture
def study(folder):
    return load_study(folder)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(searches.Searches, "ask", lambda *_, **__: pytest.fail("a run was started"))


def totals(result):
    return [run.cost["total"] for run in result.runs]


def test_a_price_sweep_gives_the_answers_of_separate_solves_from_few_searches(folder, study):
    result = sweep(study, {PRICE: "0.02 to 0.4 /kWh step 0.02"}, workers=1)
    assert len(result.runs) == 20 and result.solved <= 10 and len(result.switches) >= 3
    for run in result.runs[:10] + result.runs[13::3]:
        alone = solve(load_study(folder, run.inputs), gap=0)
        assert (run.status, run.design, run.cost) == ("optimal", alone.design, alone.cost)
        assert run.lower_bound <= alone.cost["total"] and run.gap <= 2e-6

    for switch in result.switches:
        there = load_study(folder, {PRICE: switch.break_even})
        first, second = (evaluate(there, result.runs[index].design).cost["total"] for index in switch.runs)
        assert first == pytest.approx(second, rel=1e-4)

    assert totals(result) == sorted(set(totals(result))), "the optimum rises with the price of electricity"


def test_a_price_line_holds_in_a_grid_in_any_order_and_with_every_cost(folder):
    study = load_study(folder, EVERY_COST | {"network": None, "economics.life_years": 8})
    prices = "0.3,0.04,0.2,0.1,0.1,0.5 /kWh"
    result = sweep(study, {PRICE: prices, "rules.max_compressors": [1, 3]}, workers=1)
    assert [run.status for run in result.runs] == ["infeasible", "optimal"] * 6
    for run in result.runs[1::4]:
        alone = solve(load_study(folder, {**study.origin.overrides, **run.inputs}), gap=0)
        assert run.cost["total"] == pytest.approx(alone.cost["total"], rel=2e-6)


@pytest.mark.parametrize("key", sorted(LINEAR_KEYS))
def test_under_a_linear_key_cost_is_a_straight_line_and_the_rules_stand_still(folder, key):
    runs = sweep(load_study(folder, EVERY_COST), {key: LINES[key]}, design=DESIGN).runs
    low, middle, high = (evaluate(load_study(folder, EVERY_COST | run.inputs), DESIGN) for run in runs)
    assert low.cost["total"] != high.cost["total"]
    assert middle.cost["total"] == pytest.approx((low.cost["total"] + high.cost["total"]) / 2, rel=1e-12)
    assert low.to_dict()["rules"] == high.to_dict()["rules"]
    assert [run.cost for run in runs] == [low.cost, middle.cost, high.cost]


@pytest.mark.parametrize(
    ("key", "ever_looser"),
    [
        (SPEED, "4,6,12 m/s"),
        ("rules.spare_compressors", "2,1,0"),
        ("rules.hold_time", "70,30,0 s"),
        ("rules.max_pressure_drop", "0.2,0.5,10 %"),
        ("rules.max_compressors", "2,3,4"),
    ],
)
def test_loosening_a_rule_never_raises_the_optimum(study, key, ever_looser):
    tight, usual, loose = totals(sweep(study, {key: ever_looser}, gap=0, workers=1))
    assert tight >= usual * (1 - 1e-8) and usual >= loose * (1 - 1e-8) and tight > loose


def test_scale_and_pressure_shift_equal_tables_edited_by_hand(folder, study):
    (folder / "metered.csv").write_text("hours,flow (m3/min)\n1000,5\n3000,2\n")
    (folder / "more.csv").write_text("hours,flow (m3/min)\n1000,6\n3000,2.4\n")
    (folder / "users.csv").write_text(
        "name,node,flow (m3/min),pressure (barg)\nPress,shop,4.8,6.5\nPacker,store,1.8,6\n"
    )
    vary = {"demand.profile": "metered.csv", "demand.scale": "80,120 %", "demand.pressure_shift": "-0.5,0.5 bar"}
    both_less, more_pressure, more_air, both_more = totals(sweep(study, vary, gap=0, workers=1))
    by_hand = solve(load_study(folder, {"demand.profile": "more.csv", "demand.consumers": "users.csv"}), gap=0)
    assert both_more == pytest.approx(by_hand.cost["total"])
    assert both_less < min(more_pressure, more_air) and max(more_pressure, more_air) < both_more


def test_a_switch_says_what_changes_and_why(study):
    (switch,) = sweep(study, {SPEED: "12,6 m/s"}, workers=1).switches
    assert (switch.runs, switch.between, switch.break_even) == ((1, 0), ("6 m/s", "12 m/s"), None)
    assert switch.change == 'pipe "branch" 1-1/2 in → 1 in; 6.75 barg → 6.25 barg'
    assert "failed on air velocity before" in switch.why


def test_a_change_of_nothing_saves_nothing(study):
    result = sweep(study, {PRICE: "0.12 /kWh,120 /MWh"}, workers=1)
    assert totals(result) == [solve(study).cost["total"]] * 2
    assert result.solved == 1 and not result.switches


def test_scenarios_are_runs_and_an_infeasible_one_is_a_row_with_its_reason(study):
    result = sweep(study, workers=1)
    base, dear, slow = result.to_dict()["runs"]
    assert [run["scenario"] for run in (base, dear, slow)] == ["base", "expensive power", "slow"]
    assert dear["inputs"] == {PRICE: "0.3 /kWh"} and dear["cost"]["total"] > base["cost"]["total"]
    assert (slow["status"], slow["design"]) == ("infeasible", None) and "velocity" in slow["reasons"][0]
    table = result.table()
    assert list(table["status"]) == ["optimal", "optimal", "infeasible"] and table["total"].isna().sum() == 1
    assert "expensive power" in result._repr_html_()


def test_a_held_design_shows_where_it_fails(study):
    result = sweep(study, {"demand.leakage": "5,15,25 %"}, design=DESIGN, scenarios="Expensive power")
    assert [run.status for run in result.runs] == ["pass", "pass", "fail"]  # 6.4 m³/min is 5.5 and 16 %
    (switch,) = result.switches
    assert (switch.between, switch.change) == (("15 %", "25 %"), "passes → fails") and "redundancy" in switch.why
    assert list(result.table()["demand.leakage (%)"]) == [5, 15, 25]


def test_a_held_design_that_a_catalog_lacks_is_a_row_with_its_reason(folder, study):
    (folder / "other.csv").write_text("id,volume (m3),price\nother tank,3,3000\n")
    _, run = sweep(study, {"catalogs.receivers": "receivers.csv,other.csv"}, design=DESIGN).runs
    assert run.status == "error" and '"tank-3"' in run.reasons[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"rules.max_velocty": "6,8 m/s"}}, f'Did you mean "{SPEED}"'),
        ({"vary": {SPEED: "6,8"}}, f"vary {SPEED}: no unit"),
        ({"vary": {SPEED: "6,8,-1 m/s", PRICE: "0.1,0.2 /kWh"}}, "must be above 0"),
        ({"vary": {SPEED: "1..9 m/s count 500", PRICE: "0..1 /kWh count 500"}}, "500 × 500 = 250,000 runs"),
        ({"vary": {"economics.heat_recovery": "0,90 %", "economics.heat_price": "0,1 /kWh"}}, "recovery = 90 %"),
        ({"scenarios": ["dear"]}, "expensive power"),
        ({"vary": {"economics.currency": "USD,EUR"}}, "one currency"),
        ({"vary": {"demand.pressure_shift": "0,-5.5 bar"}}, 'leaves "Packer" no pressure'),
        ({"gap": 2}, "The gap is 2"),
        ({"workers": 0}, "1 or more"),
    ],
)
def test_a_fault_is_refused_before_any_run_starts(study, no_search, arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(study, **arguments)


def test_a_study_that_differs_from_its_files_is_refused(folder, study, no_search):
    with pytest.raises(InputError, match="Load it again"):
        sweep(replace(study, rules=replace(study.rules, spare_compressors=0)))
    (folder / "profile.csv").write_text("hours,load (%)\n8000,100\n")
    with pytest.raises(InputError, match="Load it again"):
        sweep(study)


def test_saved_runs_serve_only_the_same_inputs_and_settings(folder, study, tmp_path, monkeypatch):
    def counts(**more):
        result = sweep(load_study(folder), {SPEED: "6,9 m/s"}, workers=1, out=tmp_path / "out", **more)
        return result.solved, result.resumed

    assert [counts(), counts(), counts(gap=0.01)] == [(2, 0), (0, 2), (2, 0)]
    with (folder / "receivers.csv").open("a") as file:
        file.write("tank-9,9,9000\n")
    assert counts() == (2, 0)
    monkeypatch.setattr(searches, "__version__", "9.9")
    assert counts() == (2, 0)


def test_a_damaged_saved_run_is_made_again(study, tmp_path):
    first = sweep(study, {SPEED: "6,8,9 m/s"}, workers=1, out=tmp_path)
    cut, edited, _ = (tmp_path / "saved-runs").iterdir()
    cut.write_text(cut.read_text()[:40])
    edited.write_text(json.dumps(json.loads(edited.read_text()) | {"total": 1.0}))
    second = sweep(study, {SPEED: "6,8,9 m/s"}, workers=1, out=tmp_path)
    assert (second.solved, second.resumed, second.runs) == (2, 1, first.runs)


def test_runs_that_fail_or_run_out_of_time_are_rows_and_are_not_saved(study, tmp_path, monkeypatch):
    late = sweep(study, {PRICE: "0.1 to 0.2 /kWh count 5"}, time_limit=1e-9, workers=1, out=tmp_path)
    assert {run.status for run in late.runs} == {"timeout"} and "more time" in late.warnings[0]
    monkeypatch.setattr(diagnosis, "optimise", lambda *_, **__: 1 / 0)
    (run,) = sweep(study, {SPEED: "6 m/s"}, workers=1, out=tmp_path).runs
    assert (run.status, run.reasons) == ("error", ("ZeroDivisionError: division by zero",))
    assert not (tmp_path / "saved-runs").exists()


def test_an_interrupt_that_a_search_absorbs_ends_the_sweep_and_keeps_what_is_done(study, monkeypatch):
    whole = solve(study)
    outcomes = [replace(whole, stopped_by="interrupt"), whole]
    monkeypatch.setattr(diagnosis, "optimise", lambda *_, **__: outcomes.pop())
    result = sweep(study, {SPEED: "6,7,8 m/s"}, workers=1)
    assert [run.status for run in result.runs] == ["optimal", "interrupted", "interrupted"]
