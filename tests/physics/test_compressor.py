"""Part-load power. The expected curves were computed with the US Department of Energy's MEASUR 1.2.5."""

import numpy as np
import pytest
from fluids.compressible import isentropic_work_compression, isothermal_work_compression

from optdesign.physics.compressor import Fleet, isentropic_power_w, isothermal_power_w, pressure_factor
from optdesign.study.compressor import CONTROLS, Compressor
from optdesign.study.units import CFM_M3_S, GALLON_M3, PSI_PA

CFM, POWER_W = 473, 85.4e3


def power_share(flow_share, gal_per_cfm=3, band_psi=10, site_psia=14.7, **data):
    """MEASUR's 100 hp compressor at 100 psig."""
    rating = {"capacity_m3_s": CFM * CFM_M3_S, "pressure_pag": 100 * PSI_PA, "power_w": POWER_W}
    curve = Compressor(id="100 hp", price=0, **rating, **data).curve
    fleet = Fleet([curve], 100 * PSI_PA, band_psi * PSI_PA, site_psia * PSI_PA)
    flow_m3_s = np.array(flow_share) * CFM * CFM_M3_S
    return fleet.power_w(np.array(0), flow_m3_s, np.array(gal_per_cfm) * CFM * GALLON_M3) / POWER_W


LOAD_UNLOAD = {"control": "load/unload", "unloaded_power_w": 16.1e3}
MODULATING_TO_HALF = {
    "control": "modulating",
    "min_flow_m3_s": CFM * CFM_M3_S / 2,
    "unloaded_power_w": 16.1e3,
}


@pytest.mark.parametrize(
    ("case", "measur"),
    [
        (LOAD_UNLOAD | {"gal_per_cfm": 1}, (0.584, 0.850, 0.971)),
        (LOAD_UNLOAD, (0.440, 0.730, 0.927)),
        (LOAD_UNLOAD | {"gal_per_cfm": 10}, (0.382, 0.647, 0.884)),
        (LOAD_UNLOAD | {"band_psi": 20}, (0.406, 0.688, 0.920)),
        (LOAD_UNLOAD | {"site_psia": 12.2}, (0.426, 0.713, 0.919)),
        (LOAD_UNLOAD | {"blowdown_s": 90}, (0.532, 0.818, 0.962)),
        (LOAD_UNLOAD | {"kind": "oil-free screw"}, (0.356, 0.608, 0.859)),
        ({"control": "modulating"}, (0.720, 0.825, 0.930)),
        ({"control": "start/stop"}, (0.205, 0.513, 0.822)),
    ],
)
def test_part_load_power_agrees_with_measur(case, measur):
    assert power_share([0.2, 0.5, 0.8], **case) == pytest.approx(measur, abs=0.02)


@pytest.mark.parametrize(
    ("case", "measur"),
    [
        (MODULATING_TO_HALF, (0.436, 0.651, 0.930)),
        (MODULATING_TO_HALF | {"gal_per_cfm": 10}, (0.403, 0.616, 0.930)),
        (LOAD_UNLOAD | {"control": "variable displacement"}, (0.403, 0.639, 0.845)),
        (LOAD_UNLOAD | {"control": "multi-step", "kind": "reciprocating"}, (0.356, 0.524, 0.859)),
        ({"control": "auto-dual", "kind": "centrifugal", "unloaded_power_w": 0.15 * POWER_W}, (0.318, 0.485, 0.820)),
    ],
)
def test_units_that_turn_down_and_then_unload_agree_with_measur(case, measur):
    assert power_share([0.2, 0.4, 0.8], **case) == pytest.approx(measur, abs=0.03)


def test_a_throttled_cycle_agrees_with_the_integral_across_the_band():
    # Flow falls evenly from 1 to 0.5 against 0.25: loaded for 2 ln 3 = 2.197 and at rest for 4, so at a mean flow
    # of 0.705 and a power of 0.897, times 1.028 for the middle of the band.
    expected = (2.197 * 0.897 * 1.028 + 4 * 16.1 / 85.4) / 6.197
    assert power_share(0.25, np.inf, **MODULATING_TO_HALF) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("seed", range(40))
def test_what_the_optimisers_bounds_rest_on(seed):
    rng = np.random.default_rng(seed)
    unit = Compressor(
        id="unit",
        price=0,
        control=CONTROLS[seed % len(CONTROLS)],
        capacity_m3_s=1.0,
        pressure_pag=7e5,
        power_w=4e5,
        min_flow_m3_s=rng.uniform(0.1, 0.9),
        unloaded_power_w=rng.uniform(0, 5e4),
        shutdown_s=rng.choice([np.inf, 15, 300]),
    )
    band_pa, first = rng.uniform(2e4, 2e5), np.array(0)
    fleet, higher = (Fleet([unit.curve], cut_in_pag, band_pa, 1e5) for cut_in_pag in (6e5, 8e5))
    flows_m3_s = rng.uniform(1e-3, 1, 200)
    by_volume_w = fleet.power_w(first, flows_m3_s[:, None], np.append(np.geomspace(0.1, 1e4, 30), np.inf))
    assert np.diff(by_volume_w).max() <= 1e-6

    corners_m3_s = np.union1d(np.maximum(fleet.corners_m3_s, 1e-9), 1e-9)
    chords_w = np.interp(flows_m3_s, corners_m3_s, fleet.power_w(first, corners_m3_s, np.inf))
    assert (by_volume_w[:, -1] >= chords_w * (1 - 1e-9)).all()

    best_j_m3 = (fleet.powers_w / np.maximum(fleet.flows_m3_s, 1e-30)).min()
    rise = pressure_factor(8e5 + band_pa / 2, 6e5, 1e5) - fleet.mid_band_factor
    gain_w = higher.power_w(first, flows_m3_s, np.inf) - by_volume_w[:, -1]
    assert (gain_w >= flows_m3_s * best_j_m3 * rise * (1 - 1e-9)).all()


@pytest.mark.parametrize("case", [LOAD_UNLOAD, {"control": "start/stop"}, {"control": "vsd"}])
def test_a_unit_that_is_flat_out_stays_at_cut_in(case):
    assert power_share(1.0, **case) == pytest.approx(1.0)


@pytest.mark.parametrize("case", [LOAD_UNLOAD, MODULATING_TO_HALF, {"control": "vsd"}, {"control": "blow-off"}])
def test_more_storage_never_takes_more_power(case):
    shares = power_share(np.linspace(0.01, 1, 50)[:, None], np.geomspace(0.01, 100, 30), **case)
    assert np.diff(shares, axis=1).max() <= 1e-12


def test_ideal_powers_agree_with_fluids():
    moles_s = 0.9e5 * 0.25 / (8.314462618 * 300)
    isentropic = isentropic_work_compression(T1=300, k=1.4, P1=0.9e5, P2=8.9e5, eta=1)
    assert isentropic_power_w(0.25, 8e5, 0.9e5) == pytest.approx(moles_s * isentropic)
    isothermal = isothermal_work_compression(P1=0.9e5, P2=8.9e5, T=300)
    assert isothermal_power_w(0.25, 8e5, 0.9e5) == pytest.approx(moles_s * isothermal)
