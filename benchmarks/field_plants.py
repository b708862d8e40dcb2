"""24 made-up but ordinary plants, written as studies. A seed changes the details, not the kinds.

python -m benchmarks.field_plants FOLDER [SEED]
"""

import datetime as dt
import json
import math
import random
import sys
from pathlib import Path

FRIDGE = {"air.dew_point": "3 degC"}

# flow: coincident m3/min. net: (shape, size). levels: rows of the profile, or "log".
# ruff: noqa: C408, E501
CASES = {
    "dental-lab": dict(flow=0.2, users=4, net=("tree", 5), levels=3, bar=5.5, hours=2000, keys={"air.oil_free": True, "air.quality": "food"}),
    "garage": dict(flow=0.6, users=5, net=("tree", 6), levels=3, hours=2200),
    "tyre-shop-10bar": dict(flow=0.9, users=5, net=("tree", 6), levels=3, bar=10, hours=2500, keys=FRIDGE),
    "joinery": dict(flow=2.5, users=10, net=("tree", 12), levels=4, bursts=1, keys=FRIDGE),
    "body-shop-ring": dict(flow=4, users=10, net=("ring", 10), levels=4, keys={"air.quality": "1:4:1"}),
    "laser-12bar": dict(flow=5, users=4, net=("tree", 6), levels=4, bar=12, keys=FRIDGE),
    "station-only": dict(flow=12, users=8, net=None, levels=5, keys=FRIDGE),
    "machine-shop-log": dict(flow=9, users=14, net=("ring", 14), levels="log", keys=FRIDGE),
    "dairy-oil-free": dict(flow=14, users=16, net=("tree", 24), levels=6, hours=8400, material="stainless-sch10", keys={"air.oil_free": True, "air.quality": "food"}),
    "pharma-ring": dict(flow=8, users=15, net=("ring", 15), levels=5, hours=8760, material="stainless-sch10", keys={"air.oil_free": True, "air.quality": "pharmaceutical"}),
    "plastics-growth": dict(flow=16, users=15, net=("ring", 15), levels=5, hours=7000, keys=FRIDGE | {"demand.growth": "3 %"}),
    "retrofit": dict(flow=18, users=15, net=("ring", 15), levels=6, keys=FRIDGE, existing={"compressors": {"screw-75-8": 2, "modulating-45-8": 1}, "dryers": {"refrigerated-1000": 1}, "receivers": {"receiver-3000-11": 1}}),
    "cement-bursts": dict(flow=25, users=16, net=("tree", 30), levels=4, hours=8000, bursts=4, keys=FRIDGE),
    "mine-3000m": dict(flow=40, users=12, net=("tree", 20), levels=4, hours=8400, keys=FRIDGE | {"site.elevation": "3000 m"}),
    "packaging-tariff": dict(flow=22, users=20, net=("ring", 20), levels=8, hours=8000, tou=True, keys=FRIDGE | {"economics.demand_charge": "14 /kW/month"}),
    "stamping-ties": dict(flow=35, users=20, net=("ties", 20), levels=6, keys=FRIDGE),
    "bottling-10bar": dict(flow=30, users=12, net=("ring", 12), levels=5, bar=10, hours=6500, keys=FRIDGE),
    "assembly-ring80": dict(flow=55, users=40, net=("ring", 40), levels=12, hours=8000, keys=FRIDGE),
    "foundry-log-growth": dict(flow=45, users=20, net=("ring", 20), levels="log", bursts=2, keys=FRIDGE | {"demand.growth": "2 %"}),
    "chemical-desiccant": dict(flow=70, users=25, net=("tree", 40), levels=4, hours=8760, keys={"air.quality": "2:2:2", "site.max_temperature": "35 degC"}),
    "textile-150": dict(flow=150, users=30, net=("ties", 30), levels=6, hours=8400, keys=FRIDGE),
    "paper-250": dict(flow=250, users=25, net=("ring", 25), levels=5, hours=8600, keys=FRIDGE),
    "car-plant-400": dict(flow=400, users=40, net=("ties", 40), levels=8, hours=8400, keys=FRIDGE),
    "steelworks-1000": dict(flow=1000, users=40, net=("ring", 40), levels=5, hours=8760, keys=FRIDGE),
}  # fmt: skip


