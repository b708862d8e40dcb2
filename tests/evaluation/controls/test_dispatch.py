import random
from itertools import product

import numpy as np
import pytest

from optdesign.evaluation.controls.dispatch import least_power
from optdesign.physics.compressor import Curve, Fleet
from optdesign.study.demand import Load
from tests.evaluation.workshop import bracket, evaluated
from tests.small_studies import compressor


def at(flow_m3_s, compressors):
    return evaluated({"compressors": compressors}).run_at(np.array([flow_m3_s]))


def test_the_more_efficient_fixed_unit_carries_the_base_and_the_vsd_trims():
    run = at(0.1, {"vsd": 1, "fixed": 1})
    assert run.unit_flow_m3_s[0] == pytest.approx([0.04, 0.06])
    assert run.power_w == pytest.approx(16e3 + 21e3)
    assert run.cycle_rate_hz == 0


def test_while_the_trim_cycles_every_unit_works_at_the_middle_of_the_band():
    run = at(0.09, {"fixed": 2})
    assert run.power_w == pytest.approx(1.5 * 21e3 * bracket(7.35) / bracket(7) + 0.5 * 6e3)
    assert run.cycle_rate_hz == pytest.approx(0.06 / (4 * 5 * 0.7))


def test_like_variable_speed_units_share_a_load_that_would_leave_one_below_its_range():
    run = at(0.11, {"vsd": 2})
    assert run.unit_flow_m3_s[0] == pytest.approx([0.055, 0.055])
    assert run.power_w == pytest.approx(44e3)


def test_nothing_runs_without_flow_and_all_run_when_overloaded():
    assert at(0.0, {"fixed": 2}).power_w == 0
    run = at(0.5, {"fixed": 2})
    assert (run.overloaded[0], run.power_w[0]) == (True, pytest.approx(42e3))


def test_rows_of_no_hours_or_no_flow_cost_nothing():
    profile = (Load(hours=0, share=1.0), Load(hours=500, share=0.0), Load(hours=1000, share=0.5))
    evaluation = evaluated(demand={"profile": profile})
    assert evaluation.yearly(evaluation.operation.power_w)[0] == pytest.approx(20e3 * 1000 * 3600)


@pytest.mark.parametrize("seed", range(20))
def test_no_assignment_of_roles_uses_less_power(seed):
    rng = random.Random(seed)
    fleet = Fleet([compressor(rng, "", rng.uniform(0.05, 0.3)).curve for _ in range(4)], 7e5, 7e4, 1e5)
    flow_m3_s, best_w = rng.uniform(0.01, 1) * fleet.capacity_m3_s.sum(), np.inf
    for trim, running in product(range(4), product([0, 1], repeat=4)):
        rest = np.array(flow_m3_s - fleet.capacity_m3_s @ running)
        if not running[trim] and 0 < rest <= fleet.capacity_m3_s[trim]:
            raised = fleet.mid_band_factor if rest < fleet.min_flow_m3_s[trim] else 1
            best_w = min(best_w, fleet.full_power_w @ running * raised + fleet.power_w(np.array(trim), rest, 3.0))
    assert least_power(fleet, np.arange(4)[None], np.array([flow_m3_s]), np.array([3.0]))[0] == pytest.approx(best_w)


def test_more_storage_never_takes_more_power():
    fleet = Fleet([Curve((0.1,), (40e3,), 7e5, 10e3, 40), Curve((0.05,), (22e3,), 7e5, 6e3, 40)], 7e5, 7e4, 1e5)
    volumes_m3 = np.geomspace(0.01, 100, 30)
    power_w, _ = least_power(fleet, np.tile([0, 1], (30, 1)), np.linspace(0.005, 0.145, 20), volumes_m3)
    assert (np.diff(power_w, axis=0) <= 0).all()
    assert (power_w[-1] < 0.95 * power_w[0]).any()
