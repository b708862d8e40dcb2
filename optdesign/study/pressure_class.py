"""Which built-in rows are for far higher pressures than a study has any use for. The user's own rows never are."""

from collections.abc import Iterable
from typing import TypeVar

from optdesign.study.compressor import Compressor
from optdesign.study.equipment import Dryer, Filter, Receiver
from optdesign.study.regulator import Regulator
from optdesign.study.study import Study
from optdesign.study.units import BAR_PA

_PLANT_AIR_PAG, _ABOVE_NEED = 8 * BAR_PA, 1.25
_USUAL_RATING_PAG = 16 * BAR_PA

Rated = TypeVar("Rated", bound=Compressor | Dryer | Filter | Receiver | Regulator)


def of_useful_class(study: Study, rows: Iterable[Rated]) -> list[Rated]:
    """All but the built-in rows of too high a pressure class, unless the plant owns one."""
    need_pag = max((user.pressure_pag for user in study.demand.consumers), default=0.0)
    highest_pag, owned = max(_ABOVE_NEED * need_pag, _PLANT_AIR_PAG), _owned(study)

    def is_useful(row: Compressor | Dryer | Filter | Receiver | Regulator) -> bool:
        if isinstance(row, Compressor):
            return row.min_pressure_pag <= highest_pag
        return row.max_pressure_pag <= _USUAL_RATING_PAG or highest_pag > _USUAL_RATING_PAG

    return [row for row in rows if not row.is_builtin or row.id in owned or is_useful(row)]


def _owned(study: Study) -> set[str]:
    if (old := study.existing) is None:
        return set()
    regulators = (name for zone in old.zones.values() for name in zone.regulators)
    return {*old.compressors, *old.dryers, *old.filters, *old.receivers, *old.local_receivers.values(), *regulators}
