"""The built-in catalogs, read as plain CSV and held against outside figures."""

import csv
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from fluids.compressible import isentropic_work_compression
from fluids.piping import nearest_pipe, schedule_lookup

from optdesign.study.compressor import CONTROLS, KINDS, Compressor
from optdesign.study.equipment import FILTER_KINDS, Dryer, Filter, PipeSize, Receiver
from optdesign.study.fields import specs
from optdesign.study.regulator import Regulator

FOLDER = Path(__file__).parents[1] / "catalogs"
TYPES = {
    "compressors": Compressor,
    "dryers": Dryer,
    "filters": Filter,
    "receivers": Receiver,
    "regulators": Regulator,
    "pipes": PipeSize,
}


def rows(name):
    """Rows keyed by column name without its unit, with numbers as numbers and blanks left out."""

    def value(key, cell):
        try:
            return cell if key == "size" else float(cell)
        except ValueError:
            return cell

    with (FOLDER / f"{name}.csv").open(encoding="ascii", newline="") as file:
        return [
            {key.split(" (")[0]: value(key, cell) for key, cell in row.items() if cell} for row in csv.DictReader(file)
        ]


def families(name, *keys):
    grouped = defaultdict(list)
    for row in rows(name):
        grouped[tuple("tank" in row if key == "tank-mounted" else row.get(key) for key in keys)].append(row)
    return grouped


def kw_per_100_cfm(row, psig):
    def work(pag):
        return isentropic_work_compression(T1=293.15, k=1.4, P1=1e5, P2=1e5 + pag, eta=1)

    return row["power"] / (row["capacity"] * 0.353147) * work(psig * 6894.76) / work(row["pressure"] * 1e5)


def efficiency(row):
    """Against loss-free stages of equal ratio, with cooling between them."""
    stages, inlet_paa = row["stages"], 1e5 * (1 + row.get("inlet pressure", 0))
    ratio = (1e5 * (1 + row["pressure"]) / inlet_paa) ** (1 / stages)
    j_mol = stages * isentropic_work_compression(T1=293.15, k=1.4, P1=inlet_paa, P2=ratio * inlet_paa, eta=1)
    return j_mol * 1e5 * row["capacity"] / 60 / (8.31446 * 293.15) / (1e3 * row["power"])


def high_pressure_compressors():
    return [row for row in rows("compressors") if row["pressure"] > 13]


@pytest.mark.parametrize("name", TYPES)
def test_rows_have_declared_columns_and_unique_names_and_say_indicative(name):
    declared = {spec.key: spec for _, spec in specs(TYPES[name])}
    required = {key for key, spec in declared.items() if spec.required}
    table = rows(name)
    for row in table:
        assert required <= set(row) <= {*declared, "flow 1", "power 1", "flow 2", "power 2"}
        assert row["indicative"] == "yes"
    assert len({(row.get("id"), row.get("material"), row.get("size")) for row in table}) == len(table)


@pytest.mark.parametrize("name", [*TYPES, "tools"])
def test_the_readme_counts_the_rows(name):
    assert f"| `{name}.csv` | {len(rows(name))} |" in (FOLDER / "README.md").read_text(encoding="utf-8")


def test_every_kind_and_control_is_offered():
    compressors = rows("compressors")
    assert {row["kind"] for row in compressors} == set(KINDS)
    assert {row["control"] for row in compressors} == set(CONTROLS) - {
        "variable displacement",
        "multi-step",
        "auto-dual",
    }
    assert {row["kind"] for row in rows("dryers")} == {"refrigerated", "heatless", "heated", "blower purge"}
    assert {row["kind"] for row in rows("filters")} == set(FILTER_KINDS)


def test_compressors_are_physically_plausible():
    for row in rows("compressors"):
        assert row["min pressure"] < row["pressure"] < row["max pressure"]
        assert 0 <= row["unloaded power"] < 0.3 * row["power"]
        assert 0.35 < efficiency(row) < 0.82, row["id"]
        if row["pressure"] > 13:
            continue
        # Loss-free compression to 100 psig takes 13.3 kW per 100 cfm.
        # Cooling between stages lets a machine come closer to that.
        most = {1: 0.83, 2: 0.87, 3: 0.92}[row["stages"]]
        assert 0.42 < 13.3 / kw_per_100_cfm(row, 100) < most, row["id"]


