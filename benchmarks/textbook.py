"""The textbook station MILP: a count for each model, and dispatch variables for each load, given straight to HiGHS."""

import time

import highspy
import numpy as np


def textbook_station(study, gap, time_limit_s):
    """Cost, lower bound and seconds, for a study at its models' rated pressure with straight part-load lines."""
    rules, economics, units = study.rules, study.economics, list(study.catalogs.compressors.values())
    (user,) = study.demand.consumers
    annuity = np.sum((1 + economics.discount_rate) ** -np.arange(1.0, economics.life_years + 1))
    owning = 1 + economics.installation + economics.maintenance * annuity
    solver = highspy.Highs()
    solver.silent()
    counts = [solver.addIntegral(0, rules.max_compressors, obj=unit.price * owning) for unit in units]
    solver.addConstr(sum(counts) <= rules.max_compressors)

    largest = solver.addVariable()
    for unit, count in zip(units, counts, strict=True):
        is_bought = solver.addBinary()
        solver.addConstr(count <= rules.max_compressors * is_bought)
        solver.addConstr(largest >= unit.capacity_m3_s * is_bought)
    installed = sum(unit.capacity_m3_s * count for unit, count in zip(units, counts, strict=True))
    solver.addConstr(installed - largest >= user.flow_m3_s)

    for load in study.demand.profile:
        per_w, delivered = economics.electricity_price_per_j * load.hours * 3600 * annuity, []
        for unit, count in zip(units, counts, strict=True):
            running = []
            for least, most, idle_w, slope in _modes(unit):
                number, flow = (
                    solver.addIntegral(0, rules.max_compressors, obj=per_w * idle_w),
                    solver.addVariable(obj=per_w * slope),
                )
                solver.addConstr(flow <= most * number)
                solver.addConstr(flow >= least * number)
                running.append(number)
                delivered.append(flow)
            solver.addConstr(sum(running) <= count)
        solver.addConstr(sum(delivered) == load.share * user.flow_m3_s)

    solver.setOptionValue("mip_rel_gap", gap)
    solver.setOptionValue("time_limit", float(time_limit_s))
    started = time.perf_counter()
    solver.run()
    info = solver.getInfo()
    return info.objective_function_value, info.mip_dual_bound, time.perf_counter() - started


def _modes(unit):
    """Each straight piece of a unit's curve: its range of flow, its power at no flow, and its slope."""
    if unit.control == "load/unload":
        return [
            (0, unit.capacity_m3_s, unit.unloaded_power_w, (unit.power_w - unit.unloaded_power_w) / unit.capacity_m3_s)
        ]
    low_m3_s, low_w = unit.min_flow_m3_s, unit.min_flow_power_w
    slope = (unit.power_w - low_w) / (unit.capacity_m3_s - low_m3_s)
    return [(0, low_m3_s, 0, low_w / low_m3_s), (low_m3_s, unit.capacity_m3_s, low_w - slope * low_m3_s, slope)]
