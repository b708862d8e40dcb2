"""The rows of the catalogs that a search tries."""

from collections.abc import Collection, Mapping

from optdesign.evaluation.rules import Item, usable
from optdesign.study.compressor import Compressor
from optdesign.study.pressure_class import of_useful_class
from optdesign.study.study import Study


def compressors_on_offer(study: Study, given: Collection[str] | None) -> list[Compressor]:
    """Boosters for a zone that has them, and otherwise none."""
    owned = study.existing.compressors if study.existing else ()
    units = [unit for unit in study.catalogs.compressors.values() if unit.inlet_pag == study.inlet_pag]
    units = [unit for unit in units if unit.for_sale or unit.id in owned]
    return of_useful_class(study, units) if given is None else [unit for unit in units if unit.id in given]


def items_on_offer(study: Study, catalog: Mapping[str, Item], given: Collection[str] | None = None) -> list[Item]:
    """Of dryers, filters or receivers."""
    items = usable(study, catalog)
    return items if given else of_useful_class(study, items)
