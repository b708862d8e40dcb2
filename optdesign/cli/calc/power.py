"""`calc power` and `calc pressure-reduction`."""

from optdesign.cli.calc.sheet import Sheet
from optdesign.physics.compressor import isentropic_power_w, isothermal_power_w, pressure_factor
from optdesign.physics.demand import free_air
from optdesign.study.units import Kind


def power(sheet: Sheet) -> None:
    flow_m3_s, pressure_pag = sheet.read("flow", Kind.FLOW), sheet.read("pressure", Kind.GAUGE_PRESSURE)
    efficiency = sheet.read("efficiency", Kind.RATIO, at_most=1)
    ambient_paa = sheet.checked_site().pressure_paa

    sheet.formula("r = (pressure + site pressure) / site pressure; k = 1.4")
    sheet.formula("isentropic power = k / (k - 1) * site pressure * flow * (r^((k - 1) / k) - 1)")
    sheet.formula("isothermal power = site pressure * flow * ln(r)")
    isentropic_w = isentropic_power_w(flow_m3_s, pressure_pag, ambient_paa)
    sheet.answer("isentropic power", isentropic_w, Kind.POWER)
    sheet.answer("isothermal power", isothermal_power_w(flow_m3_s, pressure_pag, ambient_paa), Kind.POWER)
    if sheet.has("efficiency"):
        sheet.formula("power = isentropic power / efficiency")
        sheet.answer("power", isentropic_w / efficiency, Kind.POWER)
        sheet.answer("specific power", isentropic_w / efficiency / flow_m3_s, Kind.SPECIFIC_POWER)
    else:
        sheet.note("These are ideal. Screw packages reach an --efficiency of 60 % when small and 80 % when large.")


def pressure_reduction(sheet: Sheet) -> None:
    power_w = sheet.read("power", Kind.POWER)
    new_pag, old_pag = sheet.read_rising("new_pressure", "pressure")
    unregulated = sheet.read("unregulated", Kind.RATIO, 0.0, at_least=0, at_most=1)
    ambient_paa = sheet.checked_site().pressure_paa

    sheet.formula("r = (pressure + site pressure) / site pressure, and new r likewise; e = 0.4 / 1.4")
    sheet.formula("air saved = unregulated * (1 - new r / r)")
    sheet.formula("new power = power * (1 - air saved) * (new r^e - 1) / (r^e - 1)")
    air_saved = unregulated * (1 - free_air(1.0, new_pag, ambient_paa) / free_air(1.0, old_pag, ambient_paa))
    new_w = power_w * (1 - air_saved) * pressure_factor(new_pag, old_pag, ambient_paa)
    sheet.answer("new power", new_w, Kind.POWER)
    sheet.answer("power saved", power_w - new_w, Kind.POWER)
    sheet.answer("share saved", 1 - new_w / power_w, Kind.RATIO)
    sheet.answer("air saved", air_saved, Kind.RATIO)
    if unregulated:
        sheet.note("Power is taken to follow the flow. A modulating or short-cycling compressor saves less.")
