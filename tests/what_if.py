"""A small study, in files or in memory, which is solved in a fraction of a second."""

import io
import tomllib

import pandas

STUDY = """\
format = 1
name = "Small plant"
[economics]
electricity_price = "0.12 /kWh"
life_years = 10
[demand]
consumers = "consumers.csv"
profile = "profile.csv"
[network]
source = "room"
pipes = "pipes.csv"
material = "steel"
[rules]
max_compressors = 4
max_receivers = 2
pressure_step = "0.25 bar"
[catalogs]
compressors = "compressors.csv"
receivers = "receivers.csv"
pipes = "sizes.csv"
dryers = "dryers.csv"
filters = "filters.csv"
"""
TABLES = {
    "consumers.csv": "name,node,flow (m3/min),pressure (barg)\nPress,shop,4,6\nPacker,store,1.5,5.5\n",
    "profile.csv": "hours,load (%)\n1000,100\n2000,60\n1500,20\n",
    "pipes.csv": "id,from,to,length (m)\nmain,room,shop,80\nbranch,shop,store,40\n",
    "compressors.csv": (
        "id,control,capacity (m3/min),pressure (barg),max pressure (barg),power (kW),price\n"
        "fixed-2,load/unload,2.1,7,8,15,7000\n"
        "fixed-3,load/unload,3.2,7,8,21.5,9000\n"
        "fixed-7,load/unload,6.8,7,8,44,13000\n"
        "vsd-3,vsd,3.3,7,8,22,21000\n"
        "vsd-7,vsd,6.6,7,8,40,39000\n"
    ),
    "receivers.csv": "id,volume (m3),price\ntank-1,1,1500\ntank-3,3,3600\n",
    "sizes.csv": (
        "material,size,inner diameter (mm),price (/m)\n"
        "steel,1,27,50\nsteel,1-1/2,41,70\nsteel,2,53,90\nsteel,3,78,140\n"
    ),
    "dryers.csv": "id,kind,capacity (m3/min),price\ndryer-9,refrigerated,9,4000\n",
    "filters.csv": "id,kind,capacity (m3/min),price\nfilter-9,coalescing,9,400\n",
}
DESIGN = {
    "set_pressure": "6.25 barg",
    "compressors": {"fixed-3": 3},
    "receivers": {"tank-3": 1},
    "pipes": {"main": "3", "branch": "2"},
}


def write_study(folder, more=""):
    """`more` is added to the end of study.toml."""
    folder.mkdir(exist_ok=True)
    for name, text in {**TABLES, "study.toml": STUDY + more}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def in_memory(more=""):
    """The same keys as a mapping, with data frames for the tables."""
    keys = tomllib.loads(STUDY + more)
    for section in (keys["demand"], keys["network"], keys["catalogs"]):
        section |= {key: pandas.read_csv(io.StringIO(TABLES[name])) for key, name in section.items() if name in TABLES}
    return keys