def test_high_pressure_pistons_have_enough_stages_and_gain_efficiency_with_size():
    for row in high_pressure_compressors():
        if row["kind"] == "reciprocating":
            ratio = ((1 + row["pressure"]) / (1 + row.get("inlet pressure", 0))) ** (1 / row["stages"])
            assert ratio < (3.5 if "inlet pressure" in row else 4.2), row["id"]
    for (_, pressure, *_), family in families("compressors", "kind", "pressure", "inlet pressure", "oil free").items():
        if pressure > 13 and family[0]["kind"] == "reciprocating":
            assert all(efficiency(small) < efficiency(large) for small, large in pairwise(family))


@pytest.mark.parametrize(("cfm", "rated_kw"), [(1135, 400), (519, 205)])  # Belliss & Morcom WH40 H3N and VH18 H3N
def test_blowing_compressors_take_a_little_less_than_published_ratings(cfm, rated_kw):
    family = families("compressors", "pressure", "inlet pressure", "oil free")[40, None, "yes"]
    power_kw = np.interp(cfm * 0.0283168, [row["capacity"] for row in family], [row["power"] for row in family])
    assert 0.88 < power_kw / rated_kw < 1


@pytest.mark.parametrize("oil_free", [False, True])
@pytest.mark.parametrize("inlet", [None, 7])
def test_every_pressure_from_13_to_38_barg_is_served_small_and_large(inlet, oil_free):
    units = [
        row
        for row in high_pressure_compressors()
        if row.get("inlet pressure") == inlet and (row.get("oil free") == "yes") == oil_free
    ]
    # The cut-in is above the user's pressure by the drops in treatment and pipes, and the cut-out by the band too.
    for cut_in in np.arange(13, 40.5, 0.1):
        flows = [row["capacity"] for row in units if row["min pressure"] <= cut_in <= row["max pressure"] - 0.7]
        assert min(flows) < 1.2 and max(flows) > 18, cut_in


def test_high_pressure_rows_cannot_run_at_plant_pressure():
    for row in high_pressure_compressors():
        assert row["min pressure"] >= (8.5 if "inlet pressure" in row else 13)


def test_every_kind_of_treatment_storage_and_pipe_stands_the_highest_cut_out():
    highest = max(row["max pressure"] for row in rows("compressors"))

    def kinds(name):
        return {row.get("kind", row.get("material")) for row in rows(name) if row["max pressure"] >= highest}

    assert kinds("dryers") == {"refrigerated", "heatless"}
    assert kinds("filters") == set(FILTER_KINDS)
    assert kinds("regulators") == {"regulator", "flow controller"}
    assert kinds("pipes") == {"steel-50bar", "stainless-50bar"}
    assert kinds("receivers")


def test_pistons_alone_have_a_duty_limit_or_a_tank():
    for row in rows("compressors"):
        duty = 70 if row["motor power"] <= 22 else 100
        assert row.get("max duty") == (duty if row["kind"] == "reciprocating" else None)
        assert ("tank" in row) == row["id"].startswith("tank-piston")


def test_dust_filters_alone_have_a_particle_class_and_each_size_comes_in_both():
    sizes = {key: [row["capacity"] for row in of] for key, of in families("filters", "kind", "particle class").items()}
    assert set(sizes) == {("general", None), ("coalescing", None), ("carbon", None), ("dust", 1), ("dust", 2)}
    assert sizes["dust", 1] == sizes["dust", 2]


def test_the_catalogs_reach_from_a_garage_to_a_steelworks():
    def largest(name, column):
        return max(row[column] for row in rows(name))

    assert min(row["price"] for row in rows("compressors") if "tank" in row) < 1000
    need_m3_min = 1000 * 1.1 * 1.05
    assert 4 * largest("compressors", "capacity") > need_m3_min
    assert 2 * largest("dryers", "capacity") * 0.0283 * 0.4 > need_m3_min  # derated for a hot room
    assert largest("regulators", "capacity") > need_m3_min
    assert 4 * largest("receivers", "volume") / 1e3 * 0.7 > largest("compressors", "capacity") / 2


