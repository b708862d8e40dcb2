"""Intake pipes, and the receivers beside the rules of thumb."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from optdesign.evaluation.evaluator import Evaluation
from optdesign.evaluation.schedule.line import Line, Part
from optdesign.physics.handbook import WET_STORAGE_SHARE, intake_pipe_dn, receiver_rules_m3
from optdesign.study.units import Kind


@dataclass(frozen=True)
class IntakePipes(Part):
    dn_by_compressor: Mapping[str, int]

    @classmethod
    def of(cls, evaluation: Evaluation) -> "IntakePipes":
        return cls({unit.id: intake_pipe_dn(unit.capacity_m3_s) for unit in evaluation.units})

    def to_json(self) -> list[dict[str, str]]:
        return [{"compressor": name, "size": f"DN{size}"} for name, size in self.dn_by_compressor.items()]

    def lines(self, units: str) -> Iterator[Line]:
        note = "By capacity alone. For a long run, check the maker's limit on intake loss"
        for name, size in self.dn_by_compressor.items():
            yield Line("Intake pipe", f"Minimum DN for {name}", size, Kind.COUNT, note)


@dataclass(frozen=True)
class Receivers(Part):
    wet: Mapping[str, int]
    dry: Mapping[str, int]
    wet_m3: float
    dry_m3: float
    pipes_m3: float
    dried: bool
    rules_of_thumb_m3: Mapping[str, float]
    mounted: Mapping[str, int]
    """The compressors that stand on a tank of their own, which is wet."""
    mounted_m3: float

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Receivers":
        study, counts = evaluation.study, evaluation.design.receivers
        volumes_m3 = {name: study.catalogs.receivers[name].volume_m3 for name in counts}
        dried = bool(evaluation.treatment.dryers)
        mounted = Counter(unit.id for unit in evaluation.units if unit.tank_m3)
        mounted_m3 = math.fsum(unit.tank_m3 for unit in evaluation.units)
        wet = _wet_vessels(counts, volumes_m3, mounted_m3) if dried else dict(counts)
        dry = {name: count - wet[name] for name, count in counts.items()}
        duty = max(
            evaluation.units[study.rules.spare_compressors :],
            evaluation.units[:1],
            key=lambda units: sum(unit.capacity_m3_s for unit in units),
        )
        rules_m3 = receiver_rules_m3(
            sum(unit.capacity_m3_s for unit in duty),
            sum(unit.nameplate_w for unit in duty),
            evaluation.design.set_pressure_pag,
            study.site.pressure_paa,
        )
        wet, dry = ({name: count for name, count in side.items() if count} for side in (wet, dry))
        wet_m3, dry_m3 = (math.fsum(volumes_m3[name] * n for name, n in side.items()) for side in (wet, dry))
        return cls(wet, dry, wet_m3, dry_m3, evaluation.pipework.volume_m3, dried, rules_m3, mounted, mounted_m3)

    def to_json(self) -> dict[str, Any]:
        return {
            "wet": dict(self.wet),
            "dry": dict(self.dry),
            "wet_m3": self.wet_m3,
            "dry_m3": self.dry_m3,
            "mounted": dict(self.mounted),
            "mounted_m3": self.mounted_m3,
            "rules_of_thumb": [{"rule": rule, "volume_m3": m3} for rule, m3 in self.rules_of_thumb_m3.items()],
        }

    def lines(self, units: str) -> Iterator[Line]:
        line = partial(Line, "Storage")
        if self.mounted:
            note = f"Under {_listed(self.mounted)}. They hold wet air, so drain each one"
            yield line("Compressors' own tanks", self.mounted_m3, Kind.VOLUME, note)
        if self.wet:
            place = (
                "Before the dryer, to separate water and reduce compressor cycling" if self.dried else "With no dryer"
            )
            yield line("Wet receivers", self.wet_m3, Kind.VOLUME, f"{_listed(self.wet)}. {place}")
        if self.dry:
            note = f"{_listed(self.dry)}. After the dryer, to protect it from peaks in demand"
            if not (self.wet or self.mounted):
                note += ". As two vessels, about a third could be placed before it to separate water"
            yield line("Dry receivers", self.dry_m3, Kind.VOLUME, note)
        if self.pipes_m3:
            yield line("Pipes", self.pipes_m3, Kind.VOLUME)
        yield line("Total", self.mounted_m3 + self.wet_m3 + self.dry_m3 + self.pipes_m3, Kind.VOLUME)
        for rule, volume_m3 in self.rules_of_thumb_m3.items():
            yield Line("Storage by rule of thumb, for the duty compressors", rule, volume_m3, Kind.VOLUME)


def _wet_vessels(counts: Mapping[str, int], volumes_m3: Mapping[str, float], mounted_m3: float) -> dict[str, int]:
    """Whole vessels that come near the usual wet share. One alone stays dry; of more, each side gets some."""
    total_m3 = mounted_m3 + sum(volumes_m3[name] * count for name, count in counts.items())
    wanted_m3 = WET_STORAGE_SHARE * total_m3 - mounted_m3
    wet = {}
    for name in sorted(counts, key=lambda name: (-volumes_m3[name], name)):
        wet[name] = min(counts[name], max(math.ceil(wanted_m3 / volumes_m3[name] - 0.5 - 1e-9), 0))
        wanted_m3 -= wet[name] * volumes_m3[name]
    return wet


def _listed(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} × {name}" for name, count in counts.items())
