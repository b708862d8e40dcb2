"""`calc pipe`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from optdesign.cli.calc.sheet import Sheet
from optdesign.evaluation.checks import Check, at_most
from optdesign.inputs.tables.catalogs import builtin_file, read_catalogs
from optdesign.inputs.tables.equipment import ITEMS
from optdesign.inputs.tables.network import fittings_diameters
from optdesign.inputs.text.names import Names
from optdesign.inputs.text.sizes import find_size, size_text
from optdesign.inputs.text.values import Basis
from optdesign.physics.handbook import estimated_drop_pa
from optdesign.physics.network import Topology, solve_network
from optdesign.physics.pipe import Resistance, velocity_m_s
from optdesign.study.equipment import PipeSize
from optdesign.study.fields import Amount, specs
from optdesign.study.network import Pipe
from optdesign.study.rules import Rules
from optdesign.study.site import Site
from optdesign.study.units import Kind

_USUAL_MATERIAL = "steel-sch40"


@dataclass(frozen=True)
class _Run:
    """One level pipe with its flow and its limits."""

    pipe: Pipe
    flow_m3_s: float
    inlet_pag: float
    temperature_k: float
    site: Site
    max_velocity_m_s: float
    max_drop: Amount

    def velocity_m_s(self, diameter_m: float, pressure_pag: float) -> float:
        flow_kg_s, pressure_paa = self.flow_m3_s * self.site.density_kg_m3, pressure_pag + self.site.pressure_paa
        return velocity_m_s(flow_kg_s, diameter_m, pressure_paa, self.temperature_k)

    def outlet_pag(self, size: PipeSize) -> float | None:
        """`None` if the pipe chokes."""
        ambient_paa, bore_m = self.site.pressure_paa, size.inner_diameter_m
        dimensions = np.array([[bore_m], [size.roughness_m], [self.pipe.equivalent_length_m(bore_m)]])
        resistance = Resistance.of(dimensions[0], dimensions[1], dimensions[2], self.temperature_k)
        draws_kg_s = np.array([0.0, self.flow_m3_s * self.site.density_kg_m3])
        inlet_pa2 = (self.inlet_pag + ambient_paa) ** 2
        flow = solve_network(Topology(2, [0], [1]), resistance, draws_kg_s, inlet_pa2, ambient_paa**2)
        if flow.choked[0] or flow.potential_pa2[1] <= ambient_paa**2:
            return None
        return min(math.sqrt(flow.potential_pa2[1]) - ambient_paa, self.inlet_pag)

    def checks(self, size: PipeSize, outlet_pag: float) -> list[Check]:
        speed_m_s = self.velocity_m_s(size.inner_diameter_m, outlet_pag)
        drop_pa, most_drop_pa = self.inlet_pag - outlet_pag, self.max_drop.of(self.inlet_pag)
        checks = [
            at_most("velocity", "the outlet", speed_m_s, self.max_velocity_m_s, Kind.VELOCITY),
            at_most("drop", "the outlet", drop_pa, most_drop_pa, Kind.PRESSURE_DIFFERENCE),
        ]
        if math.isfinite(rating_pag := size.max_pressure_pag):
            checks.append(at_most("pressure", "the inlet", self.inlet_pag, rating_pag, Kind.GAUGE_PRESSURE))
        return checks

    def suits(self, size: PipeSize) -> bool:
        outlet_pag = self.outlet_pag(size)
        return outlet_pag is not None and all(check.ok for check in self.checks(size, outlet_pag))


def pipe(sheet: Sheet) -> None:
    flow_m3_s, inlet_pag = sheet.read("flow", Kind.FLOW), sheet.read("pressure", Kind.GAUGE_PRESSURE)
    length_m, fittings = sheet.read("length", Kind.LENGTH), None
    if listed := sheet.read_text("fittings", None):
        with sheet.findings.at("--fittings"):
            fittings = fittings_diameters(listed)
    sizes = _read_sizes(sheet)
    rules = dict(specs(Rules))
    limits = (
        sheet.read_as("max_velocity", rules["max_velocity_m_s"]),
        sheet.read_as("max_drop", rules["max_pressure_drop"]),
    )
    temperature_k = sheet.read_line_temperature()
    site = sheet.checked_site()
    laid = Pipe(id="", from_node="", to_node="", material="", length_m=length_m, fittings_diameters=fittings)
    run = _Run(laid, flow_m3_s, inlet_pag, temperature_k, site, *limits)

    sheet.formula("p1^2 - p2^2 = (f * L / D + 2 * ln(p1 / p2)) * mass flow^2 * R * temperature / area^2")
    sheet.formula("f is Colebrook's, or 64 / Re if laminar; L is the equivalent length; p1 and p2 are absolute")
    sheet.formula("handbook drop [bar] = 450 * flow [l/s]^1.85 * L [m] / (D [mm]^5 * p1 [bara])")
    size = next(filter(run.suits, sizes), sizes[-1])
    _answer(sheet, run, size)
    least_bore_m = math.sqrt(run.velocity_m_s(1.0, inlet_pag) / run.max_velocity_m_s)
    sheet.answer("bore for max velocity", least_bore_m, Kind.DIAMETER)
    if len(sizes) > 1:
        found = "This is the minimum size within the limits."
        sheet.note(found if sheet.ok else "No size meets the limits. This is the largest.")
    if fittings is None:
        sheet.note(
            'With no fittings listed, half the length is added for them. For a bare pipe, give --fittings "none".'
        )


def _read_sizes(sheet: Sheet) -> list[PipeSize]:
    """The one size that was asked for, or else all of the material's, narrowest first."""
    material, name = sheet.read_text("material", _USUAL_MATERIAL), sheet.read_text("size", None)
    bore_m = sheet.read_as("diameter", replace(dict(specs(PipeSize))["inner_diameter_m"], default=math.nan))
    if sheet.has("size") and sheet.has("diameter"):
        sheet.refuse("Give --size, or --diameter, but not both.")
    files = {kind: (builtin_file(kind),) if kind == "pipes" else () for kind in ITEMS}
    catalog = read_catalogs(files, Basis(), sheet.findings)[0].pipes
    sizes: list[PipeSize] = []
    with sheet.findings.at("--material"):
        material = Names("material", catalog).find(material)
        sizes = list(catalog[material].values())
    if sizes and sheet.has("diameter"):
        return [replace(sizes[0], size="", inner_diameter_m=bore_m, max_pressure_pag=math.inf)]
    if sizes and name is not None:
        with sheet.findings.at("--size"):
            return [catalog[material][find_size(name, catalog[material], material)]]
    return sizes


