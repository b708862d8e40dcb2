"""`calc receiver` and `calc cycling`."""

from optdesign.cli.calc.sheet import Sheet
from optdesign.physics.storage import cycle_rate_hz, storage_for_event, usable_air_m3
from optdesign.study.units import HOUR_S, Kind


def receiver(sheet: Sheet) -> None:
    flow_m3_s = sheet.read("flow", Kind.FLOW)
    refill_m3_s = sheet.read("refill", Kind.FLOW, 0.0, at_least=0)
    sheet.needs_one(["duration"], ["volume"])
    duration_s, volume_m3 = sheet.read("duration", Kind.TIME), sheet.read("volume", Kind.VOLUME)
    sheet.needs_one(["drop"], ["start_pressure", "end_pressure"])
    fall_pa = _span_pa(sheet, "drop", "end_pressure", "start_pressure")
    pipes_m3 = sheet.read("pipe_volume", Kind.VOLUME, 0.0, at_least=0)
    if refill_m3_s >= flow_m3_s:
        sheet.refuse(
            f"{sheet.typed('refill')} is no less than {sheet.typed('flow')}, so the pressure never falls and "
            "the event needs no storage. Check that the two are not swapped."
        )
    ambient_paa = sheet.checked_site().pressure_paa

    shortfall_m3_s = flow_m3_s - refill_m3_s
    if sheet.has("volume"):
        sheet.formula("duration = (volume + pipe volume) * drop / (site pressure * (flow - refill))")
        lasts_s = usable_air_m3(volume_m3 + pipes_m3, fall_pa, ambient_paa) / shortfall_m3_s
        sheet.answer("duration", lasts_s, Kind.TIME)
        return
    sheet.formula("storage = duration * site pressure * (flow - refill) / drop")
    sheet.formula("receiver = storage - pipe volume")
    storage_m3 = storage_for_event(shortfall_m3_s, duration_s, fall_pa, ambient_paa)
    sheet.answer("storage", storage_m3, Kind.VOLUME)
    sheet.answer("receiver", max(storage_m3 - pipes_m3, 0.0), Kind.VOLUME)
    if pipes_m3 >= storage_m3:
        sheet.note("The pipes alone cover the event.")


def cycling(sheet: Sheet) -> None:
    capacity_m3_s = sheet.read("capacity", Kind.FLOW)
    flow_m3_s = sheet.read("flow", Kind.FLOW, capacity_m3_s / 2)
    sheet.needs_one(["volume"], ["max_cycles"])
    volume_m3, most_per_hour = sheet.read("volume", Kind.VOLUME), sheet.read("max_cycles", Kind.NUMBER)
    sheet.needs_one(["band"], ["cut_in", "cut_out"])
    band_pa = _span_pa(sheet, "band", "cut_in", "cut_out")
    if flow_m3_s >= capacity_m3_s:
        sheet.refuse(
            f"{sheet.typed('flow')} is no less than {sheet.typed('capacity')}, so the compressor never reaches "
            "cut-out. Give only the part of the demand that this unit trims."
        )
    usable_share = usable_air_m3(1.0, band_pa, sheet.checked_site().pressure_paa)

    sheet.formula("usable air = storage * band / site pressure")
    sheet.formula("time loaded = usable air / (capacity - flow)")
    sheet.formula("time unloaded = usable air / flow")
    sheet.formula("cycles = 1 / (time loaded + time unloaded)")
    if sheet.has("max_cycles"):
        volume_m3 = cycle_rate_hz(capacity_m3_s, flow_m3_s, usable_share) * HOUR_S / most_per_hour
    usable_m3 = volume_m3 * usable_share
    sheet.answer("storage", volume_m3, Kind.VOLUME)
    sheet.answer("time loaded", usable_m3 / (capacity_m3_s - flow_m3_s), Kind.TIME)
    sheet.answer("time unloaded", usable_m3 / flow_m3_s, Kind.TIME)
    for label, load_m3_s in (("cycles", flow_m3_s), ("worst cycles", capacity_m3_s / 2)):
        sheet.answer(f"{label} per hour", cycle_rate_hz(capacity_m3_s, load_m3_s, usable_m3) * HOUR_S, Kind.NUMBER)
    sheet.note("A compressor cycles fastest at half load. For a variable-speed unit, the capacity is its min flow.")


def _span_pa(sheet: Sheet, difference: str, low: str, high: str) -> float:
    """A pressure difference, given outright or by its two ends."""
    stated_pa = sheet.read(difference, Kind.PRESSURE_DIFFERENCE)
    low_pag, high_pag = sheet.read_rising(low, high)
    if sheet.has(difference):
        return stated_pa
    sheet.formula(f"{difference} = {high} - {low}".replace("_", " "))
    return high_pag - low_pag
