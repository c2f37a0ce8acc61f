"""A branching process whose mean is the forecast, in every cell, magnitude bin and step.

With branching ratio n, independent events come from the forecast times 1 - n. Three rules make each
later generation n times the one before it, in every bin:

- Productivity is scaled, cell by cell, so that an event has n direct aftershocks on average.
- A child's place is a Metropolis step from its parent's, which keeps the forecast's map.
- A child that would come after the window's end comes as long after its start. Those stand for
  the aftershocks of events before the window.

A series already holds the aftershocks of its earlier windows, so each of its windows is on its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator, default_rng

from quakescore.data.grid import Grid, moved
from quakescore.data.window import DAY, Window
from quakescore.processes.aftershock_laws import LEAST_HISTORY, AftershockLaws, Laws
from quakescore.processes.null import BinnedPoints, Null, NullModel, gathered
from quakescore.scope.binned import Binned
from quakescore.support.arrays import Floats, Ints, draw, frozen, groups_of
from quakescore.support.compilation import kernel
from quakescore.support.progress import checkpoint
from quakescore.support.wording import count


@dataclass(frozen=True)
class _Generation:
    catalog: Ints
    sequence: Ints
    longitude: Floats
    latitude: Floats
    time: Floats  # in days from the stretch's start
    cell: Ints
    magnitude_bin: Ints
    magnitude: Floats


class ClusteredNull(Null):
    def __init__(self, bins: Binned, laws: AftershockLaws) -> None:
        super().__init__(bins)
        self.laws = laws

    @cached_property
    def model(self) -> NullModel:
        laws, drawn = self.laws, self.laws.draw(999, default_rng(0))
        busiest = max(self.stretches, key=lambda steps: self.bins.totals[steps].sum())
        ratio = float(np.median(self._ratios(drawn, busiest)))
        before = f"{count(laws.history_events, 'earthquake')} before the window"
        origin = {
            "given": "as given",
            "history": f"learned from {before}",
            "generic": f"a generic value, as the catalog has {before}, and learning it takes "
            f"{LEAST_HISTORY}",
        }[laws.source]
        return NullModel(
            source=laws.source,
            description=f"The clustered null's branching ratio is {ratio:.2f}, {origin}.",
            history_events=laws.history_events,
            branching_ratio=ratio,
            productivity_exponent=np.median(drawn.alpha),
            omori_p=np.median(drawn.p),
            omori_c=np.median(drawn.c),
            distance_km=np.median(drawn.km),
        )

    def draw(self, which: range, rng: Generator, most: int) -> BinnedPoints:
        return self._simulate(len(which), rng, most, None)[0]

    def sequences(
        self, catalogs: int, rng: Generator, most: int, scale: float
    ) -> tuple[BinnedPoints, Ints]:
        return self._simulate(catalogs, rng, most, scale)

    @cached_property
    def _spans(self) -> Floats:
        return self.bins.layout.spans

    @cached_property
    def _areas(self) -> Floats:
        return self.bins.region.areas()

    @cached_property
    def _rows(self) -> Ints:
        """Of the region's cells in the layout."""
        return np.flatnonzero(self.bins.in_region)

    def _window(self, stretch: list[int]) -> Window:
        steps = self.bins.layout.steps
        return Window(steps[stretch[0]].window.start, steps[stretch[-1]].window.end)

    def _ratios(self, laws: Laws, stretch: list[int]) -> Floats:
        by_magnitude = self.bins.by_magnitude[stretch].sum(axis=0)
        return self.laws.branching_ratio(laws, by_magnitude, self._window(stretch).days)

    def _rates(self, stretch: list[int]) -> tuple[Floats, Floats]:
        """By the layout's bins, and by the region's cells. A stretch's gaps are filled."""
        bins, layout = self.bins, self.bins.layout
        if len(stretch) == 1:
            rates, by_cell = layout.rates(stretch[0], bins.side), bins.cell_rates(stretch[0])
        else:
            side, member = layout.sides[bins.side], layout.steps[stretch[0]].members[bins.side]
            rates = side.rates(member, self._window(stretch), layout.depth)
            if (covered := side.covered(member)) is not None:
                rates = rates * covered
            by_cell = rates.sum(axis=1)[bins.in_region]
        return frozen(np.ascontiguousarray(rates).view()), by_cell

    def _simulate(
        self, catalogs: int, rng: Generator, most: int, scale: float | None
    ) -> tuple[BinnedPoints, Ints]:
        laws, parts, numbers, used = self.laws.draw(catalogs, rng), [], [], 0
        room = np.full(catalogs, most)
        factor = 1 if scale is None else scale / (1 - self._ratios(laws, self.stretches[0]))
        for stretch in self.stretches:
            rates, by_cell = self._rates(stretch)
            ratio, window = self._ratios(laws, stretch), self._window(stretch)
            roots = rng.poisson(factor * (1 - ratio) * by_cell.sum())
            room -= roots
            cascade = _Cascade(self, laws, ratio, rates, by_cell, window.days, rng)
            left = room if scale is None else np.full(roots.sum(), most - 1)
            grown = list(cascade.generations(roots, left, by_sequence=scale is not None))
            every = _Generation(*map(np.concatenate, zip(*(vars(g).values() for g in grown))))  # noqa: B905
            time = every.time + (window.start - self.bins.layout.window.start) / DAY
            step, kept = self._tested(stretch, time, every)
            columns = (every.longitude, every.latitude, time, every.cell, time * np.nan)
            rest = (step, every.magnitude, every.magnitude_bin, np.zeros(len(time)))
            points = BinnedPoints(*columns, np.array([0, len(time)]), *rest)
            parts.append((every.catalog[kept], points if kept.all() else points.where(kept)))
            numbers.append(used + every.sequence[kept])
            used += roots.sum()
        points, order = gathered(parts, catalogs)
        return points, np.concatenate(numbers)[order]

    def _tested(
        self, stretch: list[int], time: Floats, events: _Generation
    ) -> tuple[Ints, np.typing.NDArray[np.bool_]]:
        """Each event's step, and whether it is outside the gaps and the other forecast's masks."""
        if len(stretch) == 1:
            return np.full(len(time), stretch[0]), np.ones(len(time), bool)
        step = np.searchsorted(self._spans[:, 0], time, side="right") - 1
        kept, layout = time < self._spans[step, 1], self.bins.layout
        for index, own in groups_of(step) if len(layout.sides) > 1 else ():
            if (covered := layout.covered(index)) is not None:
                kept[own] &= covered[self._rows[events.cell[own]], events.magnitude_bin[own]]
        return step, kept


