"""What a split order would cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from optdesign.evaluation.evaluator import Evaluated, Evaluation
from optdesign.exploration.bids.flags import DOUBTS_OF_POWER, power_flags
from optdesign.exploration.bids.layout import Layout, main_study, whole_plant, zone_study
from optdesign.exploration.bids.searches import Searches
from optdesign.exploration.bids.service import serviced, share_of
from optdesign.study.bid import TABLES, Bid
from optdesign.study.compressor import Compressor
from optdesign.study.edits import edited
from optdesign.study.equipment import Equipment
from optdesign.study.study import Study

_Pool = dict[str, dict[str, Equipment]]
"""The vendors' items, by table and id."""


@dataclass(frozen=True)
class Mix:
    evaluation: Evaluated
    sources: dict[tuple[str, str], tuple[str, str]]
    """The bid and its own id of each item that is a vendor's, by the design's table and id."""


def best_mix(searches: Searches, study: Study, layout: Layout, bids: Sequence[Bid]) -> Mix | None:
    """Any number of any vendor's items at their unit prices, without the compressors whose power is in doubt.

    Each is used only in the zone that it is offered for. The items chosen then bear their bids' other lines, in
    proportion to price.
    """
    pools: dict[str, _Pool] = {zone: {table: {} for table in TABLES} for zone in (*layout, "")}
    sources, burdens = {}, {}
    for bid in bids:
        for offer, item in zip(bid.offers, serviced(bid, study.economics), strict=True):
            if isinstance(item, Compressor) and any(f.flag in DOUBTS_OF_POWER for f in power_flags(study, item)):
                continue
            name, share = f"{item.id} ({bid.name})", share_of(offer, list(bid.offers))
            pools[offer.zone or ""][offer.table][name] = replace(item, id=name)
            sources[offer.table, name] = bid.name, item.id
            burdens[offer.table, name] = [replace(e, once=e.once * share, yearly=e.yearly * share) for e in bid.extras]
    if len({bid for bid, _ in sources.values()}) < 2:
        return None
    parts: list[Evaluation] = []
    for zone, pool in pools.items():
        part = _with_pool(study, zone, pool, bids)
        vendors = [*pool["compressors"], *pool["regulators"]]
        part = zone_study(part, layout, zone, vendors) if zone else main_study(part, layout, parts)
        if not part.catalogs.compressors or (found := searches.run(part, searches.gap).evaluation) is None:
            return None
        parts.insert(len(parts) if zone else 0, found.main)
    bought = [(item.table, item.equipment.id) for part in parts for item in part.items for _ in range(item.count)]
    extras = (*study.extras, *(extra for key in bought for extra in burdens.get(key, ())))
    for pool in pools.values():
        study = edited(
            study, "catalogs", **{table: {**getattr(study.catalogs, table), **pool[table]} for table in pool}
        )
    evaluation = whole_plant(replace(study, extras=extras), parts)
    return Mix(evaluation, sources) if evaluation.ok else None


def _with_pool(study: Study, zone: str, pool: _Pool, bids: Sequence[Bid]) -> Study:
    """The catalog stands in for a kind that some bid leaves out, as it does for that bid."""
    catalogs, plants = {}, [study.existing, *study.existing.zones.values()] if study.existing else []
    for table, items_by_id in pool.items():
        offering = [bid for bid in bids if any(offer.table == table for offer in bid.in_zone(zone))]
        is_open = not offering or (table != "compressors" and len(offering) < len(bids)) or table == "filters"
        owned = {n for old in plants for n in (*getattr(old, table, ()), *getattr(old, f"local_{table}", {}).values())}
        catalog = getattr(study.catalogs, table)
        catalogs[table] = {name: item for name, item in catalog.items() if is_open or name in owned} | items_by_id
    return edited(study, "catalogs", **catalogs)
