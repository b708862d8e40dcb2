import re

import numpy as np
import pytest

import optdesign
from optdesign.reports.design import result_document
from optdesign.reports.design.network_drawing import NetworkDrawing
from optdesign.reports.design.network_layout import positions
from optdesign.reports.display import Display
from optdesign.reports.page import page_html

STUDY = """
[economics]
electricity_price = "0.12 /kWh"
[demand]
consumers = "consumers.csv"
[network]
source = "n0"
pipes = "pipes.csv"
nodes = "nodes.csv"
material = "steel-sch40"
"""
MESH = [(n, n + 1) for n in range(110) if n % 11 < 10] + [(n, n + 11) for n in range(99)] + [(0, 12)]
SHAPES = {
    "one pipe": ([(0, 1)], {}),
    "parallel pipes": ([(0, 1)] * 3 + [(1, 2)], {}),
    "star": ([(0, n) for n in range(1, 31)], {}),
    "chain": ([(n, n + 1) for n in range(60)], {}),
    "tree": ([((n - 1) // 3, n) for n in range(1, 70)], {}),
    "mesh of 200": (MESH, {}),
    "surveyed mesh, less a corner": (MESH, {n: (n % 11 * 5, n // 11 * 4) for n in range(1, 110)}),
    "surveyed riser": ([(0, 1), (1, 2), (2, 3)], {0: (0, 0), 1: (0, 9), 2: (0, 9), 3: (0, 9)}),
}


def checked(folder, links, places, name="n{}"):
    def node(number):
        return name.format(number) if number else "n0"

    count = max(map(max, links)) + 1
    tables = {
        "pipes": ["id,from,to,length (m)", *(f"p{n},{node(a)},{node(b)},10" for n, (a, b) in enumerate(links))],
        "nodes": ["id,x (m),y (m)", *(f"{node(n)},{x},{y}" for n, (x, y) in (places or {0: ("", "")}).items())],
        "consumers": ["name,node,flow (l/s),pressure (barg)", *(f"u{n},{node(n)},2,6" for n in range(1, count, 2))],
    }
    for table, lines in tables.items():
        (folder / f"{table}.csv").write_text("\n".join(lines), encoding="utf-8")
    (folder / "study.toml").write_text(STUDY)
    pipes = {f"p{n}": "2" if n < 3 else "1" for n in range(len(links))}
    return optdesign.evaluate(folder, {"set_pressure": "7 barg", "compressors": {"screw-55-8": 2}, "pipes": pipes})


@pytest.mark.parametrize("shape", SHAPES)
def test_no_label_covers_another_and_every_pipe_is_drawn(shape, open_report, tmp_path):
    links, places = SHAPES[shape]
    result = checked(tmp_path, links, places, name="<i>WEST & {} Mühle 車間</i>")
    (tmp_path / "report.html").write_text(page_html(result_document(result)), encoding="utf-8")
    report = open_report(tmp_path / "report.html")
    assert report.faults() == []
    assert report.page.locator(".wide svg[aria-label='The network'] polyline").count() == len(links)
    assert report.page.locator("i").count() == 0


def test_the_labels_are_the_figures_of_the_json(tmp_path):
    result = checked(tmp_path, [(0, 1), (1, 2), (1, 3)], {})
    labels = re.findall(r">([^<]+)</text>", NetworkDrawing(result.evaluation, Display()).svg(780))
    data = result.to_dict()
    assert all(f"{pipe['highest_velocity_m_s']:.1f} m/s" in labels for pipe in data["pipes"])
    for node in data["nodes"]:
        assert labels[labels.index(node["id"]) + 1] == f"{node['lowest_pressure_bara'] - 1.01325:.2f}"


def test_coordinates_keep_their_shape():
    surveyed = np.array([0, 30, 30 + 10j, 10j])
    places = positions(4, [(0, 1), (1, 2), (2, 3), (3, 0)], 0, surveyed)
    assert places * 30 / places[1].real == pytest.approx(surveyed)


def test_a_ring_is_laid_out_as_a_regular_polygon_with_its_source_on_the_left():
    places = positions(9, [(n, (n + 1) % 9) for n in range(9)], 4, None)
    assert np.abs(places) == pytest.approx(np.abs(places).mean(), rel=0.01)
    assert places.real.argmin() == 4
