"""What a reader should know before trusting a result."""

from collections.abc import Iterator

from optdesign.evaluation.advisories import advisory
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.evaluation.prices import price_warnings
from optdesign.evaluation.reasons import pipe_storage_warnings
from optdesign.evaluation.rules import RULES
from optdesign.evaluation.schedule import schedule
from optdesign.evaluation.series import full_series
from optdesign.evaluation.treatment import dryer_inlet_k, hottest_intake_k
from optdesign.evaluation.zones.warnings import zone_warnings
from optdesign.physics.dryer import HOTTEST_INLET_K, HOTTEST_ROOM_K
from optdesign.study.study import Study
from optdesign.study.units import Kind, quantity_text

_MEDIUM_VOLTAGE_FROM_W = 300e3
_OWN_RECEIVER_FROM = 0.2
_HOTTEST_DESICCANT_INLET_K = 322.1
_RUSTING_ROUGHNESS_M = 3e-5
"""Only carbon steel is this rough."""
_DRYER_OVERLOAD = 1.1


def design_warnings(whole: Evaluated) -> Iterator[str]:
    if share := indicative_share(whole):
        yield (
            f"Indicative prices make up {share * 100:.0f} % of the price of new items, and built-in performance is "
            "generic, not a maker's data. Get quotes before you commit money."
        )
    elif any(item.equipment.indicative for item in whole.items):
        yield "No purchase price is indicative, but some equipment has generic maintenance costs and performance."
    yield from price_warnings(whole)
    yield from assumption_warnings(whole)
    yield from zone_warnings(whole)
    said = set()
    for part in whole.parts:
        own = [*_part_warnings(part)] if not part.is_regulated else []
        own += [*pipe_storage_warnings(part), *schedule(part).warnings]
        yield from (part.about_zone(warning) for warning in own if warning not in said)
        said.update(own)


def _part_warnings(evaluation: Evaluation) -> Iterator[str]:
    study, design = evaluation.study, evaluation.design
    yield from control_warnings(evaluation)
    if evaluation.operation.overloaded.any():
        yield (
            "The compressors cannot meet every load of the profile. Energy is priced with all of them at full load, "
            "so the cost leaves out the air that is not delivered."
        )
    if full := full_series(evaluation):
        yield (
            f"The costs are based on {len(study.demand.profile)} load levels. Their energy differs by "
            f"{abs(full.error) * 100:.2f} % from that of the same design on every reading of the log."
        )
    if evaluation.pipework.choked.any():
        yield "A pipe cannot pass its flow. Pressures beyond it are shown as atmospheric, and are not valid."
    if unneeded := sum(design.compressors.values()) + len(design.later_compressors) - len(evaluation.units):
        yield f"The last {unneeded} of the later compressors are never needed, so they are not bought."
    for unit in {unit.id: unit for unit in evaluation.units if unit.nameplate_w > _MEDIUM_VOLTAGE_FROM_W}.values():
        yield f'The {quantity_text(unit.nameplate_w, Kind.POWER)} motor of "{unit.id}" usually needs medium voltage.'
    for table in ("dryers", "filters"):
        if getattr(study.existing, table, None) and not getattr(design, table):
            yield (
                f"The existing {table} are retired, since no air quality is specified that needs them. "
                "If the plant needs them, set air.dew_point or air.quality."
            )
    yield from _treatment_warnings(evaluation)
    failing = {check.rule for check in evaluation.failures}
    for year, stage in evaluation.earlier.items():
        for check in (each for each in stage.failures if each.rule not in failing):
            failing.add(check.rule)
            yield (
                f"The criteria are judged in the last year. In year {year}, before a later compressor is bought, "
                f"{RULES[check.rule].title.lower()} is {check.text(study.shown_units)}. Buy that compressor sooner."
            )
    if unpriced := [
        i.equipment.id
        for i in evaluation.items
        if not (i.equipment.price or i.equipment.for_sale or i.equipment.maintenance)
    ]:
        names = ", ".join(f'"{name}"' for name in dict.fromkeys(unpriced))
        yield f"With no price or maintenance given, no maintenance or replacement is counted for {names}."
    duty_m3_s = float(evaluation.station.duty_m3_s)
    for user, place in zip(study.demand.consumers, evaluation.plant.consumer_places, strict=True):
        if (
            not (user.event_s or study.rules.tool_run_time_s)
            and user.flow_m3_s * (1 - user.load_factor) > _OWN_RECEIVER_FROM * duty_m3_s
            and not ((advised := advisory(RULES["tool_run_time"], evaluation)) and advised.check.where == place)
        ):
            yield (
                f'"{user.name}" draws {user.flow_m3_s / duty_m3_s * 100:.0f} % of the duty capacity when it runs, '
                "but the station is sized for its mean flow. To size for its peaks, give a duration and a repeat rate."
            )