def test_part_load_points_rise_and_match_the_data_sheets_at_half_flow():
    for row in rows("compressors"):
        if row["control"] == "vsd":
            flows = [row[key] for key in ("min flow", "flow 1", "flow 2", "capacity")]
            powers = [row[key] for key in ("min flow power", "power 1", "power 2", "power")]
            assert min(np.diff(flows)) > 0 and min(np.diff(powers)) > 0
            assert 0.21 <= flows[0] / flows[-1] <= 0.46
            assert np.interp(flows[-1] / 2, flows, powers) / powers[-1] == pytest.approx(0.49, abs=0.02)


@pytest.mark.parametrize(
    ("model", "psig", "sheet_kw", "sheet_cfm"),
    [
        ("screw-18.5-8", 100, 23.71, 124),  # Quincy QGD 25
        ("screw-110-8", 108.8, 124.3, 701),  # Atlas Copco G110-7.5
        ("vsd-22-8", 100, 31, 154.5),  # Quincy QGDV-30
        ("vsd-110-8", 100, 132.3, 775),  # Ingersoll Rand RS110n
        ("oilfree-75-8", 100, 85.6, 424),  # Ingersoll Rand L100A
        ("oilfree-vsd-75-8", 100, 92.4, 435),  # Ingersoll Rand IRN100H
    ],
)
def test_specific_power_is_within_acceptance_tolerance_of_a_data_sheet(model, psig, sheet_kw, sheet_cfm):
    (row,) = families("compressors", "id")[model,]
    assert kw_per_100_cfm(row, psig) == pytest.approx(100 * sheet_kw / sheet_cfm, rel=0.06)


@pytest.mark.parametrize(
    ("name", "size", "keys"),
    [
        (
            "compressors",
            "capacity",
            ("kind", "control", "pressure", "inlet pressure", "oil free", "stages", "tank-mounted"),
        ),
        ("dryers", "capacity", ("kind", "max pressure")),
        ("regulators", "capacity", ("kind", "max pressure")),
        ("filters", "capacity", ("kind", "particle class", "max pressure")),
        ("receivers", "volume", ("max pressure",)),
    ],
)
def test_larger_units_cost_more_but_less_for_their_size(name, size, keys):
    for family in families(name, *keys).values():
        for small, large in pairwise(family):
            assert 1 < large["price"] / small["price"] < large[size] / small[size], large["id"]


def test_desiccant_beds_keep_the_handbook_limits_at_rated_flow():
    for row in rows("dryers"):
        if row["kind"] != "refrigerated":
            line_cfm = row["capacity"] * 14.504 / 114.696 * 559.67 / 527.67
            ft_min = line_cfm / (np.pi / 4 * (row["bed diameter"] / 304.8) ** 2)
            assert 40 < ft_min <= 60
            assert row["bed depth"] / 0.3048 / ft_min * 60 >= 3


@pytest.mark.parametrize(
    ("material", "schedule"),
    [
        ("steel-sch40", "40"),
        ("steel-sch80", "80"),
        ("stainless-sch10", "10S"),
        ("stainless-sch80", "80S"),
        ("steel-25bar", "40"),
        ("stainless-25bar", "10S"),
        ("steel-50bar", "80"),
        ("stainless-50bar", "40S"),
    ],
)
def test_scheduled_bores_agree_with_fluids(material, schedule):
    sizes = families("pipes", "material")[material,]
    largest = "6" if material.endswith("bar") else "36" if schedule == "40" else "12"
    assert (sizes[0]["size"], sizes[-1]["size"]) == ("1/2", largest)
    for row in sizes:
        inches = float(sum(map(Fraction, row["size"].split("-"))))
        # fluids has the standard's metric table, which rounds the inch one.
        bore_mm = 1e3 * nearest_pipe(NPS=inches, schedule=schedule if inches <= 24 else "STD")[1]
        assert row["inner diameter"] == pytest.approx(bore_mm, abs=0.1 if inches <= 12 else 0.5)


def test_en_10255_bores_agree_with_fluids():
    sizes, bores_mm, *_ = schedule_lookup["BS1387MEDIUM"]
    for row in families("pipes", "material")["steel-en10255",]:
        # fluids takes the largest outside diameter that the standard allows, and the catalog the nominal one.
        assert 0 < bores_mm[sizes.index(int(row["size"][2:]))] - row["inner diameter"] < 1.05


def test_pipe_price_rises_with_the_bore():
    for family in families("pipes", "material").values():
        for small, large in pairwise(family):
            assert small["inner diameter"] < large["inner diameter"] and small["price"] < large["price"]
