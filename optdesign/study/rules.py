"""The limits that a design must keep."""

from dataclasses import dataclass
from typing import Any

from optdesign.study.fields import Amount, declare
from optdesign.study.units import Kind

LARGEST_COMPRESSOR = "largest compressor"
_USUAL_START_DELAY_S = 30.0


def _spares(table: str, meaning: str) -> Any:
    advice = "1 is recommended where `air.quality` is stated and a spare compressor is required"
    return declare(f"spare_{table}", Kind.COUNT, f"{meaning}; {advice}", 0, at_least=0, at_most=4)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """`[rules]`."""

    max_pressure_drop: Amount = declare(
        "max_pressure_drop",
        Kind.RATIO,
        "Header to any consumer: a share of the header's gauge pressure, or a pressure difference",
        Amount(0.1, Kind.RATIO),
        above=0,
        other_kind=Kind.PRESSURE_DIFFERENCE,
    )
    max_velocity_m_s: float = declare(
        "max_velocity",
        Kind.VELOCITY,
        "Actual velocity at the low-pressure end of every pipe",
        6.0,
        above=0,
        label="Maximum air velocity",
    )
    spare_compressors: int = declare(
        "spare_compressors",
        Kind.COUNT,
        "The design flow is met with this many of the largest compressors out of service",
        1,
        at_least=0,
        at_most=29,
    )
    hold_time_s: float = declare(
        "hold_time",
        Kind.TIME,
        "How long storage alone must supply `hold_flow`, within `hold_drop`",
        30.0,
        at_least=0,
        label="Storage hold time",
    )
    hold_flow: Amount | str = declare(
        "hold_flow",
        Kind.RATIO,
        'A share of the design flow, a flow, or "largest compressor"',
        LARGEST_COMPRESSOR,
        at_least=0,
        other_kind=Kind.FLOW,
        choices=(LARGEST_COMPRESSOR,),
        label="Flow from storage",
    )
    hold_drop_pa: float | None = declare(
        "hold_drop",
        Kind.PRESSURE_DIFFERENCE,
        "The pressure drop allowed in that time; by default the control band",
        None,
        above=0,
        label="Allowed pressure drop in storage",
    )
    ride_through: bool = declare(
        "ride_through",
        Kind.FLAG,
        "Every consumer must keep its pressure in that time, and in a compressor trip, starting from cut-in",
        False,
        label="Ride-through",
    )
    start_delay_s: float | None = declare(
        "start_delay",
        Kind.TIME,
        "From a trip until the spare delivers; by default `hold_time` when "
        '`hold_flow` is "largest compressor", and otherwise 30 s',
        None,
        at_least=0,
        label="Start delay of the spare",
    )
    ring_outage: bool = declare(
        "ring_outage",
        Kind.FLAG,
        "With any one pipe of a ring shut, every consumer still has its pressure",
        False,
    )
    capacity_time_s: float = declare(
        "capacity_time",
        Kind.TIME,
        "Minimum storage volume, as seconds of the duty compressors' free air delivery",
        10.0,
        at_least=0,
        label="Storage per capacity",
    )
    max_cycles_per_hour: float = declare(
        "max_cycles_per_hour",
        Kind.NUMBER,
        "Load cycles of the trim compressor, at its worst load",
        120.0,
        above=0,
        label="Maximum load cycles per hour",
    )
    control_band_pa: float = declare(
        "control_band", Kind.PRESSURE_DIFFERENCE, "Cut-out minus cut-in", 0.7e5, above=0, at_most=1e6
    )
    pressure_step_pa: float = declare(
        "pressure_step",
        Kind.PRESSURE_DIFFERENCE,
        "Set pressures are multiples of this, gauge",
        1e4,
        at_least=100,
    )
    max_compressors: int = declare(
        "max_compressors",
        Kind.COUNT,
        "Spares included",
        5,
        at_least=1,
        at_most=30,
        label="Maximum number of compressors",
    )
    max_dryers: int = declare(
        "max_dryers", Kind.COUNT, "Duty dryers in parallel", 2, at_least=1, at_most=12, label="Maximum number of dryers"
    )
    max_receivers: int = declare(
        "max_receivers",
        Kind.COUNT,
        "At the station; local receivers are not counted",
        4,
        at_least=0,
        at_most=50,
        label="Maximum number of receivers",
    )
    max_motor_power_w: float | None = declare("max_motor_power", Kind.POWER, "The largest motor", None, above=0)
    capacity_margin: float = declare(
        "capacity_margin",
        Kind.RATIO,
        "Firm capacity exceeds the required flow by this, for recovery after a trip; 5 % is recommended",
        0.0,
        at_least=0,
        at_most=1,
    )
    max_compressor_models: int | None = declare(
        "max_compressor_models",
        Kind.COUNT,
        "Different models among the compressors bought; 2 is recommended",
        None,
        at_least=1,
        label="Maximum number of compressor models",
    )
    spare_dryers: int = _spares(
        "dryers", "The dryers pass the flow with this many of the largest out, on top of `max_dryers`"
    )
    spare_filters: int = _spares("filters", "Each stage of filters passes the flow with this many of its largest out")
    tool_run_time_s: float | None = declare(
        "tool_run_time",
        Kind.TIME,
        "The largest consumer keeps its pressure this long at full flow, with the rest at their mean; "
        "60 s is recommended",
        None,
        at_least=0,
        label="Run time of the largest tool",
    )
    max_pressure_zones: int = declare(
        "max_pressure_zones",
        Kind.COUNT,
        "Including the main system. With more than 1, some consumers may get a separate supply; by default there is "
        "room for each zone of the study and of the existing plant",
        1,
        at_least=1,
        at_most=8,
    )
    count_pipe_storage: bool = declare(
        "count_pipe_storage",
        Kind.FLAG,
        "If false, only receivers count toward the storage criteria",
        True,
        label="Pipes count as storage",
    )

    @property
    def trip_delay_s(self) -> float:
        """How long storage must stand in for a tripped compressor."""
        if self.start_delay_s is not None:
            return self.start_delay_s
        return self.hold_time_s if self.hold_flow == LARGEST_COMPRESSOR else _USUAL_START_DELAY_S
