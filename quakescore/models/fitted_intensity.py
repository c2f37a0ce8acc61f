"""A fit as an intensity. For ETAS it is conditional: each catalog is judged by its own past."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.random import Generator, default_rng

from quakescore.data.catalog import Catalog
from quakescore.data.grid import EARTH_RADIUS, Grid, Units
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.models.aftershocks import Aftershocks
from quakescore.models.cascades import EXPLODES, Cascades, times_of
from quakescore.models.cell_integrals import in_cells
from quakescore.models.fit import Fit
from quakescore.models.region import Region
from quakescore.models.sample import Events
from quakescore.models.sources import MANY, Sources
from quakescore.processes.gridded_intensity import GriddedIntensity
from quakescore.processes.intensity import Intensity, Piece
from quakescore.scope.step_table import StepTable
from quakescore.statistics.points import Points
from quakescore.support.arrays import Bools, Floats, Ints, draw, offsets_of
from quakescore.support.edges import bin_of
from quakescore.support.parallel import in_batches

NEGLIGIBLE = 1e-60  # of the mean intensity; the square of its inverse must stay finite
EVENTS_PER_BATCH = 100_000
PROBES = 40_000
LARGE = 15_000  # events; from there on the defaults keep the diagnostics' cost nearly linear
RUNAWAY = 10  # a cascade of this many times the observed count is drawn again


@dataclass(frozen=True)
class Simulated(Points):
    """Points that are their own history, with their coordinates as the fit has them."""

    day: Floats
    x: Floats
    y: Floats
    magnitude: Floats


@dataclass(frozen=True, eq=False)
class FittedIntensity(Intensity):
    """`triggers` are all that came before the window's end, and `tested` those in its cells.

    A simulation replaces the tested events, and takes the history and the boundary events as given.
    """

    fit: Fit
    region: Grid
    window: Window
    units: Units
    events: Catalog
    triggers: Events
    tested: Bools

    @cached_property
    def plane(self) -> Region:
        return self.fit.request.region

    @cached_property
    def span(self) -> tuple[float, float]:
        """The window in the fit's days."""
        return self.fit.day(self.window.start), self.fit.day(self.window.end)

    @cached_property
    def spans(self) -> Floats:  # type: ignore[override]
        return np.array([[0, self.window.days]])

    @cached_property
    def edges(self) -> Floats:
        return self.plane.edges_of(self.region)

    @cached_property
    def own(self) -> Events:
        """The tested events."""
        return self.triggers.take(self.tested)

    @cached_property
    def parts(self) -> list[Sources]:
        return self.fit.parts(self.triggers)

    @property
    def is_background(self) -> list[bool]:
        """For each of `parts`."""
        return [not isinstance(part, Aftershocks) for part in self.parts]

    @cached_property
    def masses(self) -> list[Floats]:
        return [part.masses(self.edges) for part in self.parts]

    @cached_property
    def given(self) -> list[Sources]:
        return self.fit.parts(self.triggers.take(~self.tested))

    @cached_property
    def _given_masses(self) -> list[Floats]:
        pairs = zip(self.parts, self.masses, strict=True)
        return [
            mass[~self.tested] if isinstance(part, Aftershocks) else mass for part, mass in pairs
        ]

    @cached_property
    def part_totals(self) -> Floats:
        pairs = zip(self.parts, self.masses, strict=True)
        return np.array([(part.between(*self.span) * mass).sum() for part, mass in pairs])

    @property
    def expected(self) -> float:
        return float(self.part_totals.sum())

    @cached_property
    def span_totals(self) -> Floats:
        return np.array([self.expected])

    @property
    def effort(self) -> float:
        return sum(MANY if part.is_grouped else len(part) for part in self.parts) / 10 + 4 * len(
            self.edges
        )

    @property
    def smallness(self) -> float:
        """1 up to LARGE events, and then falling with their number."""
        return LARGE / max(len(self.events), LARGE)

    @cached_property
    def reach(self) -> float:  # type: ignore[override]
        return self.smallness**0.8

    def _on_map(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        longitude, latitude = self.plane.from_plane(x, y)
        return longitude - self.plane.shift_of(self.region), latitude

    def _in_plane(self, time: Floats, longitude: Floats, latitude: Floats) -> Floats:
        x, y = self.plane.to_plane(longitude + self.plane.shift_of(self.region), latitude)
        return np.vstack((time + self.span[0], x, y))

    def _cell(self, x: Floats, y: Floats) -> Ints:
        longitude, latitude = self._on_map(x, y)
        return np.where(np.abs(y) < 180, self.region.locate(longitude, latitude), -1)

    def inside(self, x: Floats, y: Floats) -> Bools:
        # Far enough away, a longitude would come round into the region again.
        return (np.abs(x) < 180 * self.plane.cosine) & (self._cell(x, y) >= 0)

    def _level(self, parts: list[Sources], points: Floats, rough: bool = True) -> Floats:
        """The intensity, from the rate per day and square degree of the plane."""
        level = np.zeros(points.shape[1])
        for part in parts:
            level += part.rough_rate(points, level) if rough else part.rate(points)
        level = level * self.plane.cosine * self.window.days
        if self.units == "km":
            latitude = self.plane.from_plane(points[1], points[2])[1]
            level /= np.radians(EARTH_RADIUS) ** 2 * np.cos(np.radians(latitude))
        return np.where(level > NEGLIGIBLE * self.expected / self.area, level, 0.0)

    @cached_property
    def observed(self) -> Points:
        events = self.events
        cell = self.region.locate(events.longitude, events.latitude)
        longitude, latitude = self.region.inside(events.longitude, events.latitude, cell)
        level = self._level(self.parts, self.own.points, rough=False)
        time = self.window.days_to(events.time)
        return Points(longitude, latitude, time, cell, level, np.array([0, len(events)]))

    @cached_property
    def class_factors(self) -> Floats:
        if not self.fit.class_edges:
            return np.ones(len(self.events))
        own, whole = np.zeros((2, len(self.events)))
        for part in self.parts:
            rate = part.rate(self.own.points)
            share = self.fit.magnitude_law.share(*part.magnitudes)
            own, whole = own + rate * self.own.within(part.magnitudes) / share, whole + rate
        return own / np.maximum(whole, 1e-300)

    def at(self, points: Points) -> Floats:
        return self._level(
            self.parts, self._in_plane(points.time, points.longitude, points.latitude)
        )

    def histories(self, points: Points) -> Iterator[tuple[Events, list[Sources]]]:
        """Each pattern's events, and the parts of the intensity that it is judged by."""
        if not isinstance(points, Simulated):
            yield self.own, self.parts
            return
        every = Events(time=points.day, x=points.x, y=points.y, magnitude=points.magnitude)
        for ends in pairwise(points.offsets):
            events = every.take(slice(*ends))
            yield events, [*self.given, *self.fit.triggered(events)]

    def masses_of(self, parts: list[Sources]) -> list[Floats]:
        """For the parts of one of `histories`."""
        if parts is self.parts:
            return self.masses
        known = self._given_masses
        return [*known, *(part.masses(self.edges) for part in parts[len(known) :])]

    def rate_in_time(self, points: Points) -> Floats:
        rates = (
            sum(
                part.in_time(events.time, mass)
                for part, mass in zip(parts, self.masses_of(parts), strict=True)
            )
            for events, parts in self.histories(points)
        )
        return np.maximum(np.hstack(list(rates)), NEGLIGIBLE * self.expected / self.window.days)

    def _cascades(self, catalogs: int, rng: Generator) -> list[Events]:
        most = RUNAWAY * (max(len(self.events), self.expected) + 100)
        drawn: list[Events] = []
        for attempt in range(30):
            grown = Cascades.grow(
                self.fit, self.given, self.span, catalogs - len(drawn), rng, self.inside, most
            )
            order = np.lexsort((grown.events.time, grown.catalog))
            bounds = offsets_of(np.bincount(grown.catalog, minlength=len(grown.exploded)))
            for i in np.flatnonzero(~grown.exploded):
                drawn.append(grown.events.take(order[bounds[i] : bounds[i + 1]]))
            if len(drawn) == catalogs:
                break
            if attempt == 29:
                raise InputError(EXPLODES)
        return drawn

    def as_catalogs(self, catalogs: int, rng: Generator) -> SimulatedCatalogs:
        """The fit's own simulations of the window, as a forecast."""
        size = EVENTS_PER_BATCH / max(self.expected, 1)
        batches = in_batches(
            lambda own, stream: self._cascades(len(own), stream), catalogs, size, rng
        )
        drawn = [events for batch in batches for events in batch]
        every = Events.joined(*drawn)
        longitude, latitude = self._on_map(every.x, every.y)
        return SimulatedCatalogs.binned(
            self.region,
            self.by_magnitude()[0],
            self.window,
            catalog=np.arange(catalogs).repeat(list(map(len, drawn))),
            time=times_of(self.fit, every.time, self.window),
            longitude=longitude,
            latitude=latitude,
            magnitude=every.magnitude,
            count=catalogs,
        )

    def simulate(self, catalogs: int, rng: Generator) -> Simulated:
        drawn = self._cascades(catalogs, rng)
        level = [self._level([*self.given, *self.fit.triggered(e)], e.points) for e in drawn]
        every = Events.joined(*drawn)
        cell = self._cell(every.x, every.y)
        return Simulated(
            *self.region.inside(*self._on_map(every.x, every.y), cell),
            (every.time - self.span[0]).clip(0, self.window.days),
            cell,
            # Never so low that an event would be left out, as it can be when observed.
            np.maximum(np.concatenate(level), NEGLIGIBLE * self.expected / self.area),
            offsets_of([len(events) for events in drawn]),
            every.time,
            every.x,
            every.y,
            every.magnitude,
        )

    def places(
        self, parts: list[Sources], weights: list[Floats], size: int, share: float, rng: Generator
    ) -> Floats:
        """Rows of longitude and latitude in the region, from sources of these weights.

        `share` is about the part of the weights that falls in the region.
        """
        found = np.zeros((2, 0))
        totals = np.array([each.sum() for each in weights])
        while (missing := size - found.shape[1]) > 0:
            tries = int(min(1.05 * missing / max(share, 1e-9) + 20, 2e6))
            sizes = rng.multinomial(tries, totals / totals.sum())
            own = zip(parts, weights, sizes, strict=True)
            x, y = np.hstack([part.scatter(draw(w, n, rng), rng) for part, w, n in own if n])
            kept = rng.permutation(np.flatnonzero(self.inside(x, y)))[:missing]
            found = np.hstack((found, self._on_map(x[kept], y[kept])))
        return found

    def spread(self, parts: list[Sources], size: int, rng: Generator) -> tuple[Floats, float]:
        """Places spread as these parts are over the whole window, and their expected count."""
        counts = [part.between(*self.span) for part in parts]
        pairs = zip(counts, self.masses_of(parts), strict=True)
        inside = float(sum((count * mass).sum() for count, mass in pairs))
        return self.places(parts, counts, size, inside / sum(map(np.sum, counts)), rng), inside

    def sample(self, size: int, rng: Generator) -> Points:
        longitude, latitude = self.spread(self.parts, size, rng)[0]
        cell, time = self.region.locate(longitude, latitude), np.zeros(size)
        return Points(longitude, latitude, time, cell, time + np.nan, np.array([0, size]))

    @cached_property
    def by_part(self) -> Floats:
        """The integral of each part over each cell."""

        def counts(sources: Sources) -> Floats:
            return sources.between(*self.span)[None]

        return np.vstack([in_cells(part, counts, self.plane, self.region) for part in self.parts])

    @cached_property
    def cell_totals(self) -> Floats:
        return self.by_part.sum(axis=0)

    def pieces(self) -> Iterator[Piece]:
        yield Piece(self.cell_totals, self.observed.cell, np.ones(len(self.region), bool))

    @cached_property
    def _magnitude_shares(self) -> tuple[Floats, Floats]:
        """Bins of 0.1, and how each part spreads over them."""
        law, threshold = self.fit.magnitude_law, self.fit.request.threshold
        tenths = np.arange(threshold, law.highest - 0.1, 0.1)
        edges = np.unique(np.round([*tenths, threshold, *self.fit.class_edges], 6))
        edges = edges[law.share(edges, np.append(edges[1:], np.inf)) > 0]
        edges[0] = threshold
        return edges, np.array([law.in_bins(edges, part.magnitudes) for part in self.parts])

    def by_magnitude(self) -> tuple[Floats, Floats]:
        edges, shares = self._magnitude_shares
        return edges, (self.part_totals[:, None] * shares).sum(axis=0, keepdims=True)

    def running_totals(self, time: Floats) -> Floats:
        """For each part, the integral from the window's start to each of the fit's days."""
        pairs = zip(self.parts, self.masses, strict=True)
        return np.array([part.running_total(self.span[0], time, mass) for part, mass in pairs])

    @cached_property
    def _running_totals(self) -> Floats:
        return self.running_totals(self.own.time)

    def elapsed(self, magnitudes: slice = slice(None)) -> Floats:
        shares = self._magnitude_shares[1][:, magnitudes].sum(axis=1, keepdims=True)
        return (shares * self._running_totals).sum(axis=0)

    def progress_of_events(self) -> Floats:
        edges, shares = self._magnitude_shares
        own = shares[:, bin_of(self.events.magnitude, edges)]
        whole = (own * self.part_totals[:, None]).sum(axis=0)
        return (own * self._running_totals).sum(axis=0) / whole

    @cached_property
    def _probes(self) -> Floats:
        """The intensity at uniform points, always the same ones."""
        return self.at(self.uniform(np.array([PROBES]), default_rng(0)))

    def shortfall(self, rate: float) -> float:
        return float(np.maximum(rate - self._probes, 0).mean() * self.area)

    def bounds(self) -> tuple[float, float]:
        """Searched for: the lowest also at every cell's corners, the highest just after events."""
        west, east, south, north = self.region.sides
        corners = np.unique(
            [np.r_[west, east, west, east], np.r_[south, south, north, north]], axis=1
        )
        times = (
            np.full(corners.shape[1], share * self.window.days) for share in (0, 0.5, 1 - 1e-9)
        )
        ends = np.hstack([self._in_plane(time, *corners) for time in times])
        after = self.own.points + np.array([[1e-9], [0], [0]])
        levels = np.concatenate((self._probes, self._level(self.parts, np.hstack((ends, after)))))
        lowest = min(levels.min(), self.observed.intensity.min(initial=np.inf))
        return float(lowest), float(levels.max())

    def positive(self) -> "FittedIntensity":
        return self.testing(self.observed.intensity > 0)

    def testing(self, kept: Bools) -> "FittedIntensity":
        """The same intensity, with only some of the events to test. The others still trigger."""
        if kept.all():
            return self
        tested = self.tested.copy()
        tested[tested] = kept
        return replace(self, events=self.events.take(kept), tested=tested)

    def time_integrated(self) -> GriddedIntensity:
        cell = self.observed.cell
        return GriddedIntensity(
            self.region, self.window, self.units, self.spans, self.events, cell, 0 * cell,
            StepTable.of_one(self.cell_totals), self.by_magnitude(), reach=self.reach,
        )  # fmt: skip
