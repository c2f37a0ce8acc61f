"""What a method can need of its models. That is known without reading their rates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from quakescore.data.model import KINDS, Model


@dataclass(frozen=True)
class Traits:
    """Of a model, or of the report on a stored one."""

    kind: str
    simulated: bool = False
    overlapping: bool = False
    magnitude_bins: int = 0
    has_area: bool = False

    @classmethod
    def of(cls, model: Model) -> Self:
        domain = model.domain
        bins = len(domain.magnitudes) * domain.binned
        return cls(model.kind, model.simulated, model.overlapping, bins, bool(domain.area_km2))

    @property
    def binned(self) -> bool:
        return not KINDS[self.kind].without_bins


@dataclass(frozen=True)
class Given:
    model: Traits
    reference: Traits | None = None

    @property
    def each(self) -> list[Traits]:
        return [self.model, self.reference] if self.reference else [self.model]


@dataclass(frozen=True)
class Need:
    name: str
    what: str
    met: Callable[[Given], bool]
    refuses: bool = True  # or else the method runs when it is asked for, and is undetermined


FORECAST = Need("forecast", "a forecast; one can be made from a fit", lambda g: g.model.binned)
ETAS = Need("etas", "an ETAS fit", lambda given: given.model.kind == "etas")
REFERENCE = Need("reference", "a reference forecast", lambda given: given.reference is not None)
CATALOGS = Need("catalogs", "simulated catalogs", lambda given: given.model.simulated)
SERIES = Need("series", "a series of forecasts", lambda given: given.model.kind == "series")
MAGNITUDES = Need("magnitudes", "magnitude bins", lambda g: g.model.magnitude_bins > 1, False)
COUNTS = Need(
    "counts",
    "a forecast of counts, which counts makes of any model",
    lambda given: any(each.kind == "counts" for each in given.each),
)