def table(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")


def network(rng, shape, size, span_m):
    """Pipes as (id, from, to, length), and the nodes that may have a user."""

    def length(share=1.0):
        return round(span_m * share * rng.uniform(0.5, 1.5), 1)

    if shape == "tree":
        pipes = [("p0", "station", "n0", length())]
        pipes += [(f"p{i}", f"n{rng.randrange(max(0, i - 4), i)}", f"n{i}", length()) for i in range(1, size)]
        parents = {pipe[1] for pipe in pipes}
        return pipes, sorted((pipe[2] for pipe in pipes), key=lambda node: node in parents)
    pipes = [("feed", "station", "r0", length())]
    pipes += [(f"ring{i}", f"r{i}", f"r{(i + 1) % size}", length()) for i in range(size)]
    pipes += [(f"drop{i}", f"r{i}", f"d{i}", round(rng.uniform(4, 10), 1)) for i in range(size)]
    if shape == "ties":
        pipes += [(f"tie{k}", f"r{k * size // 6}", f"r{size - k * size // 6}", length(2)) for k in (1, 2)]
    return pipes, [f"d{i}" for i in range(size)]


def write(name, folder, seed=""):
    case, rng, folder = CASES[name], random.Random(name + seed), Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    flow, bar = case["flow"], case.get("bar", 6)
    keys = {"economics.electricity_price": f"{rng.choice([0.09, 0.12, 0.15, 0.2])} /kWh"}
    keys |= {"demand.consumers": "consumers.csv", "demand.profile": "profile.csv", "demand.leakage": "10 %"}
    nodes = [""]
    if case["net"]:
        pipes, nodes = network(rng, *case["net"], span_m=min(6 + 2 * math.sqrt(flow), 40))
        table(folder / "pipes.csv", "id,from,to,length (m)", pipes)
        keys |= {"network.source": "station", "network.pipes": "pipes.csv"}
        keys["network.material"] = case.get("material", "steel-sch40")
    weights = [rng.lognormvariate(0, 0.7) for _ in range(case["users"])]
    users = []
    for i, weight in enumerate(weights):
        count, factor = rng.choice([1, 1, 2, 4]), rng.choice([0.3, 0.5, 0.7, 1])
        each = flow * weight / sum(weights) / count / factor
        need = bar if i == 0 else bar - rng.choice([0, 0.5, 1])
        users.append((f"user {i}", nodes[i % len(nodes)], count, f"{each:.4g}", need, factor, "", ""))
    for i in range(case.get("bursts", 0)):
        each = flow * rng.uniform(0.1, 0.3)
        users.append(
            (
                f"burst {i}",
                rng.choice(nodes),
                1,
                f"{each:.4g}",
                bar - 1.5,
                "",
                rng.choice([5, 10, 20]),
                rng.choice([6, 12, 20]),
            )
        )
    header = "name,node,count,flow (m3/min),pressure (barg),load factor,duration (s),repeat rate (1/h)"
    table(folder / "consumers.csv", header, users)
    if case["levels"] == "log":
        rows, start = [], dt.datetime(2025, 6, 2)
        for minute in range(7 * 1440):
            now = start + dt.timedelta(minutes=minute)
            share = 0.15 if now.weekday() > 4 else 0.85 if 6 <= now.hour < 14 else 0.6 if 14 <= now.hour < 22 else 0.25
            rows.append((now.isoformat(" "), f"{flow * share * rng.uniform(0.75, 1.25):.4g}"))
        table(folder / "profile.csv", "time,flow (m3/min)", rows)
    else:
        n = case["levels"]
        shares = [rng.uniform(0.5, 1.5) for _ in range(n)]
        rows = [
            [round(case.get("hours", 4500) * s / sum(shares) - 0.5), round(1 - 0.8 * i / (n - 1), 3)]
            for i, s in enumerate(shares)
        ]
        if case.get("tou"):
            rows = [[*row, 0.18 if i < n / 2 else 0.08] for i, row in enumerate(rows)]
        table(folder / "profile.csv", "hours,load" + (",electricity price (/kWh)" if case.get("tou") else ""), rows)
    if owned := case.get("existing"):
        lines = ['set_pressure = "7.2 barg"']
        lines += [
            f"{kind}.{json.dumps(id_)} = {count}" for kind, items in owned.items() for id_, count in items.items()
        ]
        lines += [f'pipes.{pipe[0]} = "{"1-1/2" if pipe[0].startswith("drop") else "4"}"' for pipe in pipes]
        (folder / "as-built.toml").write_text("\n".join(lines) + "\n")
        keys["existing"] = "as-built.toml"
    keys |= case.get("keys", {})
    (folder / "study.toml").write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    return folder


if __name__ == "__main__":
    for name in CASES:
        write(name, Path(sys.argv[1]) / name, *sys.argv[2:])
