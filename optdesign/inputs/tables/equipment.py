"""One row as a compressor, dryer, filter, receiver, regulator or pipe size, checked against physics."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

from optdesign.inputs.findings import quoted
from optdesign.inputs.tables.reader import Row, form_of
from optdesign.inputs.text.names import folded, tidy
from optdesign.inputs.text.sizes import size_key
from optdesign.inputs.text.unit_names import find_unit
from optdesign.physics.air import density_kg_m3
from optdesign.physics.compressor import isothermal_power_w
from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer, Filter, PipeSize, Receiver
from optdesign.study.errors import InputError
from optdesign.study.fields import Spec
from optdesign.study.regulator import Regulator
from optdesign.study.units import Kind, figure

PART_LOAD = (
    Spec("flow 1", Kind.FLOW, "A further part-load point; then `flow 2`, and so on", None, at_least=0),
    Spec("power 1", Kind.POWER, "Package power at that flow", None, above=0),
)
"""The columns of a compressor beyond its declared fields."""

ITEMS: dict[str, type] = {
    "compressors": Compressor,
    "dryers": Dryer,
    "filters": Filter,
    "receivers": Receiver,
    "regulators": Regulator,
    "pipes": PipeSize,
}
FORMS = {kind: form_of(kind, item, extra=PART_LOAD if item is Compressor else ()) for kind, item in ITEMS.items()}

_FLAT_OUT = ("load/unload", "start/stop")
_MIN_FLOW_POWER = replace(FORMS["compressors"].specs["min flow power"], above=None, at_least=0)
_DOUBTFUL_EFFICIENCY = 0.95
_NOTABLE_GAIN = 1.02
_SAME = 1e-6
_IF_A_BOOSTER = ' If it is a booster, give its "inlet pressure".'


def read_item(row: Row, item: type, **given: Any) -> Any:
    """The row as an `item`, one of `ITEMS`; or `None`, with its faults in the table's findings."""
    if "price" not in row.cells and "for sale" in row.cells and row.value(FORMS["pipes"].specs["for sale"]) is False:
        given.setdefault("price_per_m" if item is PipeSize else "price", 0.0)
    if item is Compressor:
        return _compressor(row, given)
    value: Any = row.read(item, **given)
    if isinstance(value, PipeSize):
        _check_pipe_size(row, value)
    elif isinstance(value, Dryer) and (value.stated_peak_purge or 1) < value.purge:
        row.error("peak purge", "less than the mean purge. Check both.")
    return value if row.ok else None


def _check_pipe_size(row: Row, size: PipeSize) -> None:
    try:
        size_key(size.size)
    except InputError as error:
        row.error("size", str(error))
    if size.roughness_m > size.inner_diameter_m / 10:
        row.error("roughness", "more than a tenth of the bore. Check the unit: steel is 0.045 mm.")


def _compressor(row: Row, given: dict[str, Any]) -> Compressor | None:
    points = _part_load(row)
    unit = row.read(Compressor, **given, min_flow_power_w=None)
    min_flow_power_w = row.value(_MIN_FLOW_POWER)
    if unit is None or not row.ok:
        return None
    if unit.kind == "screw" and unit.oil_free and "kind" in row.cells and row.table.headings["kind"].rank:
        unit = replace(unit, kind="oil-free screw")  # a data sheet's "Type" is "Screw" with or without oil
    unit = _with_min_point(row, unit, min_flow_power_w)
    if unit.highest_cut_out_pag <= unit.min_pressure_pag:
        row.error("min pressure", "not below the max pressure, which by default is the rated one. Check both.")
    if unit.inlet_pag >= unit.pressure_pag:
        row.error(
            "inlet pressure", "not below the pressure at its outlet, but a booster raises the pressure. Check both."
        )
    if (unit.unloaded_power_w or 0) >= unit.power_w:
        row.error("unloaded power", "not below the power at full load. Check both.")
    if (unit.min_flow_m3_s or 0) >= unit.capacity_m3_s:
        row.error("min flow", "not below the capacity. Check both.")
    if unit.duty < 1 and unit.control not in _FLAT_OUT:
        row.error("max duty", f"a {unit.control} unit runs all the time, so it cannot keep a duty. Leave it empty.")
    if unit.control == "auto-dual" and unit.kind != "centrifugal":
        row.error(
            "control",
            '"auto-dual" is for a centrifugal. Give that as its kind; or, for a screw that modulates and then '
            'unloads, give "modulating" and a min flow.',
        )
    if row.ok:
        unit = _with_points(row, unit, points)
    if row.ok:
        _check_power(row, unit)
        _check_timer(row, unit)
        _check_control(row, unit)
    _note_rating(row)
    return unit if row.ok else None


def _check_control(row: Row, unit: Compressor) -> None:
    """Published lists of data sheets call some variable-speed units "Fixed", and give them no unloaded power."""
    if unit.control not in _FLAT_OUT or not any(flow_m3_s for flow_m3_s, _ in unit.part_load):
        return
    written = tidy(row.cells["control"])
    cause = f"{quoted(written)} runs only at full load, but there are part-load points."
    if folded(written) == "fixed":
        row.error("control", f'{cause} Write "vsd" or "modulating", or delete the points.')
    else:
        row.table.findings.warn(row.place("control"), f"{cause} They are not used.")


