from dataclasses import replace
from itertools import combinations_with_replacement

import pytest

from optdesign import evaluate, load_study, solve
from optdesign.exploration import compare as module
from optdesign.exploration.compare import compare
from optdesign.optimisation.scope import Scope
from optdesign.optimisation.solve import optimise
from tests import small_studies
from tests.what_if import write_study


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("plant"))


@pytest.fixture(scope="module")
def result(folder):
    return compare(solve(folder, gap=0), 1, True, gap=0)


def test_alternatives_are_the_next_best_of_every_station(folder):
    study = load_study(folder, {"rules.max_compressors": 3, "network": None})
    totals = []
    for size in (2, 3):
        for units in combinations_with_replacement(study.catalogs.compressors, size):
            found = optimise(study, 0, scope=Scope(compressors={u: units.count(u) for u in units}))
            totals += [found.cost["total"]] if found.ok else []
    best, *others = sorted(totals)
    rivals = compare(solve(study, gap=0), 3, False, gap=0).comparison.alternatives
    assert [rival.extra_cost for rival in rivals] == pytest.approx([total - best for total in others[:3]], abs=0.01)


@pytest.mark.parametrize(
    ("rule", "without"),
    [
        ("redundancy", {"rules.spare_compressors": 0}),
        ("velocity", {"rules.max_velocity": "200 m/s"}),
        ("pressure_drop", {"rules.max_pressure_drop": "90 %"}),
        ("hold_time", {"rules.hold_time": "0 s"}),
    ],
)
def test_a_rules_price_is_what_solving_without_it_saves(folder, result, rule, without):
    (row,) = [row for row in result.to_dict()["rule_prices"] if row["rule"] == rule]
    freed = solve(load_study(folder, without), gap=0)
    assert row["price"] == pytest.approx(result.cost["total"] - freed.cost["total"], abs=0.01)


def test_the_conventional_design_follows_the_rules_of_thumb(folder, result):
    # Two units must give 5.5 × 1.05 m³/min; 20 s of their 6.4 m³/min is 2.1 m³; and 6 m/s needs a bore of 54 mm.
    by_hand = {"compressors": {"fixed-3": 3}, "receivers": {"tank-3": 1}, "pipes": {"main": "3", "branch": "3"}}
    rival = result.comparison.conventional
    assert evaluate(folder, by_hand | {"set_pressure": "6 barg"}).status == "fail"
    expected = evaluate(folder, by_hand | {"set_pressure": "6.25 barg"})
    assert rival.evaluation.design == expected.design
    assert rival.extra_cost == pytest.approx(expected.cost["total"] - result.cost["total"])
    assert "breaks" not in rival.why


def test_a_conventional_design_that_breaks_a_rule_says_so(folder):
    result = compare(solve(load_study(folder, {"rules.hold_time": "80 s", "network": None})), 0, True)
    assert "fails on storage hold time" in result.comparison.conventional.why


def test_along_the_curve_more_capital_buys_less_running_cost(result):
    costs = [rival.evaluation.cost for rival in result.comparison.capital_curve]
    investments, later = [c.investment for c in costs], [c.total - c.investment for c in costs]
    assert investments == sorted(set(investments)) and later == sorted(set(later), reverse=True)
    assert investments[0] < result.evaluation.cost.investment < investments[-1]
    assert all(rival.evaluation.study is result.study for rival in result.comparison.capital_curve)


@pytest.mark.parametrize("seed", [1, 6])
def test_no_sound_rival_is_cheaper_and_no_rule_has_a_negative_price(seed):
    first = optimise(small_studies.life_cycle(seed), 0.2)
    assert first.ok
    result = compare(first, 2, True, gap=0.2)
    found = result.comparison
    assert result.evaluation.ok and result.lower_bound <= result.cost["total"] <= first.cost["total"]
    assert all(rival.extra_cost > -1e-3 for rival in (*found.alternatives, *found.capital_curve) if rival.evaluation.ok)
    assert found.rule_prices and all(rival.extra_cost <= 0 for rival in found.rule_prices)


def test_the_curve_holds_the_best_design_for_cheap_and_for_dear_energy(folder, result):
    curve = [rival.evaluation.design for rival in result.comparison.capital_curve]
    for price in ("0.036 /kWh", "0.72 /kWh"):
        study = load_study(folder, {"economics.electricity_price": price})
        assert min(evaluate(study, design).cost["total"] for design in curve) <= 1.011 * solve(study).cost["total"]


def test_a_comparison_that_runs_out_of_time_says_so(result):
    cut = compare(result, 2, True, time_limit=1e-9)
    assert cut.status == "optimal" and not cut.comparison.alternatives
    assert any("cut short by the time limit" in warning for warning in cut.warnings)


def test_an_interrupt_that_a_search_absorbs_stops_the_rest(result, monkeypatch):
    calls = []
    interrupted = replace(result, stopped_by="interrupt")
    monkeypatch.setattr(module, "optimise", lambda *_, **__: calls.append(1) or interrupted)
    assert compare(result, 3, True).stopped_by == "interrupt"
    assert len(calls) == 1
