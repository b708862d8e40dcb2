"""The report of a design with pressure zones."""

import pytest

from optdesign.reports.design import result_document
from optdesign.reports.design.network_graph import Graph
from optdesign.reports.document import Table
from optdesign.reports.page import page_html
from tests.zoned_plant import BOOSTER, LASER, MAIN, REGULATOR, STATION, TOOLS, check, shop

USERS = [
    LASER | {"node": "cell"},
    TOOLS | {"node": "hall"},
    {"name": "Guns", "flow": "2 m3/min", "pressure": "3 barg", "node": "packing"},
    {"name": "Rig", "flow": "0.5 m3/min", "pressure": "11 barg", "node": "room"},
]
PIPES = ["room-hall", "hall-cell", "hall-packing"]
ZONES = {
    "laser": BOOSTER | {"set_pressure": "12.2 barg"},
    "packing": REGULATOR | {"consumers": ["Guns"], "set_pressure": "3.1 barg"},
    "lab": STATION | {"consumers": ["Rig"], "set_pressure": "10 barg"},
}


@pytest.fixture(scope="module")
def result():
    return check(shop(USERS, PIPES, existing=MAIN | {"pipes": dict.fromkeys(PIPES, "4")}), **ZONES)


def table(document, title):
    return next(b for section in document.sections for b in section.blocks if isinstance(b, Table) and b.title == title)


def test_the_bill_and_the_zones_add_up_to_the_whole_plant(result):
    document = result_document(result)
    # Boosters 6,000, a station 9,000, two bottles and a valve, with 20 % to install them.
    assert sum(row[-1] for row in table(document, "Equipment and piping").rows) == pytest.approx(17_500 * 1.2)
    zones = table(document, "Pressure zones").rows
    assert [row[0] for row in zones] == ["main", "lab", "laser", "packing"]
    assert sum(row[-1] for row in zones) == pytest.approx(result.cost["total"])


def test_the_page_names_each_zone_and_the_one_that_fails(result):
    page = page_html(result_document(result))
    for words in (
        "Booster station: laser",
        "Regulator: packing",
        "Compressor station: lab",
        "To laser",
        "From the main",
    ):
        assert words in page
    assert "Zone &#34;lab&#34;: Consumer pressure: 10 barg at Rig" in page


def test_the_drawing_has_a_fed_node_on_each_side_of_its_supply(result):
    graph = Graph(result.evaluation)
    pressures = {name: round(pag / 1e5, 1) for name, pag in zip(graph.names, graph.pressures_pag, strict=True)}
    assert (pressures["hall"], pressures["laser booster"], pressures["packing regulator"]) == (7, 12.2, 3.1)
    assert [graph.names[supply.inlet] for supply in graph.feeds] == ["hall", "hall"]
    assert dict(zip(graph.pipe_ids, graph.is_in_zone, strict=True)) == dict(
        zip(PIPES, [False, True, True], strict=True)
    )
