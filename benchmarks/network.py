"""One solution of a network, beside pandapipes."""

import json
import os
import subprocess
import timeit
from pathlib import Path

import numpy as np

from optdesign.physics.air import GAS_CONSTANT_J_KG_K, viscosity_pa_s
from optdesign.physics.network import Topology, solve_network
from optdesign.physics.pipe import Resistance

KELVIN, SOURCE_PAA, ROUGHNESS_M = 293.15, 8e5, 45e-6
# Pipes, the side of the grid (none for a ring), and how many times faster we mean to be.
CASES = ((5, None, 10), (180, 10, 5), (2_000, 32, 2), (20_000, 100, 2))


def problem(rng, pipes, side):
    """Pipes taper away from the source, each sized for about 5 m/s."""
    ends = [(node, (node + 1) % pipes) for node in range(pipes)]
    if side:
        ends = [(row * side + n, row * side + n + 1) for row in range(side) for n in range(side - 1)]
        ends += [(node, node + side) for node in range(side * side - side)]
    starts, ends = np.array(ends).T
    nodes, side = ends.max() + 1, side or pipes
    steps = 1 + np.minimum(starts, ends) // side + np.minimum(starts, ends) % side
    beyond = np.array([np.mean(steps >= step) / np.sum(steps == step) for step in range(1, steps.max() + 1)])
    diameter_m = np.sqrt(nodes * 0.03 * beyond[steps - 1] / 40) * rng.uniform(0.8, 1.25, len(starts))
    return {
        "starts": starts.tolist(),
        "ends": ends.tolist(),
        "draws_kg_s": rng.uniform(0.01, 0.05, nodes).tolist(),
        "length_m": rng.uniform(5, 25, len(starts)).tolist(),
        "diameter_m": diameter_m.tolist(),
        "roughness_m": ROUGHNESS_M,
        "temperature_k": KELVIN,
        "source_paa": SOURCE_PAA,
        "gas_constant": GAS_CONSTANT_J_KG_K,
        "viscosity_pa_s": viscosity_pa_s(KELVIN),
        "repeats": 30 if pipes < 1000 else 5,
    }


def ours(case):
    """The time includes building the topology, as the peer's includes building its own tables."""
    diameter_m, length_m, draws = (np.array(case[key]) for key in ("diameter_m", "length_m", "draws_kg_s"))

    def run():
        topology = Topology(len(draws), case["starts"], case["ends"])
        resistance = Resistance.of(diameter_m, np.full_like(diameter_m, ROUGHNESS_M), length_m, KELVIN)
        return np.sqrt(solve_network(topology, resistance, draws, SOURCE_PAA**2, 1e10).potential_pa2)

    return run(), min(timeit.repeat(run, number=1, repeat=case["repeats"]))


def rows(seed):
    for pipes, side, times in CASES:
        case = problem(np.random.default_rng(seed), pipes, side)
        command = [os.environ["OPTDESIGN_PEERS"], Path(__file__).parent / "peers" / "pandapipes_flow.py"]
        peer = json.loads(
            subprocess.run(command, input=json.dumps(case), text=True, stdout=subprocess.PIPE, check=True).stdout
        )
        pressure_paa, seconds = ours(case)
        difference = np.abs(
            (SOURCE_PAA - pressure_paa[1:]) / (SOURCE_PAA - np.array(peer["pressure_paa"][1:])) - 1
        ).max()
        yield (
            f"One network solution, {len(case['starts']):,} pipes",
            "pandapipes with numba, warm, as ideal gas",
            f"Drops within 0.5 %; {times} times faster",
            f"Within {difference:.2%}; {peer['seconds'] / seconds:.1f} times faster",
        )
