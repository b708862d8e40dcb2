"""The simulation against the steady model, and its speed: `python -m benchmarks.simulation`."""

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


def main():
    profile = loads(*np.linspace(0.1, 1, 10))
    for name, model in CONTROLS.items():
        worst = worst_difference(station([model], 0.1, volume_m3, profile=profile) for volume_m3 in (0.5, 2, 10))
        print(f"{name}: within {worst:.3%}")
    print(f"200 mixed stations: within {worst_difference(map(seeded_station, range(200))):.3%}")
    for name, units in LOGGED_STATIONS.items():
        week_s, run = timed(units, week(0.2))
        lost = (run["delivered_m3"] - run["drawn_m3"] - run["stored_m3"]) / run["delivered_m3"]
        difference = run["power_kw"] / run["steady_power_kw"] - 1
        print(f"A week, {name}: {difference:+.2%}, {week_s:.2f} s, air off by {lost:.0e}")
    year_s, _ = timed(units, log(np.tile(week(0.2).flows_m3_s, 52)))
    print(f"52 weeks take {year_s / week_s:.0f} times as long as one")


if __name__ == "__main__":
    main()
