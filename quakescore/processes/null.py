"""A null that allows for sequences: catalogs whose mean is the forecast, in the tested bins."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import ClassVar, Literal, TypeVar

import numpy as np
from numpy.random import Generator, default_rng
from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.data.grid import wrap
from quakescore.data.window import as_numpy
from quakescore.errors import InputError
from quakescore.scope.binned import Binned
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats, Ints, offsets_of
from quakescore.support.parallel import in_batches
from quakescore.support.progress import uncounted
from quakescore.support.records import Number, Record
from quakescore.support.wording import count

T = TypeVar("T")
EVENTS_PER_THREAD, EVENTS_PER_PASS, SMALL_GRID = 20_000, 400_000, 2_000_000
STEPS_PER_EVENT = 60
# A catalog stops growing at this many times the larger of the expected and the observed count.
# It is then beyond the observed one in any case, so no p-value of a count changes.
RUNAWAY, NEVER_CUT_UNDER = 10, 2000


class NullModel(Record):
    """Where a clustered null's aftershocks come from. Parameters are medians over its catalogs."""

    source: Literal["history", "generic", "given", "catalogs", "fit"]
    description: str
    history_events: int | None = Field(None, description="Before the window, in the tested region.")
    branching_ratio: Number = Field(None, description="Direct aftershocks within the window.")
    productivity_exponent: Number = None
    omori_p: Number = None
    omori_c: Number = None
    distance_km: Number = None


@dataclass(frozen=True)
class BinnedPoints(Points):
    """Points that know their bins. `cell` is in the tested region."""

    step: Ints
    magnitude: Floats
    magnitude_bin: Ints
    own_rate: Floats  # by which its cell's forecast would be lower without its own catalog


