"""A small tender whose costs can be worked out by hand.

One consumer draws 10 m³/min at 6 barg for 4,000 h a year, with no leaks, pipes, dryer or filter drop. Ten years at
10 % are worth 6.1446 years' payments.
"""

import docx

from optdesign import load_study, rank_bids

ANNUITY = (1 - 1.1**-10) / 0.1
HEADER = (
    "bid,item,id,count,price,control,capacity (m3/min FAD),pressure (barg),max pressure (barg),power (kW),volume (m3)"
)

_FILES = {
    "study.toml": """format = 1
name = "Small plant"
[economics]
life_years = 10
discount_rate = "10 %"
electricity_price = "0.10 /kWh"
[demand]
consumers = "consumers.csv"
leakage = "0 %"
[air]
filter_drop = "0 bar"
[catalogs]
compressors = "compressors.csv"
receivers = "receivers.csv"
dryers = "dryers.csv"
filters = "filters.csv"
""",
    "consumers.csv": "name,flow (m3/min),pressure (barg)\nShop,10,6\n",
    "compressors.csv": "id,kind,control,capacity (m3/min),pressure (barg),max pressure (barg),power (kW),price\n"
    "stock-5,screw,load/unload,5,6,8,31,20000\nstock-10,screw,load/unload,10,6,8,60,30000\n"
    "stock-dry-10,oil-free screw,load/unload,10,6,8,66,50000\n",
    "receivers.csv": "id,volume (m3),price\ntank-4,4,3000\ntank-8,8,5000\n",
    "dryers.csv": "id,kind,capacity (m3/min),pressure drop (bar),power (kW),price\n"
    "fridge-15,refrigerated,15,0.2,2,8000\n",
    "filters.csv": "id,kind,capacity (m3/min),pressure drop (bar),price\n"
    "coarse-15,general,15,0.1,700\nfine-15,coalescing,15,0.1,900\n",
}


def write_study(folder):
    for name, text in _FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def station(bid, price=30000, power=60, count=2, capacity=10, top=8, tank=8):
    """The rows of a bid of like compressors and, unless `tank` is None, a receiver at 4,000."""
    rows = [f"{bid},compressor,unit,{count},{price},load/unload,{capacity},6,{top},{power},"]
    return rows + [f"{bid},receiver,tank,1,4000,,,,,,{tank}"] * (tank is not None)


def write_bids(path, *rows, header=HEADER):
    width = header.count(",")
    path.write_text("\n".join([header, *(row + "," * (width - row.count(",")) for row in rows)]), encoding="utf-8")
    return path


def rank(folder, *rows, header=HEADER, **overrides):
    """Rank these rows. An override is written as `section__key`."""
    study = load_study(write_study(folder), {key.replace("__", "."): value for key, value in overrides.items()})
    return rank_bids(study, write_bids(folder / "bids.csv", *rows, header=header), gap=1e-6)


def by_name(ranking):
    return {bid["bid"]: bid for bid in ranking.to_dict()["bids"]}


def broken(bid):
    return {rule["rule"]: rule for rule in bid["rules"] if not rule["ok"]}


def flags(bid):
    return {flag["flag"]: flag["text"] for flag in bid["flags"]}


def by_hand(equipment_price, power_kw, other=0.0):
    """20 % installation, 4 % maintenance a year, and one unit flat out at its rated pressure."""
    return equipment_price * (1.2 + 0.04 * ANNUITY) + power_kw * 4000 * 0.10 * ANNUITY + other


def text_of(path):
    word = docx.Document(path)
    cells = [cell for table in word.tables for row in table.rows for cell in row.cells]
    return "\n".join(part.text for part in [*word.paragraphs, *cells])