def _treatment_warnings(evaluation: Evaluation) -> Iterator[str]:
    study, treatment = evaluation.study, evaluation.treatment
    if treatment.has_desiccant and study.air.quality and (needed := study.air.quality.particles):
        for item in (item for item, _ in treatment.filters if item.kind == "dust" and not item.particle_class):
            yield (
                f'The dust filter "{item.id}" has no particle class, so nothing shows that the air is of '
                f"class {needed} after the desiccant. Give it in the catalog."
            )
    is_beyond = hottest_intake_k(study) > HOTTEST_ROOM_K + 0.01 or dryer_inlet_k(study) > HOTTEST_INLET_K + 0.01
    if is_beyond and not all(dryer.is_desiccant for dryer, _ in treatment.dryers):
        yield "The hottest day is beyond makers' tables for refrigerated dryers. Ask whether they can run in it."
    if treatment.has_desiccant and dryer_inlet_k(study) > _HOTTEST_DESICCANT_INLET_K:
        inlet = quantity_text(dryer_inlet_k(study), Kind.TEMPERATURE, study.units)
        yield f"Air reaches the desiccant at {inlet} on the hottest day. Ask the maker whether it needs a cooler first."
    if (stated_k := study.air.dew_point_k) and stated_k > (needed_k := study.air.required_dew_point_k or stated_k):
        dew_point = quantity_text(needed_k, Kind.TEMPERATURE, study.units)
        yield f"air.dew_point has no effect, since the water class of air.quality asks for {dew_point}."
    materials = {size.material for size in evaluation.pipework.sizes if size.roughness_m >= _RUSTING_ROUGHNESS_M}
    if study.air.quality and study.air.quality.particles == 1 and materials:
        yield (
            f"Pipes of {', '.join(sorted(materials))} may release rust, so particle class 1 is met only at the "
            "station. Use stainless steel, aluminium or copper, or filter at the points of use."
        )
    flows = evaluation.plant.flows
    peak_m3_s = flows.highest_mean_m3_s + flows.surges_m3_s().max()
    capacity_m3_s = float(treatment.dryer_capacity_m3_s(evaluation.design.set_pressure_pag)) if treatment.dryers else 0
    if capacity_m3_s and peak_m3_s > _DRYER_OVERLOAD * capacity_m3_s and evaluation.tanks_m3 > evaluation.receivers_m3:
        peak, capacity = (quantity_text(each, Kind.FLOW, study.shown_units) for each in (peak_m3_s, capacity_m3_s))
        yield (
            f"The storage is mostly under the compressors, so a peak of {peak} passes through dryers rated for "
            f"{capacity}. Put a receiver after them, or choose larger ones."
        )
    for table, key in (("dryers", "air.dew_point"), ("filters", "air.quality")):
        if getattr(study.rules, f"spare_{table}") and not getattr(treatment, table):
            yield f"rules.spare_{table} has no effect, since the design has no {table}. Set {key} to have them chosen."


def sequencer_is_assumed(study: Study) -> bool:
    """Whether the existing plant's energy rests on a sequencer that nobody has said it has."""
    return bool(study.existing and study.existing.controls is None and sum(study.existing.compressors.values()) > 1)


def control_warnings(evaluation: Evaluation) -> Iterator[str]:
    study, design = evaluation.study, evaluation.design
    if sequencer_is_assumed(study):
        yield (
            "The existing plant is assumed to have an ideal sequencer. Cascaded pressure switches would use more. "
            "State which it has, under [controls] in its design file."
        )
    if study.existing and study.existing.is_cascade and not design.is_cascade and not study.economics.controller_price:
        yield "This design has a sequencer, which the plant lacks today. Give its price as economics.controller_price."


def assumption_warnings(evaluation: Evaluated) -> Iterator[str]:
    study, series = evaluation.study, evaluation.study.demand.series
    # A flow that is inferred from these compressors has its own warning, which lists the same assumptions.
    told = study.existing.compressors if study.existing and series and series.flow_is_inferred else {}
    for equipment in {item.equipment.id: item.equipment for item in evaluation.items}.values():
        if equipment.id not in told and (assumed := getattr(equipment, "assumptions", ())):
            yield f'Data are missing, so "{equipment.id}" is assumed to have: {"; ".join(assumed)}.'


def indicative_share(evaluation: Evaluated) -> float:
    """The share of the prices of all that is bought that rests on generic estimates."""
    bought = [(i.equipment.price * i.count, i.equipment.indicative) for i in evaluation.items if not i.owned]
    for part in evaluation.parts:
        pipes = zip(part.pipe_prices.tolist(), part.pipework.sizes, part.pipes_kept, strict=True)
        bought += [(price, size.indicative) for price, size, kept in pipes if not kept]
    return sum(price for price, indicative in bought if indicative) / (sum(price for price, _ in bought) or 1.0)