@dataclass(frozen=True)
class _Cascade:
    """The events of several catalogs in one stretch."""

    null: ClusteredNull
    laws: Laws
    ratio: Floats
    rates: Floats
    by_cell: Floats
    days: float
    rng: Generator

    def generations(self, roots: Ints, room: Ints, by_sequence: bool) -> Iterator[_Generation]:
        """`room` counts down the aftershocks that each catalog or each sequence may have."""
        rng, size = self.rng, int(roots.sum())
        cell = draw(self.by_cell, size, rng)
        place = self.null.bins.region.scatter(cell, "km", rng)
        catalog = np.arange(len(roots)).repeat(roots)
        born = self._born(catalog, np.arange(size), *place, rng.random(size) * self.days, cell)
        yield born
        while len(born.cell):
            checkpoint()
            usual = self._productivity(born.catalog, born.cell)
            above = born.magnitude - self.null.laws.bins.edges[0]
            own = self.ratio[born.catalog] * np.exp(self.laws.alpha[born.catalog] * above) / usual
            children = _allowed(
                rng.poisson(own), born.sequence if by_sequence else born.catalog, room
            )
            parent = np.arange(len(own)).repeat(children)
            catalog = born.catalog[parent]
            time = (born.time[parent] + self.laws.lags(catalog, self.days, rng)) % self.days
            longitude, latitude, cell = self._places(born, parent, usual[parent])
            born = self._born(catalog, born.sequence[parent], longitude, latitude, time, cell)
            yield born

    def _born(
        self, catalog: Ints, sequence: Ints, lon: Floats, lat: Floats, time: Floats, cell: Ints
    ) -> _Generation:
        share = self.rng.random(len(cell)) * self.by_cell[cell]
        bins = _bin_holding(self.rates, self.null._rows[cell], share)
        magnitude = self.null.laws.bins.draw(bins, self.rng)
        return _Generation(catalog, sequence, lon, lat, time, cell, bins, magnitude)

    def _productivity(self, catalog: Ints, cell: Ints) -> Floats:
        """The mean of exp(alpha m) in each of these cells."""
        sums = _row_products(self.rates, self.null._rows[cell], self.laws.productivity, catalog)
        return sums / np.maximum(self.by_cell[cell], 1e-300)

    def _places(
        self, born: _Generation, parent: Ints, usual: Floats
    ) -> tuple[Floats, Floats, Ints]:
        """The step keeps the density of the children of parents of each magnitude bin."""
        null, rng, region = self.null, self.rng, self.null.bins.region
        catalog, here, bins = born.catalog[parent], born.cell[parent], born.magnitude_bin[parent]
        km = self.laws.distances(catalog, born.magnitude[parent], rng)
        bearing = rng.random(len(km)) * 2 * np.pi
        longitude, latitude = moved(born.longitude[parent], born.latitude[parent], km, bearing)
        there = region.locate(longitude, latitude)
        there = np.where(there < 0, here, there)
        odds = [self.rates[null._rows[cell], bins] / null._areas[cell] for cell in (here, there)]
        accepted = (
            rng.random(len(km)) * odds[0] * self._productivity(catalog, there) < odds[1] * usual
        )
        cell = np.where(accepted, there, here)
        return *_reflected(region, longitude, latitude, cell), cell


def _reflected(
    region: Grid, longitude: Floats, latitude: Floats, cell: Ints
) -> tuple[Floats, Floats]:
    """A place outside its cell is mirrored back in: near the parent, and still uniform."""

    def within(x: Floats, low: Floats, high: Floats) -> Floats:
        return high - np.abs((x - low) % (2 * (high - low)) - (high - low))

    west, east, south, north = (side[cell] for side in region.sides)
    longitude = longitude - 360 * np.round((longitude - (west + east) / 2) / 360)
    return region.inside(within(longitude, west, east), within(latitude, south, north), cell)


@kernel
def _allowed(children: Ints, owner: Ints, room: Ints) -> Ints:
    for i in range(len(children)):
        children[i] = min(children[i], max(room[owner[i]], 0))
        room[owner[i]] -= children[i]
    return children


@kernel
def _bin_holding(rates: Floats, row: Ints, amount: Floats) -> Ints:
    """The column at which a row's running sum passes the amount; never one of rate zero."""
    found = np.zeros(len(row), np.int64)
    for i in range(len(row)):
        left = amount[i]
        for column in range(rates.shape[1]):
            if rates[row[i], column] > 0:
                found[i] = column
                left -= rates[row[i], column]
                if left < 0:
                    break
    return found


@kernel
def _row_products(first: Floats, first_row: Ints, second: Floats, second_row: Ints) -> Floats:
    sums = np.zeros(len(first_row))
    for i in range(len(sums)):
        total = 0.0
        for column in range(first.shape[1]):
            total += first[first_row[i], column] * second[second_row[i], column]
        sums[i] = total
    return sums
