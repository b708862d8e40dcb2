"""Choosing compressors: beside the textbook MILP, and from a very large catalog."""

import csv
import os
import random
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import optdesign.optimisation.search  # noqa: F401  (imported before the clock starts, as the peer is)
from benchmarks.textbook import textbook_station
from optdesign import load_study, solve
from optdesign.study.compressor import Compressor
from optdesign.study.demand import Consumer, Demand, Load
from optdesign.study.economics import Economics
from optdesign.study.rules import Rules
from optdesign.study.site import Air
from optdesign.study.study import Catalogs, Study
from optdesign.study.units import CFM_M3_S, HORSEPOWER_W, KWH_J, PSI_PA

MACHINE_PLANT = Path(__file__).parent.parent / "studies" / "machine-plant"
PRICE_FACTORS = {"screw": 1.0, "oil-free screw": 2.0, "reciprocating": 1.3, "centrifugal": 2.0}


def price(motor_w, kind, control):
    return (1500 + 1370 * (motor_w / 1e3) ** 0.783) * PRICE_FACTORS[kind] * (1.25 if control == "vsd" else 1)


def generated_model(rng, name, pressure_pag=7e5, band_pa=1.0):
    motor_w = 1e3 * 7.5 * (250 / 7.5) ** rng.random()
    control, power_w = rng.choice(["load/unload", "load/unload", "vsd"]), 1.15 * motor_w
    capacity_m3_s = power_w / (4.6e5 * (motor_w / 7.5e3) ** -0.07 * rng.uniform(0.95, 1.05))
    share = rng.uniform(0.2, 0.4)
    part_load = {"unloaded_power_w": rng.uniform(0.22, 0.32) * power_w}
    if control == "vsd":
        part_load = {"min_flow_m3_s": share * capacity_m3_s, "min_flow_power_w": (0.05 + 0.95 * share) * power_w}
    return Compressor(
        id=name,
        control=control,
        capacity_m3_s=capacity_m3_s,
        pressure_pag=pressure_pag,
        max_pressure_pag=pressure_pag + band_pa,
        power_w=power_w,
        price=price(motor_w, "screw", control) * rng.uniform(0.9, 1.1),
        **part_load,
    )


def station_study(seed, models, loads):
    """One pressure, no band, no blowdown and no storage rules: all that the textbook model can say."""
    rng = random.Random(seed)
    units = [replace(generated_model(rng, f"model {number}"), blowdown_s=0.0) for number in range(models)]
    shares = [1.0] + [rng.uniform(0.05, 0.95) for _ in range(loads - 1)]
    study = load_study(MACHINE_PLANT)
    tank = replace(next(iter(study.catalogs.receivers.values())), volume_m3=1e5, price=0.0)
    return Study(
        economics=Economics(electricity_price_per_j=0.12 / KWH_J),
        demand=Demand(
            consumers=(Consumer(name="plant", flow_m3_s=rng.uniform(0.3, 0.6), pressure_pag=7e5),),
            profile=tuple(Load(hours=rng.uniform(0.5, 1.5) * 5500 / loads, share=share) for share in shares),
            leakage=0.0,
        ),
        air=Air(filter_drop_pa=0.0),
        rules=Rules(control_band_pa=1.0, hold_time_s=0, capacity_time_s=0, max_cycles_per_hour=1e9, max_receivers=1),
        catalogs=Catalogs(compressors={unit.id: unit for unit in units}, receivers={tank.id: tank}),
    )


def measur_models(path):
    """The plausible rows of DOE MEASUR's generic compressors. Controls that unload count as load/unload."""
    with Path(path).open(newline="") as file:
        for row in csv.DictReader(file):
            if not row["flags"]:
                yield _measur_model(row)


def _measur_model(row):
    kinds = {"screw_oil_injected": "screw", "screw_oil_free": "oil-free screw", "recip": "reciprocating"}
    kind = next((kind for start, kind in kinds.items() if row["compressor_type"].startswith(start)), "centrifugal")
    controls = {"vfd": "vsd", "modulation_no_unload": "modulating"}
    control = "blow-off" if "blowoff" in row["control_type"] else controls.get(row["control_type"], "load/unload")
    motor_w, power_w = float(row["motor_hp"]) * HORSEPOWER_W, float(row["package_power_kw"]) * 1e3
    rated_psig, unloaded = float(row["rated_pressure_psig"]), float(row["no_load_power_unloaded_pct"] or 0) / 100
    return Compressor(
        id=f"row {row['row']}",
        kind=kind,
        control=control,
        motor_power_w=motor_w,
        capacity_m3_s=float(row["rated_capacity_acfm"]) * CFM_M3_S,
        pressure_pag=rated_psig * PSI_PA,
        max_pressure_pag=max(float(row["max_full_flow_pressure_psig"] or 0), rated_psig) * PSI_PA,
        power_w=power_w,
        unloaded_power_w=unloaded * power_w if control == "load/unload" and unloaded else None,
        price=price(motor_w, kind, control),
    )


def timed_solve(study, **settings):
    started = time.perf_counter()
    return solve(study, **settings), time.perf_counter() - started


def rows(seed):
    study = station_study(seed, 36, 6)
    solve(station_study(seed + 1, 3, 2))
    ours, our_s = timed_solve(study)
    cost, bound, their_s = textbook_station(study, 0.001, 600)
    yield (
        "Station, 36 models × 6 loads",
        "Textbook dispatch MILP in HiGHS",
        "Same optimum, 50 times faster",
        f"Cost ratio {ours.cost['total'] / cost:.4f}, its gap {1 - bound / cost:.2%}; "
        f"{their_s / our_s:.0f} times faster",
    )

    study = station_study(seed, 150, 12)
    ours, our_s = timed_solve(study)
    cost, bound, _ = textbook_station(study, 0.001, 20 * our_s)
    theirs = f"its design costs {cost / ours.cost['total']:.3f} times ours, gap {1 - bound / cost:.1%}"
    yield (
        "Station, 150 models × 12 loads",
        "The same, given 20 times our time",
        "We prove 0.1 %, at a cost no higher",
        f"Our gap {ours.gap:.2%}; {theirs if cost < 1e20 else 'it finds no design'}",
    )

    rng = random.Random(seed)
    catalogs = {
        "generated": [generated_model(rng, f"model {n}", rng.choice([7e5, 8.5e5, 1e6]), 1e5) for n in range(1613)]
    }
    if path := os.environ.get("OPTDESIGN_MEASUR"):
        catalogs["MEASUR"] = list(measur_models(path))
    plant = load_study(MACHINE_PLANT)
    for name, units in catalogs.items():
        study = replace(plant, catalogs=replace(plant.catalogs, compressors={unit.id: unit for unit in units}))
        ours, our_s = timed_solve(study, gap=0.01)
        tracemalloc.start()
        solve(study, gap=0.01, time_limit=600)
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield (
            f"The machine plant from {len(units):,} {name} models",
            "",
            "Within 1 % in 60 s, under 2 GB",
            f"Gap {ours.gap:.2%} in {our_s / 60:.2f} of the time and {peak_bytes / 2e9:.2f} of the memory",
        )
