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
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator, default_rng

from quakescore.data.grid import Grid, moved
from quakescore.data.window import Window, as_numpy
from quakescore.processes.aftershock_laws import LEAST_HISTORY, AftershockLaws, Laws
from quakescore.processes.null import BinnedPoints, Null, NullModel, gathered
from quakescore.scope.binned import Binned
from quakescore.scope.run_rates import RunRates
from quakescore.support.arrays import Bools, Floats, Ints, draw, frozen, groups_of
from quakescore.support.compilation import kernel
from quakescore.support.progress import checkpoint
from quakescore.support.wording import count


@dataclass(frozen=True)
class _Generation:
    catalog: Ints
    stretch: Ints  # among those that are simulated together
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
        return self._simulate(catalogs, rng, most, scale, all_independent=True)

    def scaled(
        self, catalogs: int, rng: Generator, most: int, scale: float
    ) -> tuple[BinnedPoints, Ints]:
        """As `sequences`, but at just `scale` times the rate."""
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
        side = layout.sides[bins.side]
        if len(stretch) == 1 and not side.incomplete:
            rates = bins.rates(stretch[0]).reshape(len(layout.grid), -1)
            by_cell = bins.cell_rates(stretch[0])
        else:
            member = layout.steps[stretch[0]].members[bins.side]
            rates = replace(side, incomplete=None).rates(
                member, self._window(stretch), layout.depth
            )
            if (covered := side.covered(member)) is not None:
                rates = rates * covered
            by_cell = rates.sum(axis=1)[bins.in_region]
        return frozen(np.ascontiguousarray(rates).view()), by_cell

    @property
    def _is_factored(self) -> bool:
        return self.bins.is_factored and not self.bins.layout.sides[self.bins.side].incomplete

    def _of_run(self, run: list[list[int]]) -> tuple[RunRates, Floats]:
        if self._is_factored and len(run[0]) == 1:
            steps = [step for (step,) in run]
            return self.bins.run_rates(steps), np.array(list(map(self.bins.cell_rates, steps)))
        tables, rows = zip(*map(self._rates, run), strict=True)
        return RunRates.of_tables(tables), np.array(rows)

    @cached_property
    def _runs(self) -> list[list[list[int]]]:
        """The stretches that are simulated together. One of several steps is always alone."""
        runs: list[list[list[int]]] = []
        table = self.bins.cell_rates if self._is_factored else self.bins.rates
        for stretch in self.stretches:
            if (
                runs
                and len(runs[-1][0]) == len(stretch) == 1
                and len(runs[-1]) < table.steps_to_a_run
            ):
                runs[-1].append(stretch)
            else:
                runs.append([stretch])
        return runs

    def _simulate(
        self,
        catalogs: int,
        rng: Generator,
        most: int,
        scale: float | None,
        all_independent: bool = False,
    ) -> tuple[BinnedPoints, Ints]:
        laws, parts, numbers, used = self.laws.draw(catalogs, rng), [], [], 0
        room = np.full(catalogs, most)
        factor = (scale or 1) / (1 - all_independent * self._ratios(laws, self._runs[0][0]))
        for run in self._runs:
            rates, by_cell = self._of_run(run)
            ratio = np.array([self._ratios(laws, stretch) for stretch in run])
            days = np.array([self._window(stretch).days for stretch in run])
            roots = rng.poisson(factor * (1 - ratio) * by_cell.sum(axis=1, keepdims=True))
            room -= roots.sum(axis=0)
            cascade = _Cascade(self, laws, ratio, rates, by_cell, days, rng)
            left = room if scale is None else np.full(roots.sum(), most - 1)
            grown = list(cascade.generations(roots, left, by_sequence=scale is not None))
            every = _Generation(*map(np.concatenate, zip(*(vars(g).values() for g in grown))))  # noqa: B905
            step = np.array([stretch[0] for stretch in run])[every.stretch]
            time, kept = every.time + self._spans[step, 0], np.ones(len(step), bool)
            if len(run[0]) > 1 or self.bins.layout.sides[0].incomplete:
                step, kept = self._tested(time, every)
            columns = (every.longitude, every.latitude, time, every.cell, time * np.nan)
            rest = (step, every.magnitude, every.magnitude_bin, np.zeros(len(time)))
            points = BinnedPoints(*columns, np.array([0, len(time)]), *rest)
            parts.append((every.catalog[kept], points if kept.all() else points.where(kept)))
            numbers.append(used + every.sequence[kept])
            used += roots.sum()
        points, order = gathered(parts, catalogs)
        return points, np.concatenate(numbers)[order]

    def _tested(self, time: Floats, events: _Generation) -> tuple[Ints, Bools]:
        """Each event's step, and whether it is outside the gaps and the other forecast's masks."""
        step = np.searchsorted(self._spans[:, 0], time, side="right") - 1
        kept, layout = time < self._spans[step, 1], self.bins.layout
        if hidden := layout.sides[0].incomplete:
            instants = as_numpy(layout.window.start) + (time * 86_400e6).astype("m8[us]")
            kept &= ~hidden.hides(instants, events.magnitude_bin)
        for index, own in groups_of(step) if len(layout.sides) > 1 else ():
            if (covered := layout.covered(index)) is not None:
                kept[own] &= covered[self._rows[events.cell[own]], events.magnitude_bin[own]]
        return step, kept


