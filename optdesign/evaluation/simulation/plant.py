"""What the runs of a whole plant add up to, and whether they pass."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from optdesign.evaluation.checks import Check, worst_of
from optdesign.evaluation.controls.machine import Room
from optdesign.evaluation.controls.station import SHORTEST_CYCLE_S, ChatterError
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.simulation.coupling import Runs, duty_runs, trip_runs
from optdesign.evaluation.simulation.outcome import AGREEMENT, Outcome, Served, duration_text
from optdesign.evaluation.simulation.runs import OnStep, Run
from optdesign.evaluation.simulation.trips import Trip
from optdesign.evaluation.warnings import assumption_warnings
from optdesign.evaluation.zones.warnings import shared_profile_warnings
from optdesign.study.units import Kind, quantity_text

_MOST_NAMED = 3


class PlantOutcome:
    """Without `parts`, `obstacle` says why the design could not be simulated, and no figure may be asked for."""

    def __init__(self, evaluation: Evaluated, trip: bool, on_step: OnStep | None = None) -> None:
        self.evaluation, self.is_trip = evaluation, trip
        self.rooms = rooms = {part.zone: _room(part, trip) for part in evaluation.parts}
        self.parts: list[Outcome] = []
        """The main, and then each zone."""
        self.obstacle = next(filter(None, (_obstacle(part, rooms[part.zone]) for part in evaluation.parts)), "")
        if self.obstacle:
            return
        runs: Runs
        trips: dict[str, Trip]
        try:
            runs, trips = trip_runs(evaluation, rooms) if trip else (duty_runs(evaluation, rooms, on_step), {})
        except ChatterError as error:
            part = next(part for part in evaluation.parts if rooms[part.zone] is error.room)
            self.obstacle = part.about_zone(
                f"With {self._text(error.room.volume_m3, Kind.VOLUME)} of storage a compressor would cycle more than "
                f"once in {SHORTEST_CYCLE_S:g} s, which is not possible. Add a receiver, or widen the control band."
            )
        else:
            self.parts = [Outcome(part, runs[part.zone], trips.get(part.zone)) for part in evaluation.parts]

    @property
    def main(self) -> Outcome:
        return self.parts[0]

    @property
    def stations(self) -> list[Outcome]:
        """The parts that have compressors or boosters."""
        return [part for part in self.parts if not part.evaluation.is_regulated]

    @property
    def mean_power_w(self) -> float:
        return sum(part.mean_power_w for part in self.parts)

    @property
    def steady_power_w(self) -> float | None:
        """The evaluator's figure for the same flows. A trip has none."""
        return None if self.is_trip else sum(part.steady_power_w or 0.0 for part in self.parts)

    @property
    def power_difference(self) -> float | None:
        return self.mean_power_w / self.steady_power_w - 1 if self.steady_power_w else None

    def power_in(self, run: Run) -> tuple[float, float | None]:
        """The whole plant's simulated and steady power in one of the main's runs. In a trip, the main's alone."""
        place = self.main.runs.index(run)
        runs = [run] if self.is_trip else [part.runs[place] for part in self.parts]
        steady_w = None if run.steady_w is None else sum(each.steady_w or 0.0 for each in runs)
        return sum(each.history.mean_power_w for each in runs), steady_w

    @cached_property
    def consumers(self) -> list[Served]:
        return [each for part in self.parts for each in part.consumers]

    @property
    def has_dips(self) -> bool:
        """At a consumer, or at a zone's inlet."""
        return any(each.dips for each in (*self.consumers, *self.main.inlets))

    @cached_property
    def checks(self) -> list[Check]:
        checks = [check.in_zone(part.zone) for part in self.parts for check in part.checks]
        if self.parts and self.evaluation.study.rules.ride_through:
            served = [(each.name, each.lowest_pag, each.needed_pag) for each in (*self.consumers, *self.main.inlets)]
            names, lowest_pag, needed_pag = zip(*served, strict=True)
            checks.append(worst_of("ride_through", names, lowest_pag, needed_pag, Kind.GAUGE_PRESSURE, False))
        return checks

    @cached_property
    def reasons(self) -> list[str]:
        """Why it fails, if it does."""
        if self.obstacle:
            return [self.obstacle]
        reasons = [part.evaluation.about_zone(reason) for part in self.parts for reason in part.reasons]
        return reasons + [self.dipping() for check in self.checks if check.rule == "ride_through" and not check.ok]

    def warnings(self) -> Iterator[str]:
        evaluation = self.evaluation
        if failed := dict.fromkeys(RULES[check.rule].title.lower() for check in evaluation.failures):
            yield f"Apart from this simulation, the design fails these criteria: {', '.join(failed)}."
        yield from assumption_warnings(evaluation)
        if any(unit.indicative for part in evaluation.parts if not part.is_regulated for unit in part.units):
            yield "The performance of built-in compressors is generic, not a maker's data."
        if not self.parts:
            return
        if not self.is_trip:
            yield from shared_profile_warnings(evaluation)
        for run in self.main.runs:
            yield from run.warnings
        if self.has_dips and not evaluation.study.rules.ride_through:
            yield self.dipping() + ("" if self.reasons else " To make that a failure, set rules.ride_through = true.")
        for part in self.stations:
            yield from map(part.evaluation.about_zone, part.warnings())
        has_boosters = any(part.study.inlet_pag for part in evaluation.parts)
        difference = self.power_difference or 0.0
        if abs(difference) > AGREEMENT and all(part.lowest_pag for part in self.stations):
            yield (
                f"The simulated power is {abs(difference) * 100:.1f} % {'above' if difference > 0 else 'below'} the "
                "steady model's, which prices the design as if each load were constant and units changed at once."
                + " It sees only the mean of what the boosters take in."
                * has_boosters
            )

    def dipping(self) -> str:
        """Who lacks pressure, by how much and for how long, deepest first."""
        inlets = [
            f'The main is below the inlet pressure of zone "{inlet.zone}" {self._dip([inlet])}.'
            for inlet in self.main.inlets
            if inlet.dips
        ]
        count = max(sum(each.dips for each in self.consumers), not inlets)
        if not (users := sorted(self.consumers, key=lambda each: -each.shortfall_pa)[:count]):
            return " ".join(inlets)
        each = [f'"{user.name}" {self._dip([user])}' for user in users[:_MOST_NAMED]]
        if rest := users[_MOST_NAMED:]:
            each.append(f"and {len(rest)} more {self._dip(rest)}")
        who = "1 consumer is" if len(users) == 1 else f"{len(users)} consumers are"
        return " ".join([f"{who} below the required pressure: {', '.join(each)}.", *inlets])

    def _dip(self, served: Sequence[Served]) -> str:
        most, span_s = "up to " * (len(served) > 1), max(each.longest_dip_s for each in served)
        depth = self._text(max(each.shortfall_pa for each in served), Kind.PRESSURE_DIFFERENCE, 2)
        return f"by {most}{depth} " + (f"for {most}{duration_text(span_s)}" if span_s < np.inf else "permanently")

    def _text(self, value: float, kind: Kind, digits: int = 3) -> str:
        return quantity_text(value, kind, self.evaluation.study.shown_units, digits)


def _room(part: Evaluation, last_year: bool) -> Room:
    """Nothing behind a regulator is counted on as storage."""
    room = part.room(last_year)
    return replace(room, volume_m3=0.0) if part.is_regulated else room


def _obstacle(part: Evaluation, room: Room) -> str:
    what = "It" if part.zone else "The design"
    if not room.machines:
        return part.about_zone(f"{what} has no compressor in year 1. Add one under [compressors].")
    if not (room.volume_m3 or part.is_regulated):
        return part.about_zone(f"{what} has no storage, so nothing holds the pressure. Add a receiver.")
    return ""
