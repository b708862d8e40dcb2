"""A compressor model, and the part-load curve that its data give."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from optdesign.physics.compressor import Curve, isentropic_power_w, usual_stages
from optdesign.study.equipment import Equipment
from optdesign.study.fields import declare
from optdesign.study.units import Kind

KINDS = ("screw", "oil-free screw", "reciprocating", "scroll", "centrifugal")
CONTROLS = (
    "load/unload",
    "vsd",
    "modulating",
    "start/stop",
    "blow-off",
    "variable displacement",
    "multi-step",
    "auto-dual",
)
_THROTTLING = ("modulating", "variable displacement", "multi-step")

# What stands in for missing part-load data, as shares of full flow and power: medians of makers' data
# sheets for screws, and handbook values for the rest.
UNLOADED_POWER = 0.26
_MIN_FLOW = {
    "vsd": 0.3,
    "modulating": 0.0,
    "blow-off": 0.8,
    "variable displacement": 0.4,
    "multi-step": 0.5,
    "auto-dual": 0.8,
}
_POWER_AT_NO_FLOW = {"vsd": 0.04, "modulating": 0.65, "blow-off": 0.1, "variable displacement": 0.57, "auto-dual": 0.1}
_BOWED_PARTS = 4
_INLET_RANGE = 0.7, 1.3
_BLOWDOWN_S = 40.0
_PISTON_DUTY, _SMALL_PISTON_W = 0.7, 22.4e3


@dataclass(frozen=True, kw_only=True)
class Compressor(Equipment):
    kind: str = declare("kind", Kind.TEXT, 'A "screw" is oil-injected', "screw", choices=KINDS)
    control: str = declare(
        "control",
        Kind.TEXT,
        'How it follows the load; "auto-dual" is a centrifugal that modulates and then unloads',
        choices=CONTROLS,
    )
    motor_power_w: float | None = declare(
        "motor power", Kind.POWER, "Nameplate; by default the package power", None, above=0
    )
    capacity_m3_s: float = declare("capacity", Kind.FLOW, "Free air delivered at full load", above=0)
    pressure_pag: float = declare(
        "pressure", Kind.GAUGE_PRESSURE, "At which capacity and power are rated", at_least=1e4, at_most=5e6
    )
    inlet_pag: float = declare(
        "inlet pressure",
        Kind.GAUGE_PRESSURE,
        "Makes it a booster, whose capacity and power are rated at this inlet",
        0.0,
        at_least=0,
        at_most=5e6,
    )
    min_pressure_pag: float = declare("min pressure", Kind.GAUGE_PRESSURE, "The lowest cut-in", 0.0, at_least=0)
    max_pressure_pag: float | None = declare(
        "max pressure",
        Kind.GAUGE_PRESSURE,
        "The highest cut-out; by default the rated pressure",
        None,
        above=0,
        at_most=5e6,
    )
    power_w: float = declare("power", Kind.POWER, "Of the whole package at full load, not the motor's rating", above=0)
    unloaded_power_w: float | None = declare(
        "unloaded power",
        Kind.POWER,
        "Between load cycles; by default 26 % of full power for a unit that unloads, and none for one that stops",
        None,
        at_least=0,
    )
    min_flow_m3_s: float | None = declare(
        "min flow",
        Kind.FLOW,
        "Below this it cycles, or blows off; by default 30 % (vsd), 0 (modulating), 40 % (variable displacement), "
        "50 % (multi-step) or 80 % (blow-off, auto-dual)",
        None,
        at_least=0,
    )
    min_flow_power_w: float | None = declare("min flow power", Kind.POWER, "Power at the min flow", None, above=0)
    part_load: tuple[tuple[float, float], ...] = ()
    """Further points, as (flow in m³/s, power in W), strictly between the min flow and the capacity."""
    blowdown_s: float | None = declare(
        "blowdown time",
        Kind.TIME,
        "For the sump to vent after unloading; by default 40 s for an oil-injected screw, and none for other kinds",
        None,
        at_least=0,
    )
    shutdown_s: float = declare(
        "shutdown timer",
        Kind.TIME,
        "How long it runs unloaded before it stops; by default it never stops",
        math.inf,
        above=0,
    )
    oil_free: bool | None = declare(
        "oil free", Kind.FLAG, "By default true of oil-free screws, scrolls and centrifugals", None
    )

    max_duty: float | None = declare(
        "max duty",
        Kind.RATIO,
        "The greatest share of the time that it may be loaded; by default 70 % for a piston of up to 30 hp that "
        "cycles, and otherwise 100 %",
        None,
        above=0,
        at_most=1,
    )
    stages: int | None = declare(
        "stages",
        Kind.COUNT,
        "Of compression, with cooling between; by default the fewest that are usual at its pressure",
        None,
        at_least=1,
        at_most=8,
    )
    tank_m3: float = declare("tank", Kind.VOLUME, "The receiver that it is mounted on", 0.0, at_least=0, at_most=100)

    @property
    def duty(self) -> float:
        is_small_piston = self.kind == "reciprocating" and self.nameplate_w <= _SMALL_PISTON_W
        return self.max_duty or (_PISTON_DUTY if is_small_piston and self.control not in _MIN_FLOW else 1.0)

    @property
    def sustained_m3_s(self) -> float:
        """What it can deliver hour after hour."""
        return self.capacity_m3_s * self.duty

    @property
    def highest_cut_out_pag(self) -> float:
        return self.pressure_pag if self.max_pressure_pag is None else self.max_pressure_pag

    @property
    def nameplate_w(self) -> float:
        return self.power_w if self.motor_power_w is None else self.motor_power_w

    @property
    def is_oil_free(self) -> bool:
        return self.kind not in ("screw", "reciprocating") if self.oil_free is None else self.oil_free

    @cached_property
    def curve(self) -> Curve:
        """Power against flow at the rated pressure, with `assumptions` where data are missing."""
        points = [(self.capacity_m3_s, self.power_w)]
        if self.control in _MIN_FLOW:
            points = sorted(dict([self._min_point(), *(self.part_load or self._bowed_points()), *points]).items())
        if self.control == "blow-off" and points[0][0] > 0:
            points.insert(0, (0.0, points[0][1]))
        idle_w, blowdown_s = 0.0, 0.0
        if self._unloads:
            idle_w = self._unloaded_w
            usual_blowdown_s = _BLOWDOWN_S if self.kind == "screw" and self.control != "multi-step" else 0.0
            blowdown_s = usual_blowdown_s if self.blowdown_s is None else self.blowdown_s
        elif self.control == "vsd":
            idle_w = self.unloaded_power_w or 0.0
        flows_m3_s, powers_w = zip(*points, strict=True)
        throttles = self.control in _THROTTLING
        limits = self.duty, self.shutdown_s, throttles, self.inlet_pag
        return Curve(flows_m3_s, powers_w, self.pressure_pag, idle_w, blowdown_s, *limits)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What `curve` assumes for want of the maker's data."""
        assumed = []
        if self._unloads and self.unloaded_power_w is None:
            assumed.append(f"unloaded power of {UNLOADED_POWER * 100:.0f} % of full power")
        if self.control in _MIN_FLOW:
            flow_m3_s, power_w = self._min_point()
            if self.min_flow_m3_s is None and flow_m3_s:
                assumed.append(f"min flow of {100 * flow_m3_s / self.capacity_m3_s:.0f} % of capacity")
            if self.min_flow_power_w is None and not (self.part_load and flow_m3_s == self.part_load[0][0]):
                assumed.append(f"min flow power of {100 * power_w / self.power_w:.0f} % of full power")
            if not self.part_load and self._bowed_points():
                assumed.append("part-load power that rises with the square of the flow")
        if self.max_duty is None and self.duty < 1:
            assumed.append(f"max duty of {self.duty * 100:.0f} %")
        return tuple(assumed)

    def scaled(self, flow: float, power: float) -> "Compressor":
        """With every flow and every power of its curve multiplied."""

        def times(value: float | None, factor: float) -> float | None:
            return None if value is None else value * factor

        return replace(
            self,
            motor_power_w=self.nameplate_w,
            capacity_m3_s=self.capacity_m3_s * flow,
            min_flow_m3_s=times(self.min_flow_m3_s, flow),
            power_w=self.power_w * power,
            unloaded_power_w=times(self.unloaded_power_w, power),
            min_flow_power_w=times(self.min_flow_power_w, power),
            part_load=tuple((flow_m3_s * flow, power_w * power) for flow_m3_s, power_w in self.part_load),
        )

    def isentropic_efficiency(self, ambient_paa: float) -> float:
        """Of the whole package, against as many loss-free stages as it has."""
        stages = self.stages or usual_stages(self.pressure_pag, ambient_paa, self.inlet_pag)
        return (
            isentropic_power_w(self.capacity_m3_s, self.pressure_pag, ambient_paa, stages, self.inlet_pag)
            / self.power_w
        )

    def inlet_range_pag(self, ambient_paa: float) -> tuple[float, float]:
        """Where a booster's rating may be scaled to."""
        lowest, highest = (share * (self.inlet_pag + ambient_paa) - ambient_paa for share in _INLET_RANGE)
        return lowest, highest

    def at_inlet(self, inlet_pag: float, ambient_paa: float) -> "Compressor":
        """A booster rated anew. It sweeps the same volume, so its free air goes with the absolute inlet pressure."""
        flow = (inlet_pag + ambient_paa) / (self.inlet_pag + ambient_paa)
        new_w, old_w = (
            isentropic_power_w(1.0, self.pressure_pag, ambient_paa, 1, p) for p in (inlet_pag, self.inlet_pag)
        )
        return replace(self.scaled(flow, flow * new_w / old_w), inlet_pag=inlet_pag)

    @property
    def _unloads(self) -> bool:
        return self.control == "load/unload" or (
            self.control in (*_THROTTLING, "auto-dual") and self._min_point()[0] > 0
        )

    @property
    def _unloaded_w(self) -> float:
        return UNLOADED_POWER * self.power_w if self.unloaded_power_w is None else self.unloaded_power_w

    def _rise(self, flow_m3_s: float) -> float:
        """How far the assumed power has risen from no flow toward full load."""
        return (flow_m3_s / self.capacity_m3_s) ** (2 if self.control == "variable displacement" else 1)

    def _bowed_points(self) -> list[tuple[float, float]]:
        """A turn valve or spiral valve saves most in its first travel, so its curve sags below a straight line."""
        if self.control != "variable displacement":
            return []
        least_m3_s, least_w = self._min_point()
        slope_w = (self.power_w - least_w) / (1 - self._rise(least_m3_s))
        flows = (
            least_m3_s + (self.capacity_m3_s - least_m3_s) * part / _BOWED_PARTS for part in range(1, _BOWED_PARTS)
        )
        return [(flow_m3_s, self.power_w - slope_w * (1 - self._rise(flow_m3_s))) for flow_m3_s in flows]

    def _min_point(self) -> tuple[float, float]:
        flow_m3_s = self.min_flow_m3_s
        if flow_m3_s is None:
            if self.part_load and self.control != "modulating":
                return self.part_load[0]
            flow_m3_s = _MIN_FLOW[self.control] * self.capacity_m3_s
        if self.min_flow_power_w is not None:
            return flow_m3_s, self.min_flow_power_w
        # A piston's steps unload its cylinders one by one, so they lie on the line to its unloaded power.
        floor = self._unloaded_w / self.power_w if self.control == "multi-step" else _POWER_AT_NO_FLOW[self.control]
        return flow_m3_s, self.power_w * (floor + (1 - floor) * self._rise(flow_m3_s))