@dataclass(frozen=True)
class _Cascade:
    """The events of several catalogs in some stretches, each of which is on its own."""

    null: ClusteredNull
    laws: Laws
    ratio: Floats  # stretches by catalogs
    rates: RunRates
    by_cell: Floats  # stretches by cells
    days: Floats
    rng: Generator

    def generations(self, roots: Ints, room: Ints, by_sequence: bool) -> Iterator[_Generation]:
        """`room` counts down the aftershocks that each catalog or each sequence may have."""
        rng, size = self.rng, int(roots.sum())
        sizes = zip(self.by_cell, roots.sum(axis=1).tolist(), strict=True)
        cell = np.concatenate([draw(rates, number, rng) for rates, number in sizes])
        place = self.null.bins.region.scatter(cell, "km", rng)
        stretch, catalog = np.divmod(np.arange(roots.size).repeat(roots.ravel()), roots.shape[1])
        time = rng.random(size) * self.days[stretch]
        born = self._born(catalog, stretch, np.arange(size), *place, time, cell)
        yield born
        while len(born.cell):
            checkpoint()
            usual = self._productivity(born.catalog, born.stretch, born.cell)
            above = born.magnitude - self.null.laws.bins.edges[0]
            ratio = self.ratio[born.stretch, born.catalog]
            own = ratio * np.exp(self.laws.alpha[born.catalog] * above) / usual
            children = _allowed(
                rng.poisson(own), born.sequence if by_sequence else born.catalog, room
            )
            parent = np.arange(len(own)).repeat(children)
            catalog, stretch = born.catalog[parent], born.stretch[parent]
            days = self.days[stretch]
            time = (born.time[parent] + self.laws.lags(catalog, days, rng)) % days
            longitude, latitude, cell = self._places(born, parent, usual[parent])
            born = self._born(
                catalog, stretch, born.sequence[parent], longitude, latitude, time, cell
            )
            yield born

    def _row(self, stretch: Ints, cell: Ints) -> Ints:
        return stretch * len(self.null.bins.layout.grid) + self.null._rows[cell]

    def _born(
        self,
        catalog: Ints,
        stretch: Ints,
        sequence: Ints,
        lon: Floats,
        lat: Floats,
        time: Floats,
        cell: Ints,
    ) -> _Generation:
        share = self.rng.random(len(cell)) * self.by_cell[stretch, cell]
        bins = self.rates.bin_holding(self._row(stretch, cell), share)
        magnitude = self.null.laws.bins.draw(bins, self.rng)
        return _Generation(catalog, stretch, sequence, lon, lat, time, cell, bins, magnitude)

    def _productivity(self, catalog: Ints, stretch: Ints, cell: Ints) -> Floats:
        """The mean of exp(alpha m) in each of these cells."""
        sums = self.rates.weighted(self._row(stretch, cell), self.laws.productivity, catalog)
        return sums / np.maximum(self.by_cell[stretch, cell], 1e-300)

    def _places(
        self, born: _Generation, parent: Ints, usual: Floats
    ) -> tuple[Floats, Floats, Ints]:
        """The step keeps the density of the children of parents of each magnitude bin."""
        null, rng, region = self.null, self.rng, self.null.bins.region
        catalog, here, bins = born.catalog[parent], born.cell[parent], born.magnitude_bin[parent]
        stretch, km = (
            born.stretch[parent],
            self.laws.distances(catalog, born.magnitude[parent], rng),
        )
        bearing = rng.random(len(km)) * 2 * np.pi
        longitude, latitude = moved(born.longitude[parent], born.latitude[parent], km, bearing)
        there = region.locate(longitude, latitude)
        there = np.where(there < 0, here, there)
        odds = [
            self.rates.at(self._row(stretch, cell), bins) / null._areas[cell]
            for cell in (here, there)
        ]
        productivity = self._productivity(catalog, stretch, there)
        cell = np.where(rng.random(len(km)) * odds[0] * productivity < odds[1] * usual, there, here)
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
