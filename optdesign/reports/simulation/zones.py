"""How each pressure zone fared, side by side."""

from collections.abc import Iterator

from optdesign.evaluation.simulation.outcome import Outcome
from optdesign.evaluation.simulation.plant import PlantOutcome
from optdesign.reports.document import Cell, Column, Marked, Section, Table
from optdesign.study.units import Kind
from optdesign.study.zones import BOOSTER, REGULATOR


def section(plant: PlantOutcome) -> Section:
    inlets = {each.zone: each for each in plant.main.inlets}
    columns = [Column("Zone"), Column("Set pressure", Kind.GAUGE_PRESSURE), Column("Lowest", Kind.GAUGE_PRESSURE)]
    if inlets:
        columns += [Column(title, Kind.GAUGE_PRESSURE, terminal=False) for title in ("Required inlet", "Lowest inlet")]
    if plant.is_trip:
        columns += [Column("Tripped"), Column("Recovery", Kind.TIME, decimals=0)]
    else:
        columns += [Column("Power", Kind.POWER), Column("Steady state", Kind.POWER)]
    rows: list[list[Cell]] = []
    for part in plant.parts if len(plant.parts) > 1 else ():
        row: list[Cell] = [part.zone or "main", part.room.cut_in_pag, part.lowest_pag]
        if inlets:
            row += [inlet.needed_pag, inlet.lowest_pag] if (inlet := inlets.get(part.zone)) else [None, None]
        rows.append([*row, *(_trip(part) if plant.is_trip else [part.mean_power_w, part.steady_power_w])])
    return Section("Pressure zones", [Table("Pressure zones", columns, rows, terminal=True)], "summary")


def method(plant: PlantOutcome) -> Iterator[str]:
    supplies = {zone.supply for zone in plant.evaluation.design.zones.values()}
    if plant.is_trip and supplies - {REGULATOR}:
        yield "The largest running unit of each station, or of each set of boosters, trips in a run of its own."
    if BOOSTER in supplies:
        yield (
            "The main supplies the boosters' intake as they load and unload. They are rated at the required inlet "
            "pressure throughout, so a dip at the inlet does not slow them here."
        )
    if REGULATOR in supplies:
        yield "A regulator holds its set pressure until the main no longer covers its drop. Then it follows the main."


def _trip(part: Outcome) -> list[Cell]:
    if (trip := part.trip) is None or trip.unit is None:
        return [None, None]
    return [part.room.machines[trip.unit].name, Marked("never", "bad") if trip.recovery_s is None else trip.recovery_s]
