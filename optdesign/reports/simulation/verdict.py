"""A simulation's answer in a few sentences, with all that qualifies a pass."""

from optdesign.evaluation.simulation.outcome import Outcome, duration_text
from optdesign.evaluation.simulation.plant import PlantOutcome
from optdesign.reports.design.basis import controls_text, net
from optdesign.reports.design.wording import criteria_of, units_of
from optdesign.reports.display import Display
from optdesign.reports.document import Tone
from optdesign.study.demand import Consumer
from optdesign.study.phrases import abridged
from optdesign.study.units import Kind


def verdict(plant: PlantOutcome, display: Display) -> str:
    test = "trip test" if plant.is_trip else "simulation"
    if not plant.parts:
        return " ".join([f"The design fails the {test}.", *plant.reasons])
    dipping = [plant.dipping()] if plant.has_dips else []
    if plant.reasons:
        recoveries = (sentence for part in plant.stations for sentence in _recovery(_pressure_of(plant, part), part))
        return " ".join(dict.fromkeys([f"The design fails the {test}.", *plant.reasons, *dipping, *recoveries]))

    broken = criteria_of(plant.evaluation.failures)
    opening = f"The design passes the {test}" + (f", but fails on {abridged(broken)}." if broken else ".")
    loses_pressure = any(each.dips for each in plant.consumers)
    if plant.is_trip and (loses_pressure or _is_slow(plant)):
        how = "but consumers lose pressure until it does" if loses_pressure else "but slowly"
        opening = f"{'Each' if len(plant.stations) > 1 else 'The'} station recovers from the trip, {how}."
        opening += f" The design also fails on {abridged(broken)}." if broken else ""
    tool = _largest_averaged(plant)
    kept = "At mean flows, every consumer keeps its pressure." if tool else "Every consumer keeps its pressure."
    again = "It" if len(plant.parts) > 1 else "The pressure"
    pressures = (each for part in plant.stations for each in (_fall(plant, part, display), *_recovery(again, part)))
    sentences = [opening, *pressures, *[kept] * (not loses_pressure), *dipping]
    if tool:
        mean, full = (display.text(tool.flow_m3_s * share, Kind.FLOW) for share in (tool.load_factor, 1))
        sentences.append(
            f'Peaks are not tested: "{tool.name}" was run at its mean of {mean}, but draws {full} when it runs. '
            "Give it a duration and a repeat rate to test that."
        )
    return " ".join(sentences)


def _fall(plant: PlantOutcome, part: Outcome, display: Display) -> str:
    falls = f"falls {display.text(part.fall_pa, Kind.PRESSURE_DIFFERENCE)}" if part.fall_pa > 0 else "never falls"
    return f"{_pressure_of(plant, part)} {falls} below {_cut_in(part)}."


def _recovery(subject: str, part: Outcome) -> list[str]:
    if not (part.trip and part.trip.recovery_s and part.fall_pa > 0):
        return []
    return [f"{subject} is back at {_cut_in(part)} after {duration_text(part.trip.recovery_s)}."]


def _pressure_of(plant: PlantOutcome, part: Outcome) -> str:
    if part.zone:
        return f'The pressure in zone "{part.zone}"'
    return "The main's pressure" if len(plant.parts) > 1 else "The pressure"


def _cut_in(part: Outcome) -> str:
    return "the lowest cut-in" if part.evaluation.design.is_cascade else "cut-in"


def design_text(plant: PlantOutcome, display: Display) -> str:
    sentences, whole = [], plant.evaluation
    for part in plant.parts:
        subject = f'Zone "{part.zone}"' if part.zone else "The main" if whole.design.zones else "It"
        storage = display.about(part.room.volume_m3, Kind.VOLUME)
        rest = f"{controls_text(part.evaluation, display)}, and {storage} of storage"
        if part.evaluation.is_regulated:
            rest = f"set at {display.text(part.room.cut_in_pag, Kind.GAUGE_PRESSURE)}"
        sentences.append(f"{subject} has {units_of(part.evaluation)}, {rest}.")
    total = net(display.about(whole.cost.total, Kind.MONEY), whole.study)
    return " ".join([*sentences, f"{'The' if whole.design.zones else 'Its'} life-cycle cost is {total}."])


def remedies(plant: PlantOutcome) -> list[str]:
    found, is_short = [], False
    for part in plant.parts:
        failed, about = {check.rule for check in part.checks if not check.ok}, part.evaluation.about_zone
        if failed and part.evaluation.is_regulated:
            found.append(about("Choose a larger regulator."))
        elif failed - {"hold_drop"}:
            spare, is_short = ", such as a spare compressor" * plant.is_trip, True
            found.append(about(f"Add compressor capacity{spare}. More storage would only delay the loss of pressure."))
        elif failed:
            found.append(about("Add receiver volume, or shorten the start delay of the standby compressor."))
    if is_short:
        return found
    if any(each.dips for each in plant.consumers):
        found.append("To keep every consumer at its pressure, raise the set pressure, or reduce the pressure drop.")
    for name in (each.zone for each in plant.main.inlets if each.dips):
        if plant.evaluation.design.zones[name].takes_any_inlet:
            fix = "state the least that its boosters need. With none stated, they count on all that the main has"
        else:
            fix = "raise the main's set pressure, or add storage to the main"
        found.append(f'To keep the inlet pressure of zone "{name}", {fix}.')
    if _is_slow(plant):
        found.append("For a faster recovery, add compressor capacity.")
    return found


def tone(plant: PlantOutcome) -> Tone:
    if plant.reasons:
        return "bad"
    is_qualified = plant.has_dips or _is_slow(plant) or _largest_averaged(plant)
    return "good" if plant.evaluation.ok and not is_qualified else "warn"


def _is_slow(plant: PlantOutcome) -> bool:
    return any(part.recovers_slowly for part in plant.parts)


def _largest_averaged(plant: PlantOutcome) -> Consumer | None:
    """Of the consumers that were run at their mean, the one that draws the most above it."""
    users = (each.averaged for each in plant.consumers if each.averaged)
    return max(users, key=lambda user: user.flow_m3_s * (1 - user.load_factor), default=None)
