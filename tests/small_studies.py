"""Seeded studies that are small enough to search exhaustively."""

import random
from dataclasses import replace

from optdesign.study.compressor import Compressor
from optdesign.study.demand import Consumer, Demand, Load
from optdesign.study.design import Design
from optdesign.study.economics import Economics
from optdesign.study.equipment import Dryer, Filter, PipeSize, Receiver
from optdesign.study.fields import Amount
from optdesign.study.network import Network, Node, Pipe
from optdesign.study.rules import Rules
from optdesign.study.site import Air, Purity, Site
from optdesign.study.study import Catalogs, Study
from optdesign.study.units import KWH_J, Kind

SHAPES = {
    "station": [],
    "line": ["sa", "ab"],
    "tree": ["sa", "ab", "ac"],
    "ring": ["sa", "ab", "bs"],
    "fed ring": ["sa", "ab", "bc", "ca"],
    "ring with a branch": ["sa", "ab", "bs", "bc"],
    "twin": ["sa", "sa", "ab"],
    "two rings": ["sa", "ab", "bs", "bc", "ca"],
}


def by_id(items):
    return {item.id: item for item in items}


def basic(seed):
    """Trees and rings, with and without dryers. The limits vary so that each rule binds now and then."""
    rng = random.Random(seed)
    shape = SHAPES[rng.choice(list(SHAPES))]
    nodes = sorted(set("s" + "".join(shape)))
    users = tuple(
        Consumer(
            name=f"user {number}",
            node=node if shape else "",
            count=rng.randint(1, 3),
            flow_m3_s=rng.uniform(0.01, 0.05),
            pressure_pag=rng.choice([5.5e5, 5.9e5, 6e5]),
            load_factor=rng.choice([1.0, 0.7, 0.4]),
        )
        for number, node in enumerate(rng.choices(nodes, k=2) + nodes[:1])
    )
    flow_m3_s = sum(user.mean_m3_s for user in users)
    shares = (1.0, rng.uniform(0.4, 0.8), rng.uniform(0.0, 0.3))
    velocity_m_s = rng.choice([6, 6, 12, 30])
    bore_m = (flow_m3_s / 7 / velocity_m_s / 0.785) ** 0.5
    pipes = tuple(
        Pipe(
            id=f"pipe {number}",
            from_node=start,
            to_node=end,
            length_m=rng.uniform(5, 200),
            material="steel",
            fittings_diameters=rng.choice([None, 120]),
            group=rng.choice([None, None, None, "main"]),
        )
        for number, (start, end) in enumerate(shape)
    )
    network = Network(
        source="s",
        pipes=pipes,
        nodes=tuple(Node(id=node, elevation_m=rng.choice([0, 0, rng.uniform(-40, 40)])) for node in nodes),
        loops="free" if len(shape) == 3 and rng.random() < 0.4 else "uniform",
    )
    sizes = [
        PipeSize(material="steel", size=str(n), inner_diameter_m=bore_m * k, price_per_m=2000 * bore_m * k**1.2)
        for n, k in enumerate((rng.uniform(0.5, 0.8), rng.uniform(0.9, 1.2), rng.uniform(1.4, 2.0)), 1)
    ]
    dryers = [
        Dryer(
            id=f"dryer {number}",
            kind=kind,
            capacity_m3_s=flow_m3_s * rng.uniform(0.9, 2.4),
            stated_drop_pa=rng.choice([1e4, 2e4]),
            price=rng.uniform(2e3, 6e3) if kind == "heatless" else rng.uniform(6e3, 3e4),
        )
        for number, kind in enumerate(rng.choices(["refrigerated", "refrigerated", "heatless", "heated"], k=2))
    ]
    receivers = [
        Receiver(id=f"tank {n}", volume_m3=flow_m3_s * seconds, price=3e3 * (flow_m3_s * seconds) ** 0.7, **rating)
        for n, seconds, rating in (
            (1, rng.uniform(5, 20), {}),
            (2, rng.uniform(30, 90), {"max_pressure_pag": rng.choice([7.2e5, 11e5])}),
        )
    ]
    spares = rng.choice([0, 1, 1])
    return Study(
        name=f"Seed {seed}",
        site=Site(pressure_paa=rng.choice([101_325, 90e3]), temperature_k=rng.choice([293.15, 305])),
        economics=Economics(electricity_price_per_j=rng.choice([0.03, 0.12, 0.3]) / KWH_J, life_years=10),
        demand=Demand(consumers=users, profile=tuple(Load(hours=rng.uniform(200, 2800), share=s) for s in shares)),
        air=Air(dew_point_k=rng.choice([None, 277.0])),
        network=network if shape else None,
        rules=Rules(
            max_velocity_m_s=velocity_m_s,
            max_pressure_drop=rng.choice(
                [Amount(0.1, Kind.RATIO), Amount(0.02, Kind.RATIO), Amount(2e4, Kind.PRESSURE_DIFFERENCE)]
            ),
            spare_compressors=spares,
            hold_time_s=rng.choice([0, 10, 30]),
            hold_flow=rng.choice(["largest compressor", Amount(0.5, Kind.RATIO)]),
            max_cycles_per_hour=rng.choice([40, 120]),
            pressure_step_pa=rng.choice([2e4, 2.5e4]),
            max_compressors=3 if spares else rng.choice([2, 3]),
            max_receivers=2,
        ),
        catalogs=Catalogs(
            compressors=by_id(compressor(rng, f"unit {n}", flow_m3_s * k) for n, k in enumerate((0.35, 0.7, 1.3))),
            dryers=by_id(dryers),
            receivers=by_id(receivers),
            pipes={"steel": {size.size: size for size in sizes}},
        ),
    )


