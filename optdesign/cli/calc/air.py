"""`calc flow`, `calc cylinder` and `calc condensate`."""

from optdesign.cli.calc.sheet import Sheet
from optdesign.physics import condensate as wet_air
from optdesign.physics.air import NORMAL_STATE, STANDARD_STATE, ZERO_CELSIUS_K, restated_volume
from optdesign.physics.demand import cylinder_swept_m3, free_air
from optdesign.physics.moisture import dew_point_k
from optdesign.study.site import Air
from optdesign.study.units import CFM_M3_S, HOUR_S, Kind


def flow(sheet: Sheet) -> None:
    at_line = sheet.read_choice("basis", ("free", "line"), "free") == "line"
    flow_m3_s = sheet.read_flow_on_basis("flow", at_line)
    pressure_pag = sheet.read("pressure", Kind.GAUGE_PRESSURE, at_least=0)
    temperature_k = sheet.read_line_temperature() if sheet.has("pressure") else 0.0
    if (at_line or sheet.has("temperature")) and not sheet.has("pressure"):
        sheet.refuse("A volume in the line depends on its pressure. Give --pressure.")
    site = sheet.checked_site()

    sheet.formula("absolute pressure * volume / absolute temperature is the same on every basis")
    sheet.formula("standard is 1 bara and 20 degC; normal is 1.01325 bara and 0 degC")
    at_site = site.pressure_paa, site.temperature_k
    in_line = pressure_pag + site.pressure_paa, temperature_k
    free_m3_s = restated_volume(flow_m3_s, in_line, at_site) if at_line else flow_m3_s
    sheet.answer("free air", free_m3_s, Kind.FLOW, also=("m3/min", "m3/h", "l/s", "cfm"))
    sheet.answer_in("standard", restated_volume(free_m3_s, at_site, STANDARD_STATE) / CFM_M3_S, "scfm")
    sheet.answer_in("normal", restated_volume(free_m3_s, at_site, NORMAL_STATE) * HOUR_S, "Nm3/h")
    if sheet.has("pressure"):
        sheet.answer("in the line", restated_volume(free_m3_s, at_site, in_line), Kind.FLOW)
    sheet.answer("mass flow", free_m3_s * site.density_kg_m3, Kind.MASS_FLOW, also=("kg/s",))
    sheet.note("The air is taken as dry.")


def cylinder(sheet: Sheet) -> None:
    bore_m, stroke_m = sheet.read("bore", Kind.DIAMETER), sheet.read("stroke", Kind.DIAMETER)
    rod_m = sheet.read("rod", Kind.DIAMETER, 0.0, at_least=0)
    double_acting = sheet.read_choice("action", ("single", "double"), "double") == "double"
    rate_hz, count = sheet.read("cycle_rate", Kind.RATE), sheet.read("count", Kind.COUNT, 1)
    pressure_pag = sheet.read("pressure", Kind.GAUGE_PRESSURE)
    if rod_m >= bore_m:
        sheet.refuse(f"{sheet.typed('rod')} does not fit in {sheet.typed('bore')}. Check both.")
    ambient_paa = sheet.checked_site().pressure_paa

    sheet.formula("swept volume = pi / 4 * stroke * " + ("(2 * bore^2 - rod^2)" if double_acting else "bore^2"))
    sheet.formula("free air = count * swept volume * cycle rate * (pressure + site pressure) / site pressure")
    swept_m3 = cylinder_swept_m3(bore_m, stroke_m, rod_m, double_acting)
    sheet.answer("swept volume", swept_m3, Kind.AIR_VOLUME, also=("l",))
    sheet.answer("free air", free_air(count * swept_m3 * rate_hz, pressure_pag, ambient_paa), Kind.FLOW)
    sheet.note("Hoses and dead space are not included.")


def condensate(sheet: Sheet) -> None:
    flow_m3_s, pressure_pag = sheet.read("flow", Kind.FLOW), sheet.read("pressure", Kind.GAUGE_PRESSURE)
    cooled_k = sheet.read_line_temperature(above_site_k=Air().aftercooler_approach_k)
    dried_k = sheet.read("dew_point", Kind.TEMPERATURE, at_least=173.15, at_most=473.15)
    oil_kg_m3 = sheet.read("oil", Kind.CONCENTRATION, at_least=0)
    if dried_k > cooled_k:
        outlet = sheet.shown(cooled_k, Kind.TEMPERATURE)
        sheet.refuse(f"{sheet.typed('dew_point')} is above the aftercooler's {outlet}. Give a lower one, or none.")
    site = sheet.checked_site()

    sheet.formula("W = 0.622 * vapour pressure / (absolute pressure - vapour pressure)")
    sheet.formula("dry air = flow * (site pressure - vapour pressure) / (R * site temperature)")
    sheet.formula("water = dry air * (W before - W saturated after), or none if that is negative")
    intake = wet_air.Intake(site.pressure_paa, site.temperature_k, site.humidity)
    line_paa = pressure_pag + site.pressure_paa
    stages_k = {"aftercooler": cooled_k} | ({"dryer": dried_k} if sheet.has("dew_point") else {})
    sheds = wet_air.cool(intake, [(line_paa, stage_k) for stage_k in stages_k.values()])
    water_kg_m3 = sum(shed.water_kg_m3 for shed in sheds)
    sheet.answer("water drawn in", flow_m3_s * intake.water_kg_m3, Kind.MASS_FLOW)
    sheet.answer("dew point as compressed", dew_point_k(line_paa, intake.water_ratio), Kind.TEMPERATURE)
    for place, shed in zip(stages_k, sheds, strict=True):
        sheet.answer(f"water at {place}", flow_m3_s * shed.water_kg_m3, Kind.MASS_FLOW)
    sheet.answer("water removed", flow_m3_s * water_kg_m3, Kind.MASS_FLOW, also=("kg/min",))
    sheet.answer("dew point leaving", dew_point_k(line_paa, sheds[-1].water_ratio), Kind.TEMPERATURE)

    vented = dried_k < ZERO_CELSIUS_K
    liquid_kg_m3 = sheds[0].water_kg_m3 if vented else water_kg_m3
    if vented:
        sheet.note("A dew point below freezing needs a desiccant dryer, which vents its water as vapour.")
    if not water_kg_m3:
        sheet.note("Nothing condenses: the air stays above its dew point.")
    if sheet.has("oil") and liquid_kg_m3:
        sheet.formula("oil in condensate = oil * flow / volume of liquid water")
        concentration_kg_m3 = wet_air.oil_in_condensate_kg_m3(oil_kg_m3, liquid_kg_m3)
        sheet.answer("oil in condensate", concentration_kg_m3, Kind.CONCENTRATION)
        if concentration_kg_m3 > wet_air.OIL_DISCHARGE_LIMIT_KG_M3:
            limit = sheet.shown(wet_air.OIL_DISCHARGE_LIMIT_KG_M3, Kind.CONCENTRATION)
            sheet.note(f"Above {limit}, condensate needs an oil-water separator before surface discharge.")