def _check_timer(row: Row, unit: Compressor) -> None:
    curve = unit.curve
    if math.isfinite(unit.shutdown_s) and not (curve.flows_m3_s[0] and (curve.idle_w or curve.blowdown_s)):
        row.table.findings.warn(
            row.table.label,
            f"{quoted(unit.id)} never runs unloaded, so its shutdown timer has no effect. Leave it empty, or check "
            "the control, the min flow and the unloaded power.",
        )


def _with_min_point(row: Row, unit: Compressor, power_w: float | None) -> Compressor:
    """A unit that only runs flat out has no such point, though its row may fill those cells with 0 or full load."""
    if unit.control in _FLAT_OUT:
        return replace(unit, min_flow_m3_s=None)
    if power_w == 0 and unit.control == "vsd" and unit.min_flow_m3_s == 0:
        row.table.findings.warn(
            row.table.label,
            f"{quoted(unit.id)} slows to no flow and no power, which no real drive does. Give its min flow.",
        )
    elif power_w == 0:
        row.error("min flow power", "0, but a running compressor draws power. Give it, or leave it empty.")
    return replace(unit, min_flow_power_w=power_w)


def _part_load(row: Row) -> dict[str, tuple[float, float]]:
    """The further points, by the column of their flow."""
    numbers = {key.split()[1] for key in row.cells if key[-1].isdigit() and key.startswith(("flow ", "power "))}
    points = {}
    for number in sorted(numbers, key=int):
        keys = f"flow {number}", f"power {number}"
        if all(key in row.cells for key in keys):
            flow, power = (row.value(replace(spec, key=key)) for spec, key in zip(PART_LOAD, keys, strict=True))
            points[keys[0]] = flow, power
        else:
            row.error("", f'a part-load point needs both "{keys[0]}" and "{keys[1]}". Fill in both, or neither.')
    return points


def _with_points(row: Row, unit: Compressor, points: dict[str, tuple[float, float]]) -> Compressor:
    """Data sheets repeat the full-load and the lowest point among the rest; those are not further ones."""
    powers_w = {unit.capacity_m3_s: unit.power_w}
    lowest_m3_s = unit.min_flow_m3_s
    if lowest_m3_s is not None and unit.min_flow_power_w is not None:
        powers_w[lowest_m3_s] = unit.min_flow_power_w
    for key, (flow_m3_s, power_w) in points.items():
        if not (lowest_m3_s or 0) <= flow_m3_s <= unit.capacity_m3_s:
            row.error(key, "not between the min flow and the capacity. Check all three.")
        elif abs(powers_w.setdefault(flow_m3_s, power_w) / power_w - 1) > _SAME:
            row.error(key, "this flow is given twice, with different powers. Keep one.")
    del powers_w[unit.capacity_m3_s]
    if lowest_m3_s in powers_w:
        unit = replace(unit, min_flow_power_w=powers_w.pop(lowest_m3_s))
    if lowest_m3_s is None and unit.min_flow_power_w is not None and unit.control != "modulating":
        row.error("min flow", 'empty, but "min flow power" is given. Give the flow that goes with it.')
    return replace(unit, part_load=tuple(sorted(powers_w.items())))


def _check_power(row: Row, unit: Compressor) -> None:
    ambient_paa = row.table.basis.pressure_paa
    points = list(zip(unit.curve.flows_m3_s, unit.curve.powers_w, strict=True))
    for flow_m3_s, power_w in reversed(points):
        least_w = isothermal_power_w(flow_m3_s, unit.pressure_pag, ambient_paa, unit.inlet_pag)
        if power_w < least_w:
            full = flow_m3_s == unit.capacity_m3_s
            row.beyond_physics(
                "power" if full else "",
                f"{figure(power_w / 1e3)} kW at {figure(100 * flow_m3_s / unit.capacity_m3_s)} % of capacity is "
                f"more efficient than physics allows: even isothermal compression takes {figure(least_w / 1e3)} kW. "
                "Check the power, the flow and their units."
                + _IF_A_BOOSTER
                * (unit.pressure_pag > 13e5 and not unit.inlet_pag),
            )
            return
    if any(later[1] < earlier[1] for earlier, later in pairwise(points)):
        row.error("", "the part-load power falls as the flow rises. Check the points, and give the min flow power.")
    elif unit.curve.idle_w > points[0][1]:
        row.error("unloaded power", "above the power at the min flow. Check both.")
    efficiency = unit.isentropic_efficiency(ambient_paa)
    if efficiency > _DOUBTFUL_EFFICIENCY:
        row.table.findings.warn(
            row.table.label,
            f"{quoted(unit.id)} claims an isentropic efficiency of {100 * efficiency:.0f} %, which is hardly "
            "credible. Check that its power is that of the whole package.",
        )


def _note_rating(row: Row) -> None:
    rating = row.quantities["capacity"]
    meaning = find_unit(rating.unit, Kind.FLOW)
    if not (row.ok and meaning and meaning.state):
        return
    gain = density_kg_m3(*meaning.state) / row.table.basis.site.density_kg_m3
    if gain > _NOTABLE_GAIN:
        row.table.findings.warn(
            row.table.label,
            f"capacity in {rating.unit} is taken as delivered at this site, which needs {100 * (gain - 1):.0f} % "
            "more intake volume. If it is the data sheet's rating at standard conditions, give it as free air "
            "(cfm, m3/min).",
        )