def compressor(rng, name, about_m3_s):
    control = rng.choice(["load/unload", "vsd", "modulating", "start/stop", "blow-off", "load/unload", "vsd"])
    capacity_m3_s = about_m3_s * rng.uniform(0.85, 1.3)
    power_w = capacity_m3_s * rng.uniform(3.5e5, 4.2e5)
    bowed = ((0.6 * capacity_m3_s, rng.uniform(0.55, 0.66) * power_w),) if control == "vsd" else ()
    return Compressor(
        id=name,
        control=control,
        capacity_m3_s=capacity_m3_s,
        pressure_pag=7e5,
        min_pressure_pag=rng.choice([0, 0, 0, 6.4e5]),
        max_pressure_pag=rng.choice([7.3e5, 7.6e5, 7.6e5]),
        power_w=power_w,
        min_flow_m3_s=0.3 * capacity_m3_s if control == "vsd" else None,
        part_load=bowed,
        price=15 * power_w**0.7 * rng.uniform(0.8, 1.2) * (1.4 if control == "vsd" else 1),
    )


def whole_system(seed):
    """With some of: existing equipment, a budget, ride-through, a local receiver, ring outage and filters."""
    study, rng = basic(seed), random.Random(-seed - 1)
    users, catalogs = study.demand.consumers, study.catalogs
    if rng.random() < 0.4:
        burst = replace(users[0], count=1, load_factor=0.15, event_s=rng.uniform(2, 15), pressure_pag=5e5)
        users = (replace(burst, flow_m3_s=2 * burst.flow_m3_s), *users[1:])
    rules = replace(study.rules, ride_through=rng.random() < 0.4, ring_outage=rng.random() < 0.5)
    air = replace(study.air, dew_point_control=rng.random() < 0.5)
    if rng.random() < 0.25:
        air, flow_m3_s = replace(air, dew_point_k=None, quality=Purity(3, None, None)), sum(u.mean_m3_s for u in users)
        filters = [
            Filter(id="small", capacity_m3_s=flow_m3_s * 1.2, stated_drop_pa=2e4, price=300),
            Filter(id="large", capacity_m3_s=flow_m3_s * 3, stated_drop_pa=5e3, price=rng.uniform(500, 6000)),
        ]
        catalogs = replace(catalogs, filters=by_id(filters))
    economics, existing = study.economics, None
    if rng.random() < 0.6:
        existing = Design(
            set_pressure_pag=6.55e5,
            compressors={rng.choice(list(catalogs.compressors)): rng.randint(1, 2)},
            dryers={"dryer 0": 1} if air.dew_point_k and rng.random() < 0.6 else {},
            receivers={rng.choice(list(catalogs.receivers)): 1},
            pipes={pipe.id: rng.choice("123") for pipe in study.pipes},
        )
    if rng.random() < 0.3:
        economics = replace(economics, budget=rng.uniform(4e4, 1.6e5))
    users = (*users[:-1], replace(users[-1], regulated=rng.random() < 0.6))
    demand = replace(study.demand, consumers=users, leakage=0.15)
    return replace(
        study, demand=demand, rules=rules, air=air, catalogs=catalogs, economics=economics, existing=existing
    )


def life_cycle(seed):
    """With growth, service lives, time-of-use prices, a demand charge, heat recovery and a carbon price."""
    study, rng = whole_system(seed) if seed % 3 == 0 else basic(seed), random.Random(seed + 10**6)
    economics = replace(
        study.economics,
        life_years=8,
        electricity_escalation=rng.choice([0, 0.03]),
        demand_charge_per_w_year=rng.choice([0, 0.15]),
        heat_recovery=rng.choice([0, 0.6]),
        heat_price_per_j=0.02 / KWH_J,
        co2_kg_per_j=0.4 / KWH_J,
        carbon_price_per_kg=rng.choice([0, 0.08]),
        compressor_life_years=rng.choice([None, 5, 12]),
        dryer_life_years=rng.choice([None, 6]),
        receiver_life_years=rng.choice([None, 25]),
        pipe_life_years=rng.choice([None, 30]),
        existing_age_years=rng.choice([0, 4]),
    )
    peak, *rest = study.demand.profile
    growth = rng.choice([-0.02, 0.04, 0.06, 0.09])
    shrunk = 1 / (1 + max(growth, 0)) ** 7
    demand = replace(
        study.demand,
        growth=growth,
        profile=(replace(peak, electricity_price_per_j=0.25 / KWH_J), *rest),
        consumers=tuple(replace(user, flow_m3_s=user.flow_m3_s * shrunk) for user in study.demand.consumers),
    )
    return replace(study, economics=economics, demand=demand)


