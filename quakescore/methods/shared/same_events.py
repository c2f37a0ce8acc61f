"""Models of any kinds at the same earthquakes, which is all that a gain needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from quakescore.data.catalog import Catalog
from quakescore.support.arrays import Floats


class AtEvents(Protocol):
    @property
    def events(self) -> Catalog: ...
    @property
    def event_rates(self) -> Floats: ...
    @property
    def expected(self) -> float: ...
    @property
    def simulated(self) -> bool: ...


@dataclass(frozen=True)
class Rated:
    events: Catalog
    event_rates: Floats
    expected: float
    simulated: bool
    elapsed: Callable[[], Floats] | None = None  # the expected count up to each event


@dataclass(frozen=True)
class SameEvents:
    sides: Sequence[AtEvents]
    bins: int = 0  # that all of them cover
    warnings: Sequence[str] = ()
    volume: float | None = None  # over which a uniform rate is spread, in the rates' units
    gains: Floats | None = None  # if each event has its own part of the expected counts
