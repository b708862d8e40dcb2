"""Part-load power. The expected curves were computed with the US Department of Energy's MEASUR 1.2.5."""

import numpy as np
import pytest
from fluids.compressible import isentropic_work_compression, isothermal_work_compression

from optdesign.physics.compressor import Fleet, isentropic_power_w, isothermal_power_w
from optdesign.study.compressor import Compressor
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


def test_modulating_with_unloading_agrees_with_measur_above_its_unloading_point_and_is_no_lower_below():
    assert power_share([0.5, 0.8], **MODULATING_TO_HALF) == pytest.approx([0.825, 0.930], abs=0.02)
    assert -0.02 < power_share(0.2, **MODULATING_TO_HALF) - 0.436 < 0.07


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
