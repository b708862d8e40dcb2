"""Seeded studies with two pressures, small enough to search exhaustively, and that search."""

import math
import random
from dataclasses import replace
from itertools import product

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.zones.parts import Parts, offtake_with
from optdesign.study.compressor import Compressor
from optdesign.study.demand import Consumer, Demand, Load
from optdesign.study.design import Design, Zone
from optdesign.study.economics import Economics
from optdesign.study.edits import edited
from optdesign.study.equipment import Dryer, PipeSize, Receiver
from optdesign.study.errors import InputError
from optdesign.study.network import Network, Node, Pipe
from optdesign.study.regulator import Regulator
from optdesign.study.rules import Rules
from optdesign.study.site import Air
from optdesign.study.study import Catalogs, Study
from optdesign.study.units import KWH_J
from optdesign.study.zones import ZoneKeys
from tests.optimisation.exhaustive import all_banks, all_multisets, all_sizings, all_stations, cheapest
from tests.small_studies import by_id, compressor

STEP_PA = 5e4
KINDS = "regulator", "booster", "station", "any"


def two_pressures(seed):
    """By turns, a named zone that must have each kind of supply, and one that the search must find."""
    rng, kind = random.Random(seed), KINDS[seed % 4]
    high_m3_s, low_m3_s = rng.uniform(0.005, 0.04), rng.uniform(0.02, 0.08)
    whole_m3_s, has_pipes = high_m3_s + low_m3_s, rng.random() < 0.5
    high = Consumer(name="laser", node="b" * has_pipes, flow_m3_s=high_m3_s, pressure_pag=8.3e5)
    low = Consumer(
        name="tools", node="a" * has_pipes, count=4, flow_m3_s=low_m3_s / 2, pressure_pag=5.3e5, load_factor=0.5
    )
    low = replace(low, regulated=rng.random() < 0.5)
    if rng.random() < 0.2:
        high = replace(high, flow_m3_s=2 * high_m3_s, load_factor=0.5, event_s=rng.uniform(1, 5), pressure_pag=8e5)
    if kind != "any":
        high, low = (high, replace(low, zone="own")) if kind == "regulator" else (replace(high, zone="own"), low)

    def unit(name, about_m3_s, lowest_pag, highest_pag):
        return replace(compressor(rng, name, about_m3_s), min_pressure_pag=lowest_pag, max_pressure_pag=highest_pag)

    boosters = [
        Compressor(
            id=f"booster {number}",
            kind="reciprocating",
            control=rng.choice(["load/unload", "vsd", "start/stop"]),
            capacity_m3_s=(capacity_m3_s := high_m3_s * times * rng.uniform(0.9, 1.3)),
            inlet_pag=5.5e5,
            pressure_pag=10e5,
            power_w=capacity_m3_s * rng.uniform(0.9e5, 1.4e5),
            max_duty=1.0,
            price=rng.uniform(1e5, 2e5) * capacity_m3_s**0.7,
        )
        for number, times in enumerate((0.7, 1.6))
    ]
    units = [
        unit("low", 1.15 * whole_m3_s, 0, 7.7e5),
        unit("small", 1.5 * high_m3_s, 7.5e5, 10e5),
        unit("large", 1.3 * whole_m3_s, 8e5, 10e5),
    ]
    bore_m = (whole_m3_s / 7 / 6 / 0.785) ** 0.5
    sizes = [
        PipeSize(material="steel", size=str(n), inner_diameter_m=bore_m * k, price_per_m=1500 * bore_m * k**1.2)
        for n, k in enumerate((rng.uniform(0.6, 1.05), 1.6), 1)
    ]
    ends = rng.choice([["sa", "sb"], ["sa", "ab"]]) if kind != "regulator" else rng.choice([["sa", "sb"], ["sb", "ba"]])
    pipes = [Pipe(id=a + b, from_node=a, to_node=b, length_m=rng.uniform(10, 300), material="steel") for a, b in ends]
    dryers = [
        Dryer(id="cold", kind="refrigerated", capacity_m3_s=2.2 * whole_m3_s, price=rng.uniform(6e3, 3e4)),
        Dryer(id="purged", kind="heatless", capacity_m3_s=2.2 * high_m3_s, price=rng.uniform(5e2, 3e3)),
    ]
    regulators = [
        Regulator(
            id="plain", capacity_m3_s=low_m3_s * rng.uniform(1, 2.5), drop_pa=5e4, max_pressure_pag=16e5, price=400
        ),
        Regulator(
            id="controller",
            kind="flow controller",
            capacity_m3_s=3 * whole_m3_s,
            drop_pa=2e4,
            max_pressure_pag=16e5,
            price=3e3,
        ),
    ]
    tanks = [Receiver(id=f"tank {s}", volume_m3=whole_m3_s * s, price=3e3 * (whole_m3_s * s) ** 0.7) for s in (8, 60)]
    spares = int(rng.random() < 0.3)
    return Study(
        name=f"Seed {seed}",
        economics=Economics(
            electricity_price_per_j=rng.choice([0.03, 0.12, 0.3]) / KWH_J,
            life_years=6,
            budget=rng.uniform(4e4, 1.2e5) if rng.random() < 0.2 else None,
        ),
        demand=Demand(
            consumers=(high, low),
            profile=(Load(hours=3000, share=1.0), Load(hours=2000, share=rng.uniform(0.1, 0.7))),
            leakage=0.1,
            reference_pressure_pag=rng.choice([None, 8.5e5]),
        ),
        air=Air(dew_point_k=rng.choice([None, None, 277.0]), dew_point_control=rng.random() < 0.3),
        network=Network(source="s", pipes=tuple(pipes), nodes=tuple(Node(id=n) for n in "abs")) if has_pipes else None,
        rules=Rules(
            spare_compressors=spares,
            hold_time_s=rng.choice([0, 10, 30]),
            ride_through=rng.random() < 0.15,
            pressure_step_pa=STEP_PA,
            max_compressors=2,
            max_dryers=1,
            max_receivers=1,
            max_pressure_zones=2,
        ),
        zones={} if kind == "any" else {"own": ZoneKeys(supplies=(kind,))},
        catalogs=Catalogs(
            compressors=by_id([*units, *boosters]),
            dryers=by_id(dryers),
            receivers=by_id(tanks),
            regulators=by_id(regulators),
            pipes={"steel": {size.size: size for size in sizes}},
        ),
    )


