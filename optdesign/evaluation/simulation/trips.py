"""The design flow, drawn while a compressor or a booster drops out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.controls.cascade import Cascade
from optdesign.evaluation.controls.history import History
from optdesign.evaluation.controls.machine import Room
from optdesign.evaluation.controls.sequencer import RUN_ON_S
from optdesign.evaluation.controls.station import Draw, Station
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.simulation.intake import Intake, headrooms_m3_s, taken_m3_s, with_changes
from optdesign.evaluation.simulation.runs import SETTLED_S, Run, play, spare_air_m3, station_of
from optdesign.physics.compressor import FLOW_TOLERANCE
from optdesign.study.log import IDLING_M3_S

TRIP = "Trip"


@dataclass(frozen=True)
class Trip:
    unit: int | None
    """None if there is no flow, and so nothing runs."""
    left_m3_s: float
    recovery_s: float | None
    """From the trip until cut-in is regained."""


def trip_run(evaluation: Evaluation, room: Room, boosters: Sequence[Intake] = ()) -> tuple[Run, Trip]:
    """The design flow and the peak purge are drawn throughout, until the pressure is back or the receiver is empty.

    Any `boosters` take their share of it on and off, for as long as their intake is known.
    """
    draw = _design_draw(evaluation)
    station, load_m3_s = station_of(room, draw), draw.load_m3_s
    (ready_m3_s,) = headrooms_m3_s(boosters, (), np.array([0.0, SETTLED_S]), spare_air_m3(evaluation, room))
    station.plan_for(load_m3_s, ready_m3_s, foreseen=True)
    unit = station.trip_largest()
    if boosters:
        _feed(station, evaluation, boosters, [each.means_m3_s[0] for each in boosters], is_foreseen=False)
        station.draw = draw
        station.plan_for(load_m3_s)
    station.ride_out()
    if abs(station.capacity_m3_s - load_m3_s) > 2 * FLOW_TOLERANCE * load_m3_s:
        gains = station.capacity_m3_s > load_m3_s
        while station.pressure_pag < room.cut_in_pag if gains else station.pressure_pag > 0:
            station.step(math.inf)
    recovers = station.pressure_pag >= room.cut_in_pag
    recovery_s = _recovery_s(station.history()) if boosters and recovers else station.time_s
    trip = Trip(unit, station.capacity_m3_s, recovery_s if recovers else None)
    station.run_until(station.time_s + max(2 * RUN_ON_S, station.time_s / 4))
    return Run(name=TRIP, history=station.history(), recovers=recovers, intakes=boosters), trip


def design_intake(zone: Evaluation, room: Room) -> Intake:
    """Of a zone's boosters at its design flow, from the moment that they load."""
    station = station_of(room, _design_draw(zone))
    station.plan_for(station.draw.load_m3_s, foreseen=True)
    station.run_until(SETTLED_S)
    return _intake(zone, station.history())


def feeding_run(main: Evaluation, room: Room, zone: Evaluation, tripped: Run) -> Run:
    """The main at its design flow, while a zone's boosters trip and recover."""
    station, intakes = station_of(room, _design_draw(main)), [_intake(zone, tripped.history)]
    _feed(station, main, intakes, [_design_draw(zone).load_m3_s], is_foreseen=True)
    return Run(name=f"{TRIP} in {zone.zone}", history=station.history(), intakes=intakes)


def _design_draw(evaluation: Evaluation) -> Draw:
    dryers_w = sum(dryer.power_w for dryer in evaluation.treatment.running)
    return Draw(evaluation.design_m3_s, 0.0, evaluation.purge_m3_s, dryers_w)


def _intake(zone: Evaluation, history: History) -> Intake:
    return Intake.of(zone.zone, history, history.time_s[[0, -1]], np.array([_design_draw(zone).load_m3_s]))


def _feed(
    station: Station | Cascade,
    main: Evaluation,
    intakes: Sequence[Intake],
    shares_m3_s: Sequence[float],
    is_foreseen: bool,
) -> None:
    """With the intakes in the place of their zones' shares of the design flow."""
    draw, times_s = _design_draw(main), with_changes(intakes[0].times_s, intakes)
    flows_m3_s, means_m3_s = taken_m3_s(intakes, times_s)
    rest_m3_s = max(draw.plant_m3_s - sum(shares_m3_s), IDLING_M3_S)
    draws = [draw._replace(plant_m3_s=each) for each in (rest_m3_s + flows_m3_s).tolist()]
    loads_m3_s = (rest_m3_s + means_m3_s + draw.purge_m3_s).tolist()
    ready_m3_s = headrooms_m3_s(intakes, (), times_s, spare_air_m3(main, station.room))
    station.plan_for(draw.load_m3_s, ready_m3_s[0], is_foreseen)
    play(station, times_s, draws, loads_m3_s, ready_m3_s, draw.load_m3_s)


def _recovery_s(history: History) -> float:
    """When cut-in is first regained after the lowest pressure. Later surges may take it below again."""
    lowest = int(history.pressure_pag.argmin())
    return float(history.time_s[lowest + np.argmax(history.pressure_pag[lowest:] >= history.room.cut_in_pag)])
