"""Small plants with round numbers. The site is at 1 bar, so 1 m³ of storage gives 1 m³ of free air a bar."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.inputs.studies.loading import load_study
from optdesign.study.compressor import Compressor
from optdesign.study.demand import Consumer, Demand, Load
from optdesign.study.design import Design
from optdesign.study.economics import Economics
from optdesign.study.equipment import Receiver
from optdesign.study.log import Series
from optdesign.study.rules import Rules
from optdesign.study.site import Air, Site
from optdesign.study.study import Catalogs, Study

STUDIES = Path(__file__).parents[3] / "studies"
PLANTS = ("machine-plant", "pharma-plant", "sawmill")


def unit(control="load/unload", capacity_m3_s=0.1, **keys):
    """40 kW for each 0.1 m³/s, at 7 barg."""
    usual = {"id": f"{control} {capacity_m3_s}", "power_w": 4e5 * capacity_m3_s, "max_pressure_pag": 10e5, "price": 1}
    return Compressor(control=control, capacity_m3_s=capacity_m3_s, pressure_pag=7e5, **usual | keys)


CONTROLS = {control: unit(control) for control in ("load/unload", "vsd", "modulating", "start/stop", "blow-off")}
CONTROLS["modulating, then unloading"] = unit("modulating", min_flow_m3_s=0.04, id="unloading")


def station(units, flow_m3_s, volume_m3=2.0, rules=None, need_pag=6e5, dryer=None, **demand):
    """A study without pipes or leaks, and its design: cut-in at 7 barg, with a band of 0.5 bar."""
    consumers = (Consumer(name="user", flow_m3_s=flow_m3_s, pressure_pag=need_pag),)
    study = Study(
        site=Site(pressure_paa=1e5),
        economics=Economics(electricity_price_per_j=0.1 / 3.6e6),
        demand=Demand(**{"consumers": consumers, "leakage": 0.0} | demand),
        air=Air(filter_drop_pa=0.0),
        rules=Rules(**{"control_band_pa": 0.5e5} | (rules or {})),
        catalogs=Catalogs(
            compressors={each.id: each for each in units},
            dryers={dryer.id: dryer} if dryer else {},
            receivers={"tank": Receiver(id="tank", volume_m3=volume_m3, price=1)},
        ),
    )
    design = Design(
        set_pressure_pag=7e5,
        compressors={each.id: units.count(each) for each in units},
        dryers={dryer.id: 1} if dryer else {},
        receivers={"tank": 1} if volume_m3 else {},
    )
    return study, design


def loads(*shares):
    return tuple(Load(name=f"{share:.0%}", hours=100, share=share) for share in shares)


def log(flows_m3_s, step_s=60.0):
    return Series(
        np.full(len(flows_m3_s), step_s), np.array(flows_m3_s, dtype=float), np.arange(len(flows_m3_s)) * step_s
    )


def week(peak_m3_s, seed=1):
    """One-minute readings: two shifts on five days, with a wandering and noisy load."""
    random, hour = np.random.default_rng(seed), np.arange(7 * 1440) / 60
    shift = np.interp(hour % 24, [5.5, 6, 14, 15, 22, 22.5], [0, 0.75, 0.75, 0.5, 0.5, 0]) * (hour < 120)
    wander = np.convolve(random.normal(size=len(hour)), np.ones(30) / 30**0.5, "same")
    share = (0.1 + shift) * (1 + 0.06 * wander + 0.04 * random.normal(size=len(hour)))
    return log(peak_m3_s * share / share.max())


@cache
def plant(name):
    return load_study(STUDIES / name)


def seeded_station(seed):
    """Two to five built-in compressors of any control, at twenty loads up to their capacity."""
    random = np.random.default_rng(seed)
    models = [m for m in plant("sawmill").catalogs.compressors.values() if m.id.endswith("-8")]
    size = models[random.integers(len(models))].capacity_m3_s
    models = [m for m in models if size / 3 <= m.capacity_m3_s <= size]
    models = random.choice(models, 3)
    units = list(random.choice(models, random.integers(2, 6)))
    capacity_m3_s = sum(each.capacity_m3_s for each in units)
    volume_m3 = max(each.capacity_m3_s for each in units) * random.uniform(20, 120)
    return station(units, capacity_m3_s, volume_m3, profile=loads(*np.linspace(0.05, 1, 20)))


def seeded_design(seed, **rules):
    """One of the published plants, with a station that has a spare and just the storage that its hold rule takes."""
    random = np.random.default_rng(seed)
    study = plant(PLANTS[seed % 3])
    study = replace(study, rules=Rules(**rules))
    pipes = {pipe.id: "2" if seed % 3 == 1 else "4" for pipe in study.pipes}
    design = Design(set_pressure_pag=random.uniform(6e5, 8e5), compressors={"screw-4-8": 1}, pipes=pipes)
    design = replace(design, dryers={"heatless-10": 1} if seed % 2 else {})
    sized = Evaluation(study, design)
    load_m3_s = sized.design_m3_s + sized.purge_m3_s
    models = [m for m in study.catalogs.compressors.values() if 0.3 < m.capacity_m3_s / load_m3_s < 1.6]
    models = [m for m in models if not m.inlet_pag and m.pressure_pag < 14e5]
    units = []
    while sum(sorted(each.sustained_m3_s for each in units)[:-1]) < load_m3_s:
        units.append(random.choice(models))
    design = replace(design, compressors={each.id: units.count(each) for each in units})
    held_m3 = float(RULES["hold_time"].least_storage_m3(Evaluation(study, design).station))
    tank = Receiver(id="tank", volume_m3=max(held_m3 - sized.storage_m3, 0.01), price=1)
    return replace(study, catalogs=replace(study.catalogs, receivers={"tank": tank})), replace(
        design, receivers={"tank": 1}
    )