def _answer(sheet: Sheet, run: _Run, size: PipeSize) -> None:
    bore_m = size.inner_diameter_m
    length_m = run.pipe.equivalent_length_m(bore_m)
    if size.size:
        sheet.answer("size", size.size, Kind.TEXT, also=[*dict.fromkeys([size_text(size), size_text(size, "DN")])])
    sheet.answer("bore", bore_m, Kind.DIAMETER)
    sheet.answer("roughness", size.roughness_m, Kind.DIAMETER)
    sheet.answer("equivalent length", length_m, Kind.LENGTH)
    if (outlet_pag := run.outlet_pag(size)) is None:
        sheet.fail("The pipe cannot pass this flow: it chokes, or loses all its pressure. Use a larger size.")
        return
    sheet.answer("drop", run.inlet_pag - outlet_pag, Kind.PRESSURE_DIFFERENCE)
    estimate_pa = estimated_drop_pa(run.flow_m3_s, length_m, bore_m, run.inlet_pag + run.site.pressure_paa)
    sheet.answer("handbook drop", estimate_pa, Kind.PRESSURE_DIFFERENCE)
    sheet.answer("outlet pressure", outlet_pag, Kind.GAUGE_PRESSURE)
    sheet.answer("inlet velocity", run.velocity_m_s(bore_m, run.inlet_pag), Kind.VELOCITY)
    sheet.answer("outlet velocity", run.velocity_m_s(bore_m, outlet_pag), Kind.VELOCITY)
    for check in run.checks(size, outlet_pag):
        if not check.ok:
            sheet.fail(f"The {check.rule} is {check.text(sheet.units)}.")