def everything(seed):
    """Owned copies, worn or not, with warranties, service lives and growth together, and up to two bursts."""
    study, rng = life_cycle(seed), random.Random(seed + 2 * 10**6)
    units = [
        replace(unit, warranty_years=rng.choice([0, 3, 7]), maintenance=rng.choice([None, 0.12 * unit.price]))
        for unit in study.catalogs.compressors.values()
    ]
    existing = Design(
        set_pressure_pag=6.55e5,
        compressors={unit.id: rng.randint(1, 3) for unit in rng.sample(units, rng.randint(1, 2))},
        receivers={"tank 1": rng.randint(1, 2)},
        pipes={pipe.id: rng.choice("123") for pipe in study.pipes},
    )
    users = list(study.demand.consumers)
    for place in range(2 if seed % 4 == 0 and len(study.pipes) < 4 else 0):
        users[place] = replace(users[place], count=1, load_factor=0.2, event_s=rng.uniform(1, 8), pressure_pag=5e5)
    life = rng.choice([5, 8, 12])
    return replace(
        study,
        existing=existing,
        economics=replace(study.economics, compressor_life_years=life, existing_age_years=rng.choice([0, life - 1])),
        demand=replace(study.demand, growth=abs(study.demand.growth), consumers=tuple(users)),
        catalogs=replace(study.catalogs, compressors=by_id(units)),
    )


def practical(seed):
    """With the practical criteria and costs, a hot day, pistons on tanks, and owned rows that are not for sale."""
    study, rng = (basic, whole_system, life_cycle)[seed % 3](seed), random.Random(seed + 3 * 10**6)
    rules = replace(
        study.rules,
        capacity_margin=rng.choice([0, 0.05, 0.15]),
        max_compressor_models=rng.choice([None, 1, 1, 2]),
        spare_dryers=rng.choice([0, 0, 1]),
        spare_filters=rng.choice([0, 1]),
        tool_run_time_s=rng.choice([None, 60, 400]),
        count_pipe_storage=rng.random() < 0.5,
    )
    economics = replace(
        study.economics, installation_per_compressor=rng.choice([0, 8e3]), controller_price=rng.choice([0, 2e4])
    )
    units, tank_m3 = [], study.catalogs.receivers["tank 1"].volume_m3
    for unit in study.catalogs.compressors.values():
        if unit.control in ("start/stop", "load/unload") and rng.random() < 0.6:
            larger = replace(unit.scaled(1.4, 1.4), price=0.7 * unit.price)
            unit = replace(larger, max_duty=0.7, tank_m3=rng.choice([0, 2]) * tank_m3)
        units.append(unit)
    catalogs = replace(study.catalogs, compressors=by_id(units))
    for table in ("compressors", "dryers", "receivers") if study.existing else ():
        items = getattr(catalogs, table)
        owned = {name: replace(items[name], for_sale=rng.random() < 0.5) for name in getattr(study.existing, table)}
        catalogs = replace(catalogs, **{table: items | owned})
    site = replace(study.site, max_temperature_k=rng.choice([None, 308.0]), humidity=0.4)
    tool = replace(study.demand.consumers[1], count=1, load_factor=0.25)
    users = list(study.demand.consumers)
    users[1] = replace(tool, flow_m3_s=users[1].mean_m3_s / 0.25)
    demand = replace(study.demand, consumers=tuple(users))
    if len(study.pipes) > 1 and not study.existing and rng.random() < 0.4:  # half built, in a size no longer sold
        steel = dict(catalogs.pipes["steel"])
        old = rng.choice(list(steel))
        catalogs = replace(catalogs, pipes={"steel": steel | {old: replace(steel[old], for_sale=False)}})
        built = {pipe.id: old for pipe in study.pipes[:-1]}
        study = replace(study, existing=Design(set_pressure_pag=6.55e5, compressors={"unit 0": 1}, pipes=built))
    return replace(study, rules=rules, economics=economics, catalogs=catalogs, site=site, demand=demand)


def controls(seed):
    """With units that turn down and then unload, shutdown timers, and a light load at which the timers run out."""
    study, rng = (basic, basic, whole_system, life_cycle)[seed % 4](seed), random.Random(seed + 4 * 10**6)
    units = []
    for unit in study.catalogs.compressors.values():
        control = rng.choice(["modulating", "variable displacement", "multi-step", "auto-dual", "load/unload"])
        changed = replace(
            unit,
            control=control,
            kind={"multi-step": "reciprocating", "auto-dual": "centrifugal"}.get(control, "screw"),
            min_flow_m3_s=None if control == "load/unload" else rng.uniform(0.25, 0.8) * unit.capacity_m3_s,
            part_load=(),
            shutdown_s=rng.choice([unit.shutdown_s, 20, 120, 600]),
        )
        units.append(changed)
    night = Load(hours=300, share=rng.uniform(0.005, 0.1))
    demand = replace(study.demand, profile=(*study.demand.profile, night))
    return replace(study, demand=demand, catalogs=replace(study.catalogs, compressors=by_id(units)))
