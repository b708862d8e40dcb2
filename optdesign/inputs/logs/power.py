"""The air that a compressor delivered, from the power that it drew."""

import math
from dataclasses import dataclass

import numpy as np

from optdesign.inputs.findings import quoted
from optdesign.inputs.logs.cleaning import averaged
from optdesign.inputs.logs.keys import Logger
from optdesign.physics.air import Array
from optdesign.physics.compressor import Fleet
from optdesign.physics.pipe import area_m2
from optdesign.study.compressor import Compressor
from optdesign.study.errors import InputError
from optdesign.study.study import Study
from optdesign.study.units import figure

_WINDOW_S = 600.0
"""Long enough to hold a few load cycles, so that the mean power tells the demand."""
_AMPLE_STORAGE_M3 = 1e9
_LIKELY_OVERLOAD, _IMPOSSIBLE_OVERLOAD = 1.1, 1.5


@dataclass(frozen=True)
class Logged:
    """A compressor as it ran while it was logged."""

    unit: Compressor
    cut_in_pag: float
    band_pa: float
    storage_m3: float | None

    @classmethod
    def of(cls, unit: Compressor, study: Study) -> "Logged":
        """In the existing plant if there is one, and otherwise at its rated pressure."""
        plant = study.existing
        if plant is None:
            band_pa = min(study.rules.control_band_pa, unit.pressure_pag)
            always_cycles = len(unit.curve.flows_m3_s) == 1
            return cls(unit, unit.pressure_pag - always_cycles * band_pa / 2, band_pa, None)
        storage_m3 = sum(study.catalogs.receivers[name].volume_m3 * count for name, count in plant.receivers.items())
        for pipe in study.pipes:
            if size := study.size_in(plant, pipe):
                storage_m3 += area_m2(size.inner_diameter_m) * pipe.length_m
        return cls(unit, plant.set_pressure_pag, study.control_band_pa(plant), storage_m3 or None)


def power_w(current_a: Array, logger: Logger, notes: list[str]) -> Array:
    if logger.voltage_v is None:
        raise InputError('amps need a voltage to become power. Give logger.voltage, such as "400 V".')
    notes.append(
        f"amps become power at {figure(logger.voltage_v)} V, three-phase, and a steady power factor of "
        f"{logger.power_factor:g}. A real motor's falls at low load, so low flows are overstated."
    )
    return math.sqrt(3) * logger.voltage_v * logger.power_factor * current_a


def delivered(
    durations_s: Array, powers_w: Array, logged: Logged, ambient_paa: float, notes: list[str]
) -> tuple[Array, Array]:
    """Steps and their free air, by reading the unit's own curve backwards."""
    unit = logged.unit
    durations_s, powers_w = averaged(durations_s, powers_w, _WINDOW_S)
    fleet = Fleet([unit.curve], logged.cut_in_pag, logged.band_pa, ambient_paa)
    flows_m3_s = np.union1d(np.linspace(1e-9, 1, 401) * unit.capacity_m3_s, [f for f in unit.curve.flows_m3_s if f])
    models = np.zeros(len(flows_m3_s), dtype=int)
    curve_w = np.maximum.accumulate(fleet.power_w(models, flows_m3_s, logged.storage_m3 or _AMPLE_STORAGE_M3))

    name = quoted(unit.id)
    if (overload := float(np.quantile(powers_w, 0.99) / curve_w[-1])) > _LIKELY_OVERLOAD:
        cause = f"the log reaches {100 * overload:.0f} % of the full power of {name}. Check the unit and its data."
        if overload > _IMPOSSIBLE_OVERLOAD:
            raise InputError(cause)
        notes.append(cause)
    assumed = [*unit.assumptions]
    if logged.storage_m3 is None and unit.curve.blowdown_s:
        assumed.append("ample storage, which overstates part loads (give `existing`)")
    if unit.control == "blow-off":
        assumed.append("that no air is blown off, since the power does not show it")
    notes.append(
        f"flows are estimated from the power of {name}, in means of at least {_WINDOW_S / 60:.0f} min, as if it "
        "alone fed the plant" + (f"; this assumes {', and '.join(assumed)}." if assumed else ".")
    )
    # Where the curve is flat, the highest flow at that power stands for it.
    last = np.append(np.diff(curve_w) > 0, True)
    running = powers_w > (0.5 if unit.control == "blow-off" else 1 + 1e-6) * curve_w[0]
    return durations_s, np.where(running, np.interp(powers_w, curve_w[last], flows_m3_s[last]), 0.0)
