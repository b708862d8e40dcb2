"""The mixed-integer model. It never overstates a cost, and never shuts out a design that the evaluator would pass."""

from pyomo.core import Objective

from optdesign.optimisation.model import (
    budget,
    consumer_pressure,
    cuts,
    dips,
    friction,
    links,
    pressure_drop,
    redundancy,
    storage,
    velocity,
)
from optdesign.optimisation.model.variables import Milp, Shortlist, total
from optdesign.runtime.clock import Clock


def build_model(shortlist: Shortlist, clock: Clock) -> Milp:
    """Choose an operating point, a station, receivers and pipes, for the least life-cycle cost."""
    milp = Milp(shortlist, clock)
    for family in (
        links,  # the station runs at the chosen point, and a group of pipes has one size
        friction,  # the fall of pressure to each node
        velocity,
        pressure_drop,
        consumer_pressure,  # and ring_outage
        redundancy,
        storage,  # hold_time, capacity_time and cycling
        dips,  # ride_through, tool_run_time and bursts
        budget,
        cuts,  # what the evaluator has already judged
    ):
        family.add(milp)
    milp.model.cost = Objective(expr=total((options.cost, picks) for options, picks in milp.priced))
    return milp
