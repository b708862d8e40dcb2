import math
import random

import fluids
import numpy as np
import pytest

from optdesign.physics import network
from optdesign.physics.air import GAS_CONSTANT_J_KG_K, column_factor, viscosity_pa_s
from optdesign.physics.network import Topology, friction_flows, solve_network
from optdesign.physics.pipe import Resistance

KELVIN, SOURCE_PAA, AMBIENT_PAA = 293.15, 8e5, 1e5


def solved(ends, draws, diameter=0.05, length=100.0, roughness=45e-6, shut=-1):
    topology = Topology(len(draws), *zip(*ends, strict=True), shut=shut)
    diameter, length, roughness = (np.broadcast_to(value, len(ends)) for value in (diameter, length, roughness))
    resistance = Resistance.of(diameter, roughness, length, KELVIN)
    return solve_network(topology, resistance, np.array(draws, dtype=float), SOURCE_PAA**2, AMBIENT_PAA**2)


def grid(side):
    across = [(row * side + n, row * side + n + 1) for row in range(side) for n in range(side - 1)]
    return across + [(node, node + side) for node in range(side * side - side)]


@pytest.mark.parametrize(("seed", "side"), [(0, 2), (1, 3), (2, 5), (3, 6), (4, 13)])
def test_a_mesh_conserves_mass_and_every_pipe_agrees_with_fluids(seed, side):
    rng = random.Random(seed)
    ends = [pair[:: rng.choice([1, -1])] for pair in grid(side)]
    draws = [0.0] + [rng.uniform(0, 0.5) / side**2 for _ in range(side * side - 1)]
    diameters = [rng.uniform(0.03, 0.08) for _ in ends]
    flow = solved(ends, draws, np.array(diameters))
    pressure, balance, compared = np.sqrt(flow.potential_pa2), -np.array(draws), 0
    for (start, end), kg_s, diameter in zip(ends, flow.flow_kg_s, diameters, strict=True):
        balance[[start, end]] += -kg_s, kg_s
        reynolds = 4 * abs(kg_s) / (math.pi * diameter * viscosity_pa_s(KELVIN))
        if reynolds > 4000:
            high, low = pressure[[start, end] if kg_s > 0 else [end, start]]
            factor = fluids.friction.Colebrook(reynolds, 45e-6 / diameter)
            density = high / (GAS_CONSTANT_J_KG_K * KELVIN)
            passed = fluids.isothermal_gas(density, factor, P1=high, P2=low, L=100.0, D=diameter)
            assert abs(kg_s) == pytest.approx(passed, rel=1e-5)
            compared += 1
    assert compared >= 3
    assert balance[1:] == pytest.approx(0, abs=1e-12)


def test_the_sparse_and_the_dense_method_agree(monkeypatch):
    draws = [0.0] + [0.01] * 24
    dense = solved(grid(5), draws)
    monkeypatch.setattr(network, "_DENSE_LOOPS", 0)
    assert solved(grid(5), draws).flow_kg_s == pytest.approx(dense.flow_kg_s, abs=1e-10)


def test_laminar_parallel_pipes_share_as_the_fourth_power_of_their_bores():
    flow = solved([(0, 1), (0, 1)], [0, 1.7e-4], diameter=np.array([0.02, 0.04]))
    assert flow.flow_kg_s == pytest.approx([1e-5, 1.6e-4])


def test_a_ring_without_flow_and_a_dead_end_stay_at_the_source_pressure():
    flow = solved([(0, 1), (1, 2), (2, 0), (2, 3)], [0.2, 0, 0, 0])
    assert not flow.flow_kg_s.any()
    assert np.sqrt(flow.potential_pa2) == pytest.approx(SOURCE_PAA)


@pytest.mark.parametrize("dense_loops", [0, 100])
def test_a_millimetre_of_smooth_wide_pipe_joins_its_ends(monkeypatch, dense_loops):
    monkeypatch.setattr(network, "_DENSE_LOOPS", dense_loops)
    ends = [(0, 1), (0, 2), (1, 2), (1, 2)]
    flow = solved(ends, [0, 0.2, 0], np.array([0.05, 0.05, 0.3, 0.3]), np.array([100, 100, 1e-3, 1e-3]), 0.0)
    assert flow.flow_kg_s == pytest.approx([0.1, 0.1, -0.05, -0.05], rel=1e-5)


def test_a_shut_pipe_sends_the_flow_the_long_way_round():
    assert solved([(0, 1), (1, 2), (2, 0)], [0, 0.1, 0], shut=0).flow_kg_s == pytest.approx([0, -0.1, -0.1])


@pytest.mark.parametrize("ends", [[(0, 1), (1, 2)], [(0, 1), (1, 2), (0, 2)]])
def test_a_choked_pipe_is_flagged_and_no_pressure_is_below_the_atmosphere(ends):
    flow = solved(ends, [0, 0, 1.0], diameter=0.01)
    assert flow.choked[0] or flow.choked[-1]
    assert flow.potential_pa2.min() == AMBIENT_PAA**2


def test_a_short_pipe_chokes_at_the_speed_of_sound_with_pressure_to_spare():
    sonic_kg_s = SOURCE_PAA * math.pi / 4 * 0.01**2 / math.sqrt(GAS_CONSTANT_J_KG_K * KELVIN)
    assert solved([(0, 1)], [0, 1.05 * sonic_kg_s], 0.01, 1e-3).choked.all()
    assert not solved([(0, 1)], [0, 0.5 * sonic_kg_s], 0.01, 1e-3).choked.any()


def test_still_air_loses_its_own_weight_with_height():
    weight_pa = SOURCE_PAA / (GAS_CONSTANT_J_KG_K * KELVIN) * 9.80665 * 10
    above_paa = SOURCE_PAA / np.sqrt(column_factor(np.array(10.0), KELVIN))
    assert SOURCE_PAA - above_paa == pytest.approx(weight_pa, rel=1e-3)


def test_many_sizings_at_once_equal_each_alone():
    topology, draws = Topology(9, *zip(*grid(3), strict=True)), np.full(9, 0.02)
    diameters = np.random.default_rng(0).uniform(0.02, 0.1, (5, 12))
    resistance = Resistance.of(diameters, np.full((5, 12), 45e-6), np.full((5, 12), 50.0), KELVIN)
    alone = [friction_flows(topology, resistance[row], draws) for row in range(5)]
    assert friction_flows(topology, resistance, draws) == pytest.approx(np.array(alone), abs=1e-9)
