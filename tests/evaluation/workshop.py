"""A study in round numbers, for checking the evaluator by hand."""

from dataclasses import replace

from optdesign.evaluation.evaluator import Evaluation
from optdesign.study.compressor import Compressor
from optdesign.study.demand import Consumer, Demand, Load
from optdesign.study.design import Design
from optdesign.study.economics import Economics
from optdesign.study.equipment import Dryer, Filter, PipeSize, Receiver
from optdesign.study.network import Network, Node, Pipe
from optdesign.study.site import Site
from optdesign.study.study import Catalogs, Study
from optdesign.study.units import KWH_J
from tests.small_studies import by_id

RATED = {"pressure_pag": 7e5, "max_pressure_pag": 8e5}
STUDY = Study(
    site=Site(pressure_paa=1e5),
    economics=Economics(electricity_price_per_j=0.1 / KWH_J, life_years=3, discount_rate=0.1),
    demand=Demand(
        consumers=(Consumer(name="press", flow_m3_s=0.1, pressure_pag=6e5),),
        profile=(Load(hours=1000, share=1.0), Load(hours=2000, share=0.5)),
        leakage=0.0,
    ),
    catalogs=Catalogs(
        compressors=by_id(
            [
                # Power in proportion to flow: 400 kJ for each m³.
                Compressor(
                    id="vsd",
                    control="vsd",
                    capacity_m3_s=0.1,
                    power_w=40e3,
                    min_flow_m3_s=0.02,
                    min_flow_power_w=8e3,
                    price=10_000,
                    **RATED,
                ),
                Compressor(
                    id="fixed",
                    kind="oil-free screw",
                    control="load/unload",
                    capacity_m3_s=0.06,
                    power_w=21e3,
                    unloaded_power_w=6e3,
                    price=5_000,
                    **RATED,
                ),
            ]
        ),
        dryers=by_id([Dryer(id="heatless", kind="heatless", capacity_m3_s=0.2, stated_drop_pa=3e4, price=2_000)]),
        filters=by_id([Filter(id="general", capacity_m3_s=0.2, stated_drop_pa=5e3, price=100)]),
        receivers=by_id([Receiver(id="tank", volume_m3=5, price=1_000)]),
        pipes={"steel": {"4": PipeSize(material="steel", size="4", inner_diameter_m=0.1, price_per_m=100)}},
    ),
)
DESIGN = Design(set_pressure_pag=7e5, compressors={"vsd": 2}, receivers={"tank": 1})


def study(**sections):
    """`STUDY`, with each section's fields changed as a dictionary says, or replaced whole."""
    changed = {
        name: replace(getattr(STUDY, name), **value) if isinstance(value, dict) else value
        for name, value in sections.items()
    }
    return replace(STUDY, **changed)


def evaluated(design=None, **sections):
    return Evaluation(study(**sections), replace(DESIGN, **design or {}))


def network(*runs, elevations=None):
    """Runs of 100 m such as "sa", from node "s" to node "a"."""
    pipes = tuple(Pipe(id=r, from_node=r[0], to_node=r[1], length_m=100, material="steel", size="4") for r in runs)
    nodes = tuple(Node(id=name, elevation_m=(elevations or {}).get(name, 0)) for name in sorted(set("".join(runs))))
    return Network(source="s", pipes=pipes, nodes=nodes)


def check(evaluation, rule):
    (found,) = (each for each in evaluation.checks if each.rule == rule)
    return found


def bracket(pressure_barg):
    """The isentropic term, at this site's 1 bar."""
    return (1 + pressure_barg) ** (0.4 / 1.4) - 1
