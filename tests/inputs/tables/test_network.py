import pytest

from optdesign import evaluate
from optdesign.inputs import limits
from optdesign.inputs.tables.network import fittings_diameters

HEADER = "id,from,to,length (m),fittings,equivalent length (m),group,material,size\n"


def test_names_match_whatever_their_case_and_spacing(load):
    study = load(
        network_pipes=HEADER
        + "p10,A,Paint  Shop,5,,,Main,Steel-Sch40,DN40\np9,paint shop,c,5,2 elbow,,main\np8,c,paint shop,1\n",
        network_nodes="id,elevation (m)\nC,0.5\n",
        demand_consumers="name,node,flow (l/s),pressure (barg)\nGun,PAINTSHOP,1,6\nHoist,,1,6\n",
    )
    _, nine, ten = study.pipes
    assert (ten.id, ten.to_node, ten.material, ten.size) == ("p10", "paint shop", "steel-sch40", "1-1/2")
    assert nine.group == ten.group and nine.fittings_diameters == 32
    assert [(node.id, node.elevation_m) for node in study.network.nodes] == [("A", 0), ("c", 0.5), ("paint shop", 0)]
    assert [user.node for user in study.demand.consumers] == ["paint shop", "A"]
    assert "put at the source" in study.warnings[0]


@pytest.mark.parametrize(
    ("text", "diameters"),
    [
        ("none", 0),
        ("2 elbow, 1 ball valve", 45),
        ("45 elbow", 14),
        ("2 45° elbows", 28),
        ("elbow x3 + branch tee", 108),
    ],
)
def test_fittings(text, diameters):
    assert fittings_diameters(text) == diameters


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("p,a,b,5\nq,b,B,5", "to itself"),
        ("p,a,boiler,5\nq,boilr,c,5", 'no pipes join "boilr", "c" to the source, "a". Did you mean "boiler"?'),
        ("p,x,y,5", 'no pipe touches "a"'),
        ("p,a,,5", '"to": empty'),
        ("p,a,b,5,,4", "less than the length"),
        ("p,a,b,5,1 elbow,9", "one or the other"),
        ("p,a,b,5,2 elbw", 'Did you mean "elbow"'),
        ("p,a,b,5,1.5 elbow", "whole counts"),
        ("p,a,b,5\nq,b,c,5,,,P", "also a pipe's id"),
        ("p,a,b,5,,,g,copper\nq,b,c,5,,,g,aluminium", "share no size"),
        ("p,a,b,5,,,,coper", 'Did you mean "copper"'),
        ("p,a,b,5,,,,,7", 'no size "7"'),
        ("p,a,b,5,,,,,02-Jan", 'row 2, "size": "02-Jan" is a date'),
        ("", "no pipes"),
    ],
)
def test_each_fault_is_one_error(refusal, rows, words):
    message = refusal(network_pipes=HEADER + rows)
    assert words in message and "\n" not in message


def test_a_size_in_millimetres_is_not_taken_for_inches(refusal):
    assert 'no size "10 mm"' in refusal(network_pipes="id,from,to,length (m),size (mm)\np,a,b,5,10\n")


def test_parallel_and_tiny_pipes_are_allowed_and_odd_ones_noted(load):
    study = load(network_pipes=HEADER + "p,a,b,1 mm,,,main\nq,a,b,5,,,main.\n", network_nodes="id,elevation (m)\nb,3\n")
    assert [pipe.length_m for pipe in study.pipes] == [0.001, 5]
    assert "are two groups" in study.warnings[0] and 'more than their length: "p".' in study.warnings[1]


def test_too_many_pipes(refusal, monkeypatch):
    monkeypatch.setattr(limits, "PIPES", 2)
    assert "more than 2 pipes" in refusal(network_pipes=HEADER + "p,a,b,5\nq,a,b,5\nr,a,b,5\n")


def ring(ab="", ac="", bc="", cd=""):
    closed = {"ab": ab, "ac": ac, "bc": bc, "cd": cd}
    return "id,from,to,length (m),closed\n" + "".join(f"{p},{p[0]},{p[1]},10,{cell}\n" for p, cell in closed.items())


AT_C = "name,node,flow (l/s),pressure (barg)\nPress,c,50,6\n"


@pytest.mark.parametrize("closed", ["yes", "x", "Closed"])
def test_a_closed_pipe_carries_no_air(load, closed):
    study = load(network_pipes=ring(ac=closed, bc="open"), demand_consumers=AT_C)
    without = load(network_pipes=ring().replace("ac,a,c,10,\n", ""), demand_consumers=AT_C)
    assert study.pipes == without.pipes and 'closed pipe: "ac"' in study.warnings[0]
    design = {"set_pressure": "7 barg", "compressors": {"screw-37-8": 1}, "pipes": {p.id: "1" for p in without.pipes}}
    as_built = design | {"pipes": design["pipes"] | {"ac": "2"}}
    assert evaluate(study, as_built).to_dict()["pipes"] == evaluate(without, design).to_dict()["pipes"]


def test_what_closed_pipes_cut_off(load, refusal):
    study = load(network_pipes=ring(ac="yes", bc="yes"))
    assert [pipe.id for pipe in study.pipes] == ["ab"] and [node.id for node in study.network.nodes] == ["a", "b"]
    assert 'closed pipes cut off "Press"' in refusal(network_pipes=ring(ac="yes", bc="yes"), demand_consumers=AT_C)
    assert "every pipe from the source" in refusal(network_pipes=ring(ab="yes", ac="yes"))