def cheapest_with_zones(study, known):
    """Every design of a zone, each with the best main for it. It shares no code with the optimiser."""
    best = known if study.zones else cheapest(_without_boosters(study), known)
    for supply, consumers in _layouts(study):
        try:
            parts = Parts(study, {"own": Zone(set_pressure_pag=0, supply=supply, consumers=consumers)})
        except InputError:
            continue
        offers = {}
        for zone in _zone_designs(parts, supply, consumers):
            offtakes = () if supply == "station" else (offtake_with(zone.study, zone.design),)
            left = study.economics.budget and study.economics.budget - zone.cost.investment
            offers[offtakes, left] = min(offers.get((offtakes, left), math.inf), zone.cost.total)
        for (offtakes, left), cost in sorted(offers.items(), key=lambda offer: offer[1]):
            main = edited(_without_boosters(parts.main_study(offtakes)), "economics", budget=left)
            best = min(best, cost + cheapest(main, best - cost))
    return best


def _layouts(study):
    if study.zones:
        return [(study.zones["own"].supplies[0], tuple(study.named_zones["own"]))]
    layouts = [("station", ("laser",)), ("booster", ("laser",)), ("station", ("tools",))]
    if study.demand.reference_pressure_pag or not study.demand.consumers[1].regulated:
        layouts += [("regulator", ("tools",)), ("regulator", ("laser", "tools"))]
    return layouts


def _without_boosters(study):
    units = {name: unit for name, unit in study.catalogs.compressors.items() if not unit.inlet_pag}
    return edited(study, "catalogs", compressors=units)


def _zone_designs(parts, supply, consumers):
    needed_pag = max(user.pressure_pag for user in parts.study.demand.consumers if user.name in consumers)
    lowest = math.ceil(needed_pag / STEP_PA)
    settings = [(None, step * STEP_PA) for step in range(lowest, 19)]
    if supply == "regulator":  # no higher than makes up for the allowed drop
        highest = math.ceil(needed_pag / 0.9 / STEP_PA) if parts.has_pipes("own") else lowest
        steps = range(lowest, highest + 1)
        settings = [(step * STEP_PA + drop, step * STEP_PA) for step in steps for drop in (2e4, 5e4)]
    if supply == "booster":  # rated at 6.5 bara, it takes 3.55 to 7.45 barg; and the tools keep 5.3 less the drop
        first = 9 if parts.source("own") == "a" else 10
        settings = [(inlet * STEP_PA, set_pag) for inlet in range(first, 15) for _, set_pag in settings]
    studies = {inlet_pag: parts.zone_study("own", inlet_pag) for inlet_pag, _ in settings}
    for inlet_pag, set_pag in settings:
        study = studies[inlet_pag] = (
            _without_boosters(studies[inlet_pag]) if supply == "station" else studies[inlet_pag]
        )
        if supply == "regulator":
            fit = [name for name, each in study.catalogs.regulators.items() if each.drop_pa == inlet_pag - set_pag]
            study = edited(
                study, "catalogs", compressors={n: u for n, u in study.catalogs.compressors.items() if n in fit}
            )
        dryers = all_banks(study, "dryers", 1) if study.air.dew_point_k else [{}]
        bursts = [user.name for user in study.demand.consumers if user.event_s]
        local = [{}, *({name: tank} for name in bursts for tank in study.catalogs.receivers)]
        for (units, _), dryer, pipes, own_tanks in product(all_stations(study), dryers, all_sizings(study), local):
            bare = Design(
                set_pressure_pag=set_pag, compressors=units, dryers=dryer, pipes=pipes, local_receivers=own_tanks
            )
            for tanks in all_multisets(study.catalogs.receivers, 0, study.rules.max_receivers):
                if (evaluation := Evaluation(study, replace(bare, receivers=tanks))).ok:
                    yield evaluation
                elif {check.rule for check in evaluation.failures} & {
                    "redundancy",
                    "max_pressure",
                    "min_pressure",
                    "velocity",
                    "consumer_pressure",
                    "dryer_capacity",
                }:
                    break
