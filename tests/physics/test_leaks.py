import pytest
from fluids.safety_valve import API520_A_g
from scipy.integrate import solve_ivp

from optdesign.physics.leaks import decay_leak_m3_s, orifice_flow_kg_s, timed_leak_m3_s


@pytest.mark.parametrize("pressure_pag", [0.1e5, 0.5e5, 0.9e5, 3e5, 13e5])
def test_orifice_flow_agrees_with_api_520_whether_choked_or_not(pressure_pag):
    flow_kg_s = orifice_flow_kg_s(0.003, 0.61, pressure_pag, 293.15, 101_325)
    area_m2 = API520_A_g(flow_kg_s, 293.15, 1, 28.965, 1.4, pressure_pag + 101_325, 101_325, Kd=0.61)
    assert area_m2 == pytest.approx(7.0686e-6, rel=2e-3)


def test_a_decay_test_recovers_the_flow_of_the_hole_that_caused_it():
    def leak_m3_s(pressure_pag):
        return orifice_flow_kg_s(0.003, 0.8, pressure_pag, 293.15, 1e5) / 1.18837

    fall = solve_ivp(lambda _, p: [-leak_m3_s(p[0]) * 1e5 / 2.0], (0, 200), [7e5], rtol=1e-9)
    assert decay_leak_m3_s(2.0, 7e5, fall.y[0, -1], 200, 1e5) == pytest.approx(leak_m3_s(7e5))


def test_a_compressor_loaded_a_fifth_of_the_time_leaks_a_fifth_of_its_capacity():
    assert timed_leak_m3_s(0.5, 12, 48) == pytest.approx(0.1)
