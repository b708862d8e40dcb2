"""A simulation's answer in a few sentences, with all that qualifies a pass."""

from optdesign.evaluation.simulation.outcome import Outcome, duration_text
from optdesign.reports.design.basis import controls_text, net
from optdesign.reports.design.wording import compressors_of, criteria_of, listed
from optdesign.reports.display import Display
from optdesign.reports.document import Tone
from optdesign.study.demand import Consumer
from optdesign.study.units import Kind


def verdict(outcome: Outcome, display: Display) -> str:
    test = "trip test" if outcome.trip else "simulation"
    if not outcome.runs:
        return " ".join([f"The design fails the {test}.", *outcome.reasons])
    dipping = [outcome.dipping()] if outcome.dips.longest_s.any() else []
    recovery_s = outcome.trip.recovery_s if outcome.trip and outcome.fall_pa else None
    cut_in = "the lowest cut-in" if outcome.evaluation.design.is_cascade else "cut-in"
    recovery = [f"The pressure is back at {cut_in} after {duration_text(recovery_s)}."] if recovery_s else []
    if outcome.reasons:
        return " ".join(dict.fromkeys([f"The design fails the {test}.", *outcome.reasons, *dipping, *recovery]))

    broken = criteria_of(outcome.evaluation.failures)
    opening = f"The design passes the {test}" + (f", but fails on {listed(broken)}." if broken else ".")
    if outcome.trip and (dipping or outcome.recovers_slowly):
        how = "but consumers lose pressure until it does" if dipping else "but slowly"
        opening = f"The station recovers from the trip, {how}."
        opening += f" The design also fails on {listed(broken)}." if broken else ""
    fall = display.text(outcome.fall_pa, Kind.PRESSURE_DIFFERENCE)
    pressure = (
        f"The pressure falls {fall} below {cut_in}." if outcome.fall_pa else f"The pressure never falls below {cut_in}."
    )
    tool = _largest_averaged(outcome)
    kept = "At mean flows, every consumer keeps its pressure." if tool else "Every consumer keeps its pressure."
    sentences = [opening, pressure, *recovery, *(dipping or [kept])]
    if tool:
        mean, full = (display.text(tool.flow_m3_s * share, Kind.FLOW) for share in (tool.load_factor, 1))
        sentences.append(
            f'Peaks are not tested: "{tool.name}" was run at its mean of {mean}, but draws {full} when it runs. '
            "Give it a duration and a repeat rate to test that."
        )
    return " ".join(sentences)


def design_text(outcome: Outcome, display: Display) -> str:
    evaluation = outcome.evaluation
    storage = display.about(outcome.room.volume_m3, Kind.VOLUME)
    total = net(display.about(evaluation.cost.total, Kind.MONEY), evaluation.study)
    station = f"{compressors_of(evaluation)}, {controls_text(evaluation, display)}"
    return f"It has {station}, and {storage} of storage. Its life-cycle cost is {total}."


def remedies(outcome: Outcome) -> list[str]:
    failed = {check.rule for check in outcome.checks if not check.ok}
    if failed - {"hold_drop", "ride_through"}:
        return [
            "Add compressor capacity"
            + ", such as a spare compressor" * bool(outcome.trip)
            + ". More storage would only delay the loss of pressure."
        ]
    found = ["Add receiver volume, or shorten the start delay of the standby compressor."] * ("hold_drop" in failed)
    if outcome.dips.longest_s.any():
        found.append("To keep every consumer at its pressure, raise the set pressure, or reduce the pressure drop.")
    if outcome.trip and outcome.recovers_slowly:
        found.append("For a faster recovery, add compressor capacity.")
    return found


def tone(outcome: Outcome) -> Tone:
    if outcome.reasons:
        return "bad"
    is_qualified = outcome.dips.longest_s.any() or outcome.recovers_slowly or _largest_averaged(outcome)
    return "good" if outcome.evaluation.ok and not is_qualified else "warn"


def _largest_averaged(outcome: Outcome) -> Consumer | None:
    """Of the consumers that were run at their mean, the one that draws the most above it."""
    users = filter(outcome.is_averaged, outcome.evaluation.study.demand.consumers)
    return max(users, key=lambda user: user.flow_m3_s * (1 - user.load_factor), default=None)
