"""The site, and the quality of air that the plant needs."""

from dataclasses import dataclass

from optdesign.physics.air import SEA_LEVEL_PA, density_kg_m3
from optdesign.study.fields import declare
from optdesign.study.units import Kind

_EARTHLY = {"at_least": 213.15, "at_most": 333.15}


@dataclass(frozen=True, kw_only=True)
class Site:
    """`[site]`: the air that the compressors draw. A flow of free air is a volume at this state."""

    pressure_paa: float = declare(
        "pressure",
        Kind.ABSOLUTE_PRESSURE,
        "Atmospheric pressure. Give this or the elevation",
        SEA_LEVEL_PA,
        at_least=45e3,
        at_most=130e3,
        label="Atmospheric pressure",
    )
    elevation_m: float | None = declare(
        "elevation",
        Kind.LENGTH,
        "Height above sea level, which sets the pressure",
        None,
        at_least=-2000,
        at_most=6000,
        label="Site elevation",
    )
    temperature_k: float = declare(
        "temperature", Kind.TEMPERATURE, "Intake temperature", 293.15, **_EARTHLY, label="Intake temperature"
    )
    humidity: float = declare(
        "humidity", Kind.RATIO, "Relative humidity", 0.6, at_least=0, at_most=1, label="Relative humidity"
    )
    min_temperature_k: float | None = declare(
        "min_temperature",
        Kind.TEMPERATURE,
        "The coldest that any pipe gets; by default the air's temperature",
        None,
        **_EARTHLY,
        label="Lowest pipe temperature",
    )
    max_temperature_k: float | None = declare(
        "max_temperature",
        Kind.TEMPERATURE,
        "The hottest intake, for which compressors and dryers are sized; by default no hot day is allowed for",
        None,
        **_EARTHLY,
        label="Highest intake temperature",
    )
    location: str = declare("location", Kind.TEXT, "Where the plant is, for the specification", "")

    @property
    def density_kg_m3(self) -> float:
        return density_kg_m3(self.pressure_paa, self.temperature_k)


@dataclass(frozen=True)
class Purity:
    """ISO 8573-1 classes for particles, water and oil. `None` sets no requirement."""

    particles: int | None
    water: int | None
    oil: int | None


PURITY_PRESETS = {"workshop": Purity(3, None, 4), "food": Purity(1, 4, 1), "pharmaceutical": Purity(1, 2, 1)}
WATER_CLASS_DEW_POINT_K = {1: 203.15, 2: 233.15, 3: 253.15, 4: 276.15, 5: 280.15, 6: 283.15}


@dataclass(frozen=True, kw_only=True)
class Air:
    """`[air]`: what the compressed air must be like."""

    dew_point_k: float | None = declare(
        "dew_point",
        Kind.TEMPERATURE,
        "Highest pressure dew point; with none, no dryer is bought",
        None,
        at_least=173.15,
        at_most=333.15,
        label="Pressure dew point",
    )
    oil_free: bool = declare(
        "oil_free", Kind.FLAG, "Allow only oil-free compressors", False, label="Oil-free compressors only"
    )
    filter_drop_pa: float = declare(
        "filter_drop",
        Kind.PRESSURE_DIFFERENCE,
        "Allowance for filters, unless `quality` selects them",
        1e4,
        at_least=0,
        at_most=3e5,
        label="Filter pressure drop",
    )
    temperature_k: float | None = declare(
        "temperature",
        Kind.TEMPERATURE,
        "Temperature of the air in the pipes; by default the site's",
        None,
        at_least=213.15,
        at_most=473.15,
        label="Compressed-air temperature",
    )
    quality: Purity | None = declare(
        "quality",
        Kind.TEXT,
        'ISO 8573-1 classes for particles, water and oil ("1:4:1"; "-" for any), or '
        '"workshop", "food" or "pharmaceutical". Selects the dryer and the filters',
        None,
        label="Air quality",
    )
    dew_point_control: bool = declare(
        "dew_point_control", Kind.FLAG, "A desiccant dryer's purge and heating follow its load", False
    )
    aftercooler_approach_k: float = declare(
        "aftercooler_approach",
        Kind.TEMPERATURE_DIFFERENCE,
        "Aftercooler outlet above the intake",
        100 / 9,
        at_least=0,
        at_most=60,
    )

    @property
    def required_dew_point_k(self) -> float | None:
        """The stricter of the stated dew point and that of the water class."""
        by_class = WATER_CLASS_DEW_POINT_K.get(self.quality.water or 0) if self.quality else None
        return min((limit for limit in (self.dew_point_k, by_class) if limit is not None), default=None)
