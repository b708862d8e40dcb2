"""The simulation against the steady model, and how its time grows."""

import time

import numpy as np

from optdesign.evaluation.simulation import simulate
from tests.evaluation.simulation.plants import CONTROLS, loads, log, seeded_station, station, unit, week

LOGGED_STATIONS = {
    "3 load/unload": [unit()] * 3,
    "3 variable-speed": [unit("vsd")] * 3,
    "2 load/unload, 1 variable-speed": [unit(), unit(), unit("vsd", 0.12)],
    "5 unlike units": [*(unit(capacity_m3_s=size) for size in (0.1, 0.08, 0.05)), unit("vsd", 0.06), unit("vsd", 0.03)],
}


def worst_difference(cases):
    tables = [simulate(*case).runs for case in cases]
    return max((runs.power_kw / runs.steady_power_kw - 1).abs().max() for runs in tables)


def timed(units, series):
    started = time.perf_counter()
    result = simulate(*station(units, 0.2, 6, series=series)).to_dict()
    return time.perf_counter() - started, result["runs"][0]


def rows(seed):
    beside, profile = "The evaluator's mean power", loads(*np.linspace(0.1, 1, 10))
    singles = (station([model], 0.1, m3, profile=profile) for model in CONTROLS.values() for m3 in (0.5, 2, 10))
    yield (
        "Simulation, each control type, 10–100 % load",
        beside,
        "Within 2 %",
        f"Within {worst_difference(singles):.2%}",
    )
    mixed = map(seeded_station, range(200 * seed, 200 * seed + 200))
    yield "Simulation, 200 mixed stations", beside, "", f"Within {worst_difference(mixed):.2%}"
    weeks = [timed(units, week(0.2)) for units in LOGGED_STATIONS.values()]
    differences = [run["power_kw"] / run["steady_power_kw"] - 1 for _, run in weeks]
    year_s, _ = timed([*LOGGED_STATIONS.values()][-1], log(np.tile(week(0.2).flows_m3_s, 52)))
    measured = (
        f"{min(differences):+.1%} to {max(differences):+.1%}; 52 weeks take {year_s / weeks[-1][0]:.0f} times as long"
    )
    yield "Simulation, a week of one-minute data, 4 stations", beside, "", measured
