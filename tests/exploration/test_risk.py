from math import pi

import numpy as np
import pytest

from optdesign import InputError, evaluate, load_study, risk
from optdesign.exploration.uncertainty import Range, sobol_indices, sobol_samples, stated_ranges
from optdesign.exploration.variants import variant
from optdesign.inputs import bundled
from optdesign.study.units import KWH_J, Kind
from tests.what_if import DESIGN, write_study

PRICE = "economics.electricity_price"
RANGES = """
[uncertainty]
economics.electricity_price = ["0.06 /kWh", "180 /MWh"]
economics.maintenance = ["2 %", "6 %"]
"""
DUTY = """
[uncertainty]
economics.electricity_price = ["0.05 /kWh", "0.12 /kWh", "0.3 /kWh"]
demand.omission = ["0 %", "40 %"]
"""


STATION = {key: value for key, value in DESIGN.items() if key != "pipes"}


def study_of(folder, ranges, **overrides):
    return load_study(write_study(folder, ranges), {"network": None, "rules.max_compressors": 3} | overrides)


@pytest.fixture(scope="module")
def uncertain_duty(tmp_path_factory):
    return risk(
        study_of(tmp_path_factory.mktemp("plant"), DUTY, **{"rules.max_compressors": 4}),
        32,
        1,
        design=STATION,
        workers=1,
    )


