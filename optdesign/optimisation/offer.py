"""The rows of the catalogs that a search tries.

Built-in equipment for far higher pressures than any consumer needs is left out. The user's own rows never are.
"""

from collections.abc import Collection, Mapping

from optdesign.evaluation.rules import Item, usable
from optdesign.study.compressor import Compressor
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA

_PLANT_AIR_PAG, _ABOVE_NEED = 8 * BAR_PA, 1.25
_USUAL_RATING_PAG = 16 * BAR_PA


def compressors_on_offer(study: Study, given: Collection[str] | None) -> list[Compressor]:
    """Boosters for a zone that has them, and otherwise none."""
    owned, highest_pag = study.existing.compressors if study.existing else (), _highest_useful_pag(study)
    units = [unit for unit in study.catalogs.compressors.values() if unit.inlet_pag == study.inlet_pag]
    units = [unit for unit in units if unit.for_sale or unit.id in owned]
    if given is not None:
        return [unit for unit in units if unit.id in given]
    return [unit for unit in units if unit.id in owned or not unit.is_builtin or unit.min_pressure_pag <= highest_pag]


def items_on_offer(study: Study, catalog: Mapping[str, Item], given: Collection[str] | None = None) -> list[Item]:
    """Of dryers, filters or receivers."""
    items = usable(study, catalog)
    if given or _highest_useful_pag(study) > _USUAL_RATING_PAG:
        return items
    owned = _owned(study)
    return [
        item for item in items if item.id in owned or not item.is_builtin or item.max_pressure_pag <= _USUAL_RATING_PAG
    ]


def _owned(study: Study) -> set[str]:
    old = study.existing
    return {*old.dryers, *old.filters, *old.receivers, *old.local_receivers.values()} if old else set()


def _highest_useful_pag(study: Study) -> float:
    return max(_ABOVE_NEED * max(user.pressure_pag for user in study.demand.consumers), _PLANT_AIR_PAG)
