"""Solve a network in pandapipes. Reads JSON on standard input, and writes pressures and the best warm time."""

import json
import sys
import timeit

import pandapipes
from pandapipes.constants import NORMAL_PRESSURE, NORMAL_TEMPERATURE
from pandapipes.properties.fluids import create_constant_fluid

problem = json.load(sys.stdin)
kelvin, source_barg = problem["temperature_k"], problem["source_paa"] / 1e5 - NORMAL_PRESSURE
ideal_gas = create_constant_fluid(
    "ideal air",
    "gas",
    density=NORMAL_PRESSURE * 1e5 / (problem["gas_constant"] * NORMAL_TEMPERATURE),
    viscosity=problem["viscosity_pa_s"],
    compressibility=1.0,
    der_compressibility=0.0,
    heat_capacity=1005.0,
    molar_mass=28.96,
)
net = pandapipes.create_empty_network(fluid=ideal_gas)
nodes = pandapipes.create_junctions(net, len(problem["draws_kg_s"]), source_barg, kelvin)
pandapipes.create_ext_grid(net, 0, source_barg, kelvin)
pandapipes.create_sinks(net, nodes, problem["draws_kg_s"])
pandapipes.create_pipes_from_parameters(
    net,
    problem["starts"],
    problem["ends"],
    length_km=[length_m / 1e3 for length_m in problem["length_m"]],
    inner_diameter_mm=[diameter_m * 1e3 for diameter_m in problem["diameter_m"]],
    k_mm=problem["roughness_m"] * 1e3,
)


def run():
    pandapipes.pipeflow(net, friction_model="colebrook", use_numba=True, max_iter_hyd=100, max_iter_colebrook=100)


run()
seconds = min(timeit.repeat(run, number=1, repeat=problem["repeats"]))
json.dump({"seconds": seconds, "pressure_paa": ((net.res_junction.p_bar + NORMAL_PRESSURE) * 1e5).tolist()}, sys.stdout)
