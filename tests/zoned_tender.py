"""The small tender of `tests.tender`, with a laser that draws 1 m³/min in a pressure zone of its own."""

from optdesign import load_study, rank_bids
from tests.tender import HEADER, write_bids, write_study

ZONED = HEADER + ",zone,inlet pressure (barg),pressure drop (bar),type"

_COMPRESSORS = """\
id,control,capacity (m3/min),inlet pressure (barg),pressure (barg),max pressure (barg),power (kW),price
stock-10,load/unload,10,,6,8,60,30000
stock-11,load/unload,11,,6,8,66,33000
stock-high,load/unload,1,,12,14,10,8000
stock-booster,load/unload,1,6,12,14,2,6000
"""
_FILES = {
    "compressors.csv": _COMPRESSORS,
    "receivers.csv": "id,volume (m3),price\ntank-1,1,1200\ntank-8,8,5000\n",
    "regulators.csv": "id,capacity (m3/min),pressure drop (bar),max pressure (barg),price\nstock-valve,2,0.5,16,300\n",
}


def zoned_study(folder, supply, files=(), **overrides):
    """Behind a regulator the laser needs 4 barg, and otherwise 12. An override is written as `section__key`."""
    consumers = (
        f"name,flow (m3/min),pressure (barg),zone\nShop,10,6,\nLaser,1,{4 if supply == 'regulator' else 12},cell\n"
    )
    text = (write_study(folder) / "study.toml").read_text(encoding="utf-8")
    text += f'regulators = "regulators.csv"\n[zones.cell]\nsupply = "{supply}"\n'
    for name, content in (_FILES | {"consumers.csv": consumers, "study.toml": text} | dict(files)).items():
        (folder / name).write_text(content, encoding="utf-8")
    return load_study(folder, {key.replace("__", "."): value for key, value in overrides.items()})


def rank_zoned(folder, supply, *rows, files=(), **overrides):
    study = zoned_study(folder, supply, files, **overrides)
    return rank_bids(study, write_bids(folder / "bids.csv", *rows, header=ZONED), gap=1e-6)


def main(bid, capacity=10, price=30000, zone="main"):
    """Two units of 6 kW per m³/min, and a receiver at 4,000."""
    return [
        f"{bid},compressor,unit,2,{price},load/unload,{capacity},6,8,{6 * capacity},,{zone}",
        f"{bid},receiver,tank,1,4000,,,,10,,9,{zone}",
    ]


def cell(bid, power=9.5, count=2, inlet="", zone="cell", price=7000, capacity=1):
    """Compressors, or with an inlet boosters, and a receiver at 1,000."""
    return [
        f"{bid},compressor,high,{count},{price},load/unload,{capacity},12,14,{power},,{zone},{inlet}",
        f"{bid},receiver,bottle,1,1000,,,,16,,1,cell",
    ]


def valve(bid, drop=0.5, capacity=2, rating=16):
    return [f"{bid},regulator,valve,1,200,,{capacity},,{rating},,,,,{drop}"]