class Null(ABC):
    knows_places: ClassVar[bool] = True  # within a cell, and within a magnitude bin

    def __init__(self, bins: Binned) -> None:
        self.bins = bins
        self._kept: dict[int | None, tuple[tuple[int, int], list[BinnedPoints]]] = {}

    @property
    @abstractmethod
    def model(self) -> NullModel: ...

    @abstractmethod
    def draw(self, which: range, rng: Generator, most: int) -> BinnedPoints:
        """These catalogs, with about `most` events at most."""

    @abstractmethod
    def sequences(
        self, catalogs: int, rng: Generator, most: int, scale: float
    ) -> tuple[BinnedPoints, Ints]:
        """Catalogs of at least about `scale` times the rate, and each event's sequence.

        A sequence has at most `most` events, and those that may be left out come last.
        """

    def available(self, simulations: int) -> int:
        """How many different catalogs there are, up to this many."""
        return simulations

    @property
    def resolution(self) -> float:
        """An expected count under this cannot be told from zero."""
        return 0.0

    @property
    def stretches(self) -> list[list[int]]:
        """The steps, grouped by the window of the forecast that they lie in."""
        own = [step.members[self.bins.side] for step in self.bins.layout.steps]
        return [list(group) for _, group in groupby(range(len(own)), own.__getitem__)]

    def observed(self) -> BinnedPoints:
        """The tested events, known no better than the simulated ones are."""
        bins, events = self.bins, self.bins.events
        chosen, nothing = bins.selection, np.zeros(len(events))
        place = bins.region.inside(events.longitude, events.latitude, bins.cell)
        magnitude = events.magnitude
        if not self.knows_places:
            place = bins.region.scatter(bins.cell, "km", default_rng(0))
            magnitude = bins.layout.magnitudes[chosen.magnitude]
        time, offsets = bins.layout.window.days_to(events.time), np.array([0, len(events)])
        return BinnedPoints(
            *place, time, bins.cell, nothing + np.nan, offsets,
            chosen.step, magnitude, chosen.magnitude, nothing,
        )  # fmt: skip

    def catalogs(
        self, simulations: int, rng: Generator, events: int | None = None
    ) -> Iterator[BinnedPoints]:
        """In chunks. With `events`, each is made of whole sequences until it has that many."""
        key = simulations, int(rng.integers(1 << 62))
        if events in self._kept and self._kept[events][0] == key:  # several tests ask the same
            yield from self._kept[events][1]
            return
        usual = max(self.bins.expected, len(self.bins.events), 1)
        total = simulations if events else self.available(simulations)
        each = 2 * events + 10 if events else usual

        def chunk(which: range, stream: Generator) -> BinnedPoints:
            with uncounted():
                if events and self.bins.expected:
                    return self._filled(len(which), stream, events)
                return self.draw(which, stream, max(int(RUNAWAY * usual), NEVER_CUT_UNDER))

        chunks = self.in_chunks(chunk, total, each, default_rng(key[1]))
        if total * each <= EVENTS_PER_PASS / 4:
            self._kept[events] = key, list(chunks)
            yield from self._kept[events][1]
        else:
            yield from chunks

    def in_chunks(
        self, work: Callable[[range, Generator], T], catalogs: int, events: float, rng: Generator
    ) -> Iterator[T]:
        """Each chunk reads all the rates, which a series or a large grid can afford only seldom."""
        is_small = len(self.bins.totals) == 1 and self.bins.count < SMALL_GRID
        size = (EVENTS_PER_THREAD if is_small else EVENTS_PER_PASS) / events
        return in_batches(work, catalogs, size, rng, threads=is_small)

    def statistic(
        self,
        of: Callable[[BinnedPoints], Floats],
        simulations: int,
        rng: Generator,
        events: int | None = None,
    ) -> Floats:
        """`of` gives a value or a row for each catalog."""
        return np.concatenate(list(map(of, self.catalogs(simulations, rng, events))))

    def numbered(self, catalogs: int, rng: Generator) -> Catalog:
        """As one catalog whose ids are the catalogs' numbers."""
        if self.available(catalogs) < catalogs:
            raise InputError(f"the forecast has only {count(self.available(catalogs), 'catalog')}")
        return self.as_catalog(BinnedPoints.end_to_end(list(self.catalogs(catalogs, rng))))

    def as_catalog(self, points: BinnedPoints, depths: bool = True) -> Catalog:
        """The one depth is made up, so that the events lie in the forecast's layer."""
        layout = self.bins.layout
        depth = max(layout.depth[0], 0) if layout.depth else 0
        return Catalog(
            as_numpy(layout.window.start) + (points.time * 86_400e6).astype("timedelta64[us]"),
            wrap(points.longitude),
            points.latitude,
            points.magnitude.clip(max=12),
            depth=np.full(len(points), depth if depths else np.nan),
            id=points.pattern.astype(str),
        )

    def _filled(self, catalogs: int, rng: Generator, events: int) -> BinnedPoints:
        scale = (events + 2 * np.sqrt(events) + 1) / self.bins.expected
        parts, owners, sizes = [], [], np.zeros(catalogs, np.int64)
        while len(short := np.flatnonzero(sizes < events)):
            drawn, sequence = self.sequences(len(short), rng, events, scale)
            shuffled = rng.random(sequence.max(initial=0) + 1)[sequence]
            drawn = drawn.sorted_by(shuffled)
            drawn = drawn.where(drawn.position < (events - sizes[short])[drawn.pattern])
            parts.append(drawn)
            owners.append(short[drawn.pattern])
            sizes[short] += drawn.sizes
            scale *= 1.5
        return BinnedPoints.end_to_end(parts).regrouped(np.concatenate(owners), catalogs)


def gathered(parts: list[tuple[Ints, BinnedPoints]], catalogs: int) -> tuple[BinnedPoints, Ints]:
    """Points as catalogs, from parts that each name every point's catalog; and their old order."""
    owner = np.concatenate([owners for owners, _ in parts])
    order = np.argsort(owner, kind="stable")
    joined = BinnedPoints.end_to_end([points for _, points in parts])
    return replace(
        joined.take(order), offsets=offsets_of(np.bincount(owner, None, catalogs))
    ), order
