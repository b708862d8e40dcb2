"""A shop with tools at 6 bar and a laser at 12, on catalogs with round figures. The site's air is at 1 bar."""

import optdesign

TOOLS = {"name": "Tools", "flow": "10 m3/min", "pressure": "6 barg"}
LASER = {"name": "Laser", "flow": "1 m3/min", "pressure": "12 barg"}
_STARTS = {"kind": "reciprocating", "control": "start/stop", "max duty": "100 %"}
_DRIVE = {"control": "vsd", "min flow": "1 m3/min", "min flow power": "6 kW", "max pressure": "13 barg"}
CATALOGS = {
    "compressors": [
        {"id": "main", **_DRIVE, "capacity": "15 m3/min", "pressure": "7 barg", "power": "90 kW", "price": 50_000},
        {"id": "small", **_STARTS, "capacity": "1.5 m3/min", "pressure": "13 barg", "power": "15 kW", "price": 9_000},
        {
            "id": "booster",
            **_STARTS,
            "capacity": "2 m3/min",
            "pressure": "15 barg",
            "inlet pressure": "7 barg",
            "power": "4 kW",
            "price": 6_000,
        },
    ],
    "receivers": [
        {"id": "tank", "volume": "12 m3", "price": 5_000},
        {"id": "bottle", "volume": "2 m3", "price": 1_000},
    ],
    "dryers": [
        {
            "id": "cold",
            "kind": "refrigerated",
            "capacity": "30 m3/min",
            "pressure drop": "0 bar",
            "dew point": "3 degC",
            "power": "2 kW",
            "price": 8_000,
        },
        {
            "id": "towers",
            "kind": "heatless",
            "capacity": "2 m3/min",
            "pressure drop": "0 bar",
            "purge": "15 %",
            "dew point": "-40 degC",
            "price": 2_000,
        },
    ],
    "regulators": [
        {"id": "valve", "capacity": "20 m3/min", "pressure drop": "0.5 bar", "max pressure": "16 barg", "price": 500},
        {
            "id": "controller",
            "kind": "flow controller",
            "capacity": "20 m3/min",
            "pressure drop": "0.2 bar",
            "max pressure": "16 barg",
            "price": 4_000,
        },
    ],
}
MAIN = {"set_pressure": "7 barg", "compressors": {"main": 1}, "receivers": {"tank": 1}}
_OWN = {"consumers": ["Laser"], "set_pressure": "12 barg", "receivers": {"bottle": 1}}
STATION = _OWN | {"supply": "station", "compressors": {"small": 1}}
BOOSTER = _OWN | {"supply": "booster", "compressors": {"booster": 1}}
REGULATOR = {"supply": "regulator", "consumers": ["Tools"], "set_pressure": "6 barg", "regulators": {"valve": 1}}


def shop(consumers=(LASER, TOOLS), pipes=(), **overrides):
    """Keys are given as `section__key`. A pipe is "from-to", and the source is "room"."""
    keys = {
        "site": {"pressure": "1 bara"},
        "economics": {"electricity_price": "0.1 /kWh"},
        "demand": {"consumers": list(consumers), "leakage": "0 %"},
        "air": {"filter_drop": "0 bar"},
        "rules": {"spare_compressors": 0},
        "catalogs": CATALOGS,
    }
    if pipes:
        rows = [{"id": pipe, "from": pipe.split("-")[0], "to": pipe.split("-")[1], "length": "50 m"} for pipe in pipes]
        keys["network"] = {"source": "room", "material": "steel-sch40", "pipes": rows}
    return optdesign.load_study(keys, {key.replace("__", "."): value for key, value in overrides.items()})


def check(study, main=MAIN, **zones):
    return optdesign.evaluate(study, main | {"zones": zones, "pipes": {pipe.id: "4" for pipe in study.pipes}})


def zone_of(result, name):
    return next(zone for zone in result.to_dict()["zones"] if zone["name"] == name)
