"""The best design of a small study, by trying them all in the evaluator. It shares no code with the optimiser."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, product

import networkx

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.rules import RULES
from optdesign.study.design import Design

# Only the rules that no other part of a design can affect are used to screen a part.
PIPE_RULES = {"consumer_pressure", "pressure_drop", "velocity", "choked_flow", "ring_outage"}
TREATMENT_RULES = {"dew_point", "dryer_capacity", "dryer_count", "filtration", "spare_dryers", "spare_filters"}
FIXED_RULES = {"redundancy", "min_pressure", "max_pressure", "budget", "capacity_margin", "compressor_models"}
"""What fails without any receiver fails with one."""
STORAGE_RULES = {"hold_time", "capacity_time", "cycling", "ride_through", "tool_run_time", "bursts"}


def cheapest(study, known=math.inf):
    """The least cost of any design that passes, or `known` if none costs less than that."""
    best = known
    if (
        study.existing
        and len(study.existing.pipes) == len(study.pipes)
        and (as_built := Evaluation(study, study.existing)).ok
    ):
        best = min(best, as_built.cost.total)
    sizings, stations = list(all_sizings(study)), list(all_stations(study))
    receivers = list(all_multisets(study.catalogs.receivers, 0, study.rules.max_receivers))
    receivers.sort(key=lambda tanks: -sum(study.catalogs.receivers[name].volume_m3 * n for name, n in tanks.items()))
    some = Design(set_pressure_pag=7e5, compressors=stations[0][0], pipes=sizings[0])
    pipe_costs = [_cost_of(Evaluation(study, replace(some, pipes=each)), {"pipes"}) for each in sizings]
    receiver_costs = [_cost_of(Evaluation(study, replace(some, receivers=each)), {"receivers"}) for each in receivers]
    vast, least_costs = dict.fromkeys(study.catalogs.receivers, 1000), {}
    for frame in _frames(study, some):
        if not _keeps(study, frame, TREATMENT_RULES):
            continue
        key = repr((frame.set_pressure_pag, frame.dryers, frame.filters, sorted(frame.local_receivers)))
        if key not in least_costs:
            least_costs[key] = list(_least_costs(study, replace(frame, receivers=vast), stations))
        local_cost = _cost_of(Evaluation(study, frame), {"local_receivers"})
        pipes_fit = {}
        for (now, later, least), (number, sizes) in product(least_costs[key], enumerate(sizings)):
            if (least := least + local_cost + pipe_costs[number]) >= best:
                continue
            if number not in pipes_fit:
                pipes_fit[number] = _keeps(study, replace(frame, pipes=sizes), PIPE_RULES)
            bare = replace(frame, compressors=now, later_compressors=later, pipes=sizes)
            if not (pipes_fit[number] and _keeps(study, bare, FIXED_RULES)):
                continue
            for tanks, tank_cost in zip(receivers, receiver_costs, strict=True):
                if least + tank_cost < best:
                    evaluation = Evaluation(study, replace(bare, receivers=tanks))
                    if evaluation.ok:
                        best = min(best, evaluation.cost.total)
                    elif STORAGE_RULES & {check.rule for check in evaluation.failures}:
                        break  # the sets that follow are smaller still
    return best


def assert_finds(results, best, slack=1e-8):
    """That each result, by the gap that it was solved to, is within that gap of `best` and has a true bound."""
    for gap, result in results.items():
        if math.isinf(best):
            assert result.status == "infeasible"
        else:
            assert result.status == "optimal"
            assert result.evaluation.ok
            assert result.lower_bound <= best * (1 + 1e-9)
            assert best * (1 - 1e-9) <= result.cost["total"] <= best / (1 - gap) * (1 + slack)


def _least_costs(study, frame, stations):
    """Storage never adds to the energy (test_dispatch.py), so no design with a station costs less than with a lot."""
    intake_m3_s, catalog = Evaluation(study, frame).intake_m3_s, study.catalogs.compressors
    for now, later in stations:
        each_m3_s = sorted(catalog[name].capacity_m3_s for name in [*Counter(now).elements(), *later])
        if sum(each_m3_s[: max(len(each_m3_s) - study.rules.spare_compressors, 0)]) >= 0.999 * intake_m3_s:
            roomy = Evaluation(study, replace(frame, compressors=now, later_compressors=later))
            if len(roomy.units) == len(each_m3_s):
                yield now, later, _cost_of(roomy, set(roomy.cash_by_part) - {"pipes", "receivers", "local_receivers"})


def _cost_of(evaluation, parts):
    cash = evaluation.cash_by_part
    return sum(cash[part].sum(axis=0) @ evaluation.cost.discount for part in parts if part in cash)


def _keeps(study, design, rules):
    evaluation = Evaluation(study, design)
    return all(check.ok for rule in rules if (check := RULES[rule].check(evaluation)))


def all_multisets(names, fewest, most):
    for count in range(fewest, most + 1):
        yield from (dict(Counter(each)) for each in combinations_with_replacement(names, count))


def _frames(study, design):
    """Every set pressure, treatment and choice of local receivers."""
    step_pa, catalogs = study.rules.pressure_step_pa, study.catalogs
    top_pag = max(unit.highest_cut_out_pag for unit in catalogs.compressors.values()) - study.rules.control_band_pa
    low_pag = max(user.pressure_pag for user in study.demand.consumers) - 1e4
    pressures = [step * step_pa for step in range(int(low_pag / step_pa), int(top_pag / step_pa) + 1)]
    dryers = (
        all_banks(study, "dryers", study.rules.max_dryers + study.rules.spare_dryers)
        if study.air.required_dew_point_k
        else [{}]
    )
    filters = all_banks(study, "filters", 3 + study.rules.spare_filters) if study.air.quality else [{}]
    bursts = [user.name for user in study.demand.consumers if user.event_s]
    for pressure, dryer, filter_, tanks in product(
        reversed(pressures), dryers, filters, product([None, *catalogs.receivers], repeat=len(bursts))
    ):
        yield replace(
            design,
            set_pressure_pag=pressure,
            dryers=dryer,
            filters=filter_,
            local_receivers={name: tank for name, tank in zip(bursts, tanks, strict=True) if tank},
        )


def all_banks(study, table, most):
    """What is bought to stand side by side is of one model."""
    owned = Counter(getattr(study.existing, table, {}))
    return [bank for bank in all_multisets(getattr(study.catalogs, table), 1, most) if len(Counter(bank) - owned) <= 1]


def all_stations(study):
    names, most = study.catalogs.compressors, study.rules.max_compressors
    for now in all_multisets(names, 1, most):
        room = most - sum(now.values()) if study.demand.growth > 0 else 0
        yield from ((now, later) for count in range(room + 1) for later in product(names, repeat=count))


def all_sizings(study):
    graph = networkx.Graph((pipe.from_node, pipe.to_node) for pipe in study.pipes)
    blocks = [frozenset(nodes) for nodes in networkx.biconnected_components(graph)]
    groups = {}
    for pipe in study.pipes:
        block = next(nodes for nodes in blocks if {pipe.from_node, pipe.to_node} <= nodes)
        groups.setdefault(pipe.group or (block if study.network.loops == "uniform" else pipe.id), []).append(pipe)
    options = []
    for pipes in groups.values():
        each = [{pipe.id: size for pipe in pipes} for size in study.catalogs.pipes[pipes[0].material]]
        built = {name: size for name, size in getattr(study.existing, "pipes", {}).items() if name in each[0]}
        if len(set(built.values())) > 1 or not all(study.catalogs.pipes["steel"][n].for_sale for n in built.values()):
            each += [sizes | built for sizes in each]
        options.append([dict(sizes) for sizes in dict.fromkeys(tuple(sizes.items()) for sizes in each)])
    for parts in product(*options):
        yield {pipe: size for part in parts for pipe, size in part.items()}
