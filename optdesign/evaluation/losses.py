"""Where a design's pressure and energy go."""

from dataclasses import dataclass

import numpy as np

from optdesign.evaluation.delivery import at_full_load_w, delivered_m3_s, made_m3_s
from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.physics.air import Array
from optdesign.physics.compressor import pressure_factor
from optdesign.study.demand import Consumer

DROP_CAUSES = ("dryer", "filters", "pipes", "fittings", "elevation")


@dataclass(frozen=True)
class Supply:
    """One consumer's pressure at the design flow and cut-in, and what is lost on the way to it."""

    consumer: Consumer
    needed_pag: float
    pressure_pag: float
    lowest_pressure_pag: float
    """With the largest consumer on each branch flat out."""
    drops_pa: dict[str, float]
    """From the compressors' discharge, by cause. A consumer below the header gains from its elevation."""
    drop_power_w: float
    """The compressors' mean power that goes to overcome that drop, were this consumer to set the pressure."""


@dataclass(frozen=True)
class Waste:
    """Energy that does no work in year 1. Causes overlap, so they are not to be added."""

    cause: str
    energy_j: float
    cost: float


def supplies(evaluation: Evaluation) -> list[Supply]:
    pipework, layout = evaluation.pipework, evaluation.plant.layout
    study, treatment, operation = evaluation.study, evaluation.treatment, evaluation.operation
    pressure_paa = pipework.design_state.pressure_paa
    header_paa = pressure_paa[layout.source]
    still_paa = header_paa / np.sqrt(layout.column)
    friction_pa = still_paa - pressure_paa
    fittings_pa = friction_pa * _fittings_share(evaluation)
    running_s = evaluation.yearly(operation.compressors_w > 0)[0]
    mean_power_w = evaluation.yearly(_compressing_w(evaluation))[0] / (running_s or 1.0)
    found = zip(
        study.demand.consumers,
        layout.consumer_nodes,
        pipework.needed_pag.tolist(),
        pipework.at_consumers_pag(pressure_paa).tolist(),
        pipework.at_consumers_pag(pipework.lowest_pressure_paa).tolist(),
        strict=True,
    )
    result = []
    for user, node, needed_pag, pressure_pag, lowest_pag in found:
        piping_pa = friction_pa[node] - fittings_pa[node], fittings_pa[node], header_paa - still_paa[node]
        drops_pa = map(float, (treatment.dryer_drop_pa, treatment.filter_drop_pa, *piping_pa))
        power_w = float(mean_power_w * _saved_share(evaluation, evaluation.design.set_pressure_pag - pressure_pag))
        by_cause = dict(zip(DROP_CAUSES, drops_pa, strict=True))
        result.append(Supply(user, needed_pag, pressure_pag, lowest_pag, by_cause, power_w))
    return result


def wastes(whole: Evaluated) -> list[Waste]:
    """Largest first, over all zones."""
    found: dict[str, Waste] = {}
    parts = whole.main_as_needed, *whole.parts[1:]
    for waste in (each for part in parts if not part.is_regulated for each in _wastes(part)):
        before = found.get(waste.cause, Waste(waste.cause, 0.0, 0.0))
        found[waste.cause] = Waste(waste.cause, before.energy_j + waste.energy_j, before.cost + waste.cost)
    return sorted((waste for waste in found.values() if waste.energy_j > 1.0), key=lambda waste: -waste.energy_j)


def _wastes(evaluation: Evaluation) -> list[Waste]:
    """Leaks and purge are priced at the running units' full-load efficiency."""
    operation, flows = evaluation.operation, evaluation.plant.flows
    full_load_w = at_full_load_w(evaluation, operation)
    w_per_m3_s = full_load_w / np.maximum(made_m3_s(operation), 1e-300)
    # An overloaded station's pressure falls until leaks and users together take only what it delivers.
    served = delivered_m3_s(operation) / np.maximum(operation.flow_m3_s, 1e-300)
    pipework = evaluation.pipework
    lowest_pag = pipework.at_consumers_pag(pipework.lowest_pressure_paa)
    critical = np.argmin(lowest_pag - pipework.needed_pag)
    surplus_pa = max(lowest_pag[critical] - pipework.needed_pag[critical], 0.0)
    drop_pa = evaluation.design.set_pressure_pag - lowest_pag[critical]
    compressing_w = _compressing_w(evaluation)
    power_w = {
        "part load": np.maximum(operation.compressors_w - full_load_w, 0.0),
        "leaks": flows.leaks_m3_s(evaluation.mean_header_pag)[flows.level_row] * served * w_per_m3_s,
        "dryer purge": np.minimum(operation.purge_m3_s, made_m3_s(operation)) * w_per_m3_s,
        "pressure drop": compressing_w * _saved_share(evaluation, drop_pa),
        "surplus pressure": compressing_w * _saved_share(evaluation, surplus_pa),
    }
    found = []
    for cause, lost_w in power_w.items():
        first_year = evaluation.plant.ledger.power(lost_w, np.zeros_like(lost_w))[:, 1]
        found.append(Waste(cause, float(evaluation.yearly(lost_w)[0]), float(first_year.sum())))
    return found


def _compressing_w(evaluation: Evaluation) -> Array:
    """At each level, the part of the power that follows the pressure. A unit's unloaded power does not."""
    step_pa = 1e-3 * evaluation.design.set_pressure_pag
    flows, lowered = evaluation.plant.flows, Evaluation(evaluation.study, evaluation.design.lowered(step_pa))
    levels = flows.levels_m3_s(evaluation.mean_header_pag), flows.level_year
    return (evaluation.run_at(*levels).compressors_w - lowered.run_at(*levels).compressors_w) / _saved_share(
        evaluation, step_pa
    )


def _saved_share(evaluation: Evaluation, lower_by_pa: float) -> float:
    set_pag, study = evaluation.design.set_pressure_pag, evaluation.study
    lower_pag = max(set_pag - lower_by_pa, study.inlet_pag)
    return 1 - pressure_factor(lower_pag, set_pag, study.site.pressure_paa, study.inlet_pag)


def _fittings_share(evaluation: Evaluation) -> Array:
    """The share of each node's friction that is in fittings. Where flows merge, each path counts by its flow."""
    layout, state = evaluation.plant.layout, evaluation.pipework.design_state
    potential = state.pressure_paa**2 * layout.column
    forward = state.flow_kg_s >= 0
    feeders = np.where(forward, layout.starts, layout.ends).astype(int)
    fed = np.where(forward, layout.ends, layout.starts).astype(int)
    loss, inflow = np.zeros((2, len(potential)))
    for index in np.argsort(-potential[feeders], kind="stable"):
        pipe, up, down = layout.pipes[index], feeders[index], fed[index]
        share = 1 - pipe.length_m / pipe.equivalent_length_m(evaluation.pipework.sizes[index].inner_diameter_m)
        flow_kg_s = abs(state.flow_kg_s[index]) + 1e-30
        loss[down] += flow_kg_s * (loss[up] / (inflow[up] or 1.0) + share * (potential[up] - potential[down]))
        inflow[down] += flow_kg_s
    fall = potential[layout.source] - potential
    return np.clip(loss / np.where(inflow * fall > 0, inflow * fall, np.inf), 0, 1)
