"""The relief valves. A setting is given only where every rating that limits it is known."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from optdesign.evaluation.checks import is_within
from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.schedule.line import Line, Part
from optdesign.physics.handbook import RELIEF_MARGIN
from optdesign.study.equipment import Dryer, Filter, Receiver
from optdesign.study.units import BAR_PA, Kind, quantity_text

RELIEF_HEADROOM = 1.1
"""A relief valve set closer than this to the working pressure is apt to weep."""


@dataclass(frozen=True)
class Rating:
    name: str
    pressure_pag: float
    """Infinite where the catalog gives none."""
    by_vendor: bool
    """It is part of the order for the station: not owned already, not a pipe, and not a local receiver."""


@dataclass(frozen=True)
class ReliefValve(Part):
    flow_m3_s: float
    ratings: tuple[Rating, ...]
    """Of every vessel and pipe."""
    mounted_pag: Mapping[str, float]
    """The rating of each tank-mounted compressor's own tank, which is among `ratings` too."""
    cut_out_pag: float
    has_pipes: bool

    @classmethod
    def of(cls, evaluation: Evaluation) -> "ReliefValve":
        ratings = [
            Rating(vessel.id, vessel.max_pressure_pag, not (item.owned or item.consumer))
            for item in evaluation.items
            if isinstance(vessel := item.equipment, Receiver | Dryer | Filter)
        ]
        ratings += [Rating(f"{size.material} pipe", size.max_pressure_pag, False) for size in evaluation.pipework.sizes]
        mounted_pag = {unit.id: unit.highest_cut_out_pag for unit in evaluation.units if unit.tank_m3}
        ratings += [
            Rating(_tank(name), pag, not evaluation.plant.owned("compressors", name))
            for name, pag in mounted_pag.items()
        ]
        flow_m3_s = RELIEF_MARGIN * sum(unit.capacity_m3_s for unit in evaluation.units)
        return cls(flow_m3_s, tuple(ratings), mounted_pag, evaluation.cut_out_pag, bool(evaluation.pipework.sizes))

    @property
    def unrated(self) -> list[str]:
        return list(dict.fromkeys(each.name for each in self.ratings if math.isinf(each.pressure_pag)))

    @property
    def weakest(self) -> Rating | None:
        """Unknown while anything is unrated, since that may be the weakest."""
        return None if self.unrated else self._lowest_known

    @property
    def _lowest_known(self) -> Rating | None:
        known = [each for each in self.ratings if math.isfinite(each.pressure_pag)]
        return min(known, key=lambda each: (each.pressure_pag, each.name), default=None)

    def to_json(self) -> dict[str, Any]:
        weakest = self.weakest
        return {
            "flow_m3_min": self.flow_m3_s * 60,
            "highest_setting_barg": weakest.pressure_pag / BAR_PA if weakest else None,
            "weakest": weakest.name if weakest else None,
            "unrated": self.unrated,
            "mounted_tanks": [
                {"compressor": name, "rating_barg": pag / BAR_PA} for name, pag in self.mounted_pag.items()
            ],
        }

    def lines(self, units: str) -> Iterator[Line]:
        line, level = partial(Line, "Relief valve"), Kind.GAUGE_PRESSURE
        note = f"{RELIEF_MARGIN * 100:.0f} % of all the compressors, spares included. Fit one to every receiver"
        if self.unrated:
            note += f". No setting is given: the rating of {_quoted(self.unrated)} is unknown"
        elif not self.ratings:
            note += ". Set it at or below the lowest rating of any vessel or pipe"
        yield line("Minimum capacity", self.flow_m3_s, Kind.FLOW, note)
        if weakest := self.weakest:
            note = f"The rating of {weakest.name}. Check the nameplates"
            note += "" if self.has_pipes else ". The study has no pipes: set it lower if theirs is lower"
            yield line("Highest setting", weakest.pressure_pag, level, note)
        for name, rating_pag in self.mounted_pag.items():
            note = "The compressor's max pressure. The tank needs its own valve, which other compressors may feed too"
            yield line(f"Rating of {_tank(name)}", rating_pag, level, note)

    def warnings(self, units: str) -> Iterator[str]:
        cut_out = quantity_text(self.cut_out_pag, Kind.GAUGE_PRESSURE, units)
        if self.unrated:
            yield (
                f"No relief valve setting is given: the pressure rating of {_quoted(self.unrated)} is unknown, and "
                f"the cut-out of {cut_out} may be above it. Enter the rating from the nameplate or data sheet as "
                '"max pressure" in the catalog.'
            )
        lowest = self._lowest_known
        if lowest is None or is_within(RELIEF_HEADROOM * self.cut_out_pag, lowest.pressure_pag):
            return
        rating = quantity_text(lowest.pressure_pag, Kind.GAUGE_PRESSURE, units)
        opening = f"The relief valve must open by {rating}, the rating of {lowest.name}."
        if not is_within(self.cut_out_pag, lowest.pressure_pag):
            yield f"{opening} The cut-out of {cut_out} is above that: do not run the plant at this pressure."
            return
        is_mounted = lowest.name in map(_tank, self.mounted_pag)
        yield (
            f"{opening} That is not {(RELIEF_HEADROOM - 1) * 100:.0f} % above the cut-out of {cut_out}, so it may "
            f"lift in service. {'Check the nameplate of the tank' if is_mounted else 'Choose a higher rating'}."
        )


def _tank(compressor: str) -> str:
    return f"the tank of {compressor}"


def _quoted(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