def test_sobol_indices_of_the_ishigami_function():
    x = sobol_samples([Range(key, Kind.NUMBER, -pi, pi) for key in "abc"], 4096, 3)
    first, total, margin = sobol_indices(np.sin(x[..., 0]) * (1 + 0.1 * x[..., 2] ** 4) + 7 * np.sin(x[..., 1]) ** 2, 3)
    # In closed form, for a = 7 and b = 0.1.
    one, two, both = (1 + 0.1 * pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * pi**8 * 8 / 225
    variance = one + two + both
    assert first == pytest.approx(np.array([one, two, 0]) / variance, abs=0.015)
    assert total == pytest.approx(np.array([one + both, two, both]) / variance, abs=0.015)
    assert (margin > 0).all() and (margin < 0.06).all()


def test_one_input_has_all_the_variance_and_with_no_variance_it_has_none():
    x = sobol_samples([Range("a", Kind.NUMBER, 0, 1)], 256, 0)[..., 0]
    assert sobol_indices(x, 0)[:2].ravel() == pytest.approx([1, 1], abs=0.03)
    assert not sobol_indices(x * 0 + 5, 0).any()


def test_ranges_have_the_distributions_that_they_state():
    ranges = [Range("a", Kind.NUMBER, 1, 10, 4), Range("b", Kind.COUNT, 1, 4), Range("c", Kind.NUMBER, 2, 2, 2)]
    triangle, whole, fixed = sobol_samples(ranges, 1024, 0)[:, 0].T
    assert (triangle.mean(), np.mean(triangle < 4)) == pytest.approx((5, 1 / 3), abs=0.01)
    assert np.bincount(whole.astype(int)).tolist() == [0, 256, 256, 256, 256] and set(fixed) == {2}


def test_a_range_may_mix_units(tmp_path):
    price, _ = stated_ranges(study_of(tmp_path, RANGES))
    assert (price.low * KWH_J, price.high * KWH_J) == pytest.approx((0.06, 0.18))


def test_two_costs_that_add_give_the_figures_worked_by_hand(tmp_path):
    study = study_of(tmp_path, RANGES)
    result, cost = risk(study, 64, 0, design=STATION, workers=1), evaluate(study, STATION).cost
    # Each line runs from half to one and a half times its value, uniformly: its variance is value² / 12.
    energy, upkeep = cost["energy"], cost["maintenance"]
    price, maintenance = result.to_dict()["tornado"]
    assert (price["key"], price["total_at_low"]) == (PRICE, pytest.approx(cost["total"] - energy / 2))
    assert maintenance["total_at_high"] == pytest.approx(cost["total"] + upkeep / 2)
    assert result.spread["mean"] == pytest.approx(cost["total"], rel=1e-3)
    assert result.spread["std"] == pytest.approx(np.hypot(energy, upkeep) / 12**0.5, rel=0.03)
    assert result.influences[1].total_order == pytest.approx(upkeep**2 / (energy**2 + upkeep**2), rel=0.3)
    assert result.break_chance == 0 and not result.rule_chances


def test_the_chance_of_breaking_a_rule(uncertain_duty):
    # The two duty units give 6.4 m³/min, which is 5.5 × 1.05 and 10.8 % more.
    assert uncertain_duty.rule_chances["redundancy"] == pytest.approx(1 - 10.8 / 40, abs=1 / 32)


def test_regret_is_against_the_cheapest_candidate_that_keeps_the_rules(uncertain_duty):
    data, path = uncertain_duty.to_dict(), uncertain_duty.study.origin.path
    designs = [candidate["design"] for candidate in data["candidates"]]
    regrets = [[] for _ in designs]
    for sample in data["samples"]:
        study = load_study(path, {"network": None, **sample["inputs"]})
        checked = [evaluate(study, design) for design in designs]
        least = min(each.cost["total"] for each in checked if each.ok)
        for own, each in zip(regrets, checked, strict=True):
            own += [each.cost["total"] - least] if each.ok else []
    assert [each["max_regret"] for each in data["candidates"]] == pytest.approx([max(r, default=None) for r in regrets])
    safe = [max(own) for own in regrets if len(own) == 32]
    assert len(safe) > 1 and data["least_regret"]["break_chance"] == 0
    assert data["least_regret"]["max_regret"] == pytest.approx(min(safe))


def test_the_seed_settles_the_result_whatever_the_workers(uncertain_duty):
    assert risk(uncertain_duty.study, 32, 1, design=STATION, workers=2).to_dict() == uncertain_duty.to_dict()
    assert not np.array_equal(*(sobol_samples(uncertain_duty.ranges, 32, seed) for seed in (1, 2)))


def test_tables_and_the_notebook_view(uncertain_duty):
    samples = uncertain_duty.table()
    assert len(samples) == 32 and samples[f"{PRICE} (/kWh)"].between(0.05, 0.3).all()
    assert list(uncertain_duty.table("sobol")["key"]) == [PRICE, "demand.omission"]
    assert "fixed-3" in uncertain_duty._repr_html_()


def test_with_no_ranges_some_are_assumed_and_it_says_so(tmp_path):
    result = risk(study_of(tmp_path, ""), 4, workers=1)
    bars = {bar["key"]: (bar["low"], bar["likeliest"], bar["high"]) for bar in result.to_dict()["tornado"]}
    assert bars[PRICE] == ("0.084 /kWh", "0.12 /kWh", "0.156 /kWh") and bars["demand.scale"] == (
        "85 %",
        "100 %",
        "115 %",
    )
    assert "ranges are assumed" in result.warnings[0]


def test_the_worked_what_if_can_be_read_in_every_scenario():
    study = load_study(bundled.STUDIES / "machine-plant" / "what-if.toml")
    assert len({variant(study, changes).origin.digest for changes in [{}, *study.scenarios.values()]}) == 6
    assert len(stated_ranges(study)) == 4


def test_a_study_with_no_design_has_no_risk_to_weigh(tmp_path):
    data = risk(study_of(tmp_path, RANGES, **{"rules.max_compressors": 1}), 8, workers=1).to_dict()
    assert (data["status"], data["spread"], data["samples"]) == ("infeasible", None, []) and data["reasons"]


@pytest.mark.parametrize("arguments", [{"samples": 1}, {"samples": 10**9}, {"samples": 8.5}, {"seed": -1}])
def test_bad_settings_are_refused(tmp_path, arguments):
    with pytest.raises(InputError, match="Give a whole number"):
        risk(study_of(tmp_path, RANGES), **arguments)
