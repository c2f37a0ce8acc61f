"""A fit's expected counts in cells, window after window, with aftershocks of aftershocks.

Omori's law is a sum of exponentials, so all that the past triggers is one map for each of those.
A quiet window then costs only their sum.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.special import exprel

from quakescore.data.grid import Grid, wrap
from quakescore.data.window import Window
from quakescore.models.aftershocks import Aftershocks
from quakescore.models.cell_integrals import in_cells, product
from quakescore.models.descendants import Descendants
from quakescore.models.fit import Fit
from quakescore.models.region import Region
from quakescore.models.sample import Events
from quakescore.models.sources import Pulses, Sources
from quakescore.support.arrays import Floats, draw, groups_of
from quakescore.support.progress import checkpoint, uncounted

POINTS, AT_A_TIME = 500_000, 250_000  # that map the background's descendants
LONGEST, NEGLIGIBLE, GONE = 1e5, 1e-3, 40  # days; of the slowest exponential; in e-foldings
MOST_KEPT = 20_000_000  # numbers; beyond, each window makes the same sums afresh


def on_map(region: Region, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """What falls beyond the plane's edge gets a latitude that no cell has."""
    longitude, latitude = region.from_plane(x, y)
    lost = (np.abs(x) > 180 * region.cosine) | (np.abs(latitude) > 90)
    return wrap(longitude), np.where(lost, -100, latitude)


class MeanRates:
    """For `windows` in their order.

    `simulations` is of the background in one window, whose descendants' places are drawn.
    """

    def __init__(
        self,
        fit: Fit,
        grid: Grid,
        windows: list[Window],
        rng: Generator,
        simulations: int | None = None,
    ) -> None:
        self.fit, self.grid, self.region = fit, grid, fit.request.region
        self._spans = np.array([[fit.day(each.start), fit.day(each.end)] for each in windows])
        self._known, days = 0, max(each.days for each in windows)
        self._independent = [(self._class_of(p), self._by_window(p)) for p in fit.independent()]
        self._triggered: list[_Triggered] = []
        self._of_background: list[tuple[int, Floats, Floats]] = []
        if not (parts := fit.triggered(fit.history.take(slice(0)))):
            return
        self._descendants = later = Descendants.of(fit, days)
        for first, (part, background) in enumerate(zip(parts, fit.independent(), strict=True)):
            made = partial(_Triggered, self, first, part, len(windows) > 1)
            self._triggered.append(made(first, np.zeros(1), np.ones(1), None))
            for own in range(len(parts)):
                weights = later.by_variance(first, own, days)
                if not weights.any():
                    continue
                by_lag, further = later.counts[first, own].sum(axis=1), weights / weights.sum()
                self._triggered.append(made(own, later.lags, by_lag, (later.variances, further)))
                points = round((simulations or 0) * background.weight.sum() * days * weights.sum())
                places = self._drawn(
                    background, further, max(points, 1) if simulations else POINTS, rng
                )
                self._of_background.append((own, by_lag * background.weight.sum(), places))

    def _class_of(self, part: Sources) -> int:
        return int(np.searchsorted(self.fit.class_edges, part.magnitudes[0], side="right"))

    def _by_window(self, part: Sources) -> Callable[[int], Floats]:
        """Only pulses change their shape."""
        start, end = self._spans[:, :1], self._spans[:, 1:]
        if isinstance(part, Pulses):
            maps = in_cells(part, lambda own: own.between(start, end), self.region, self.grid)
            return maps.__getitem__
        days = replace(part.take(slice(1)), weight=np.ones(1)).between(start, end)
        shape = in_cells(part, lambda own: own.weight[None], self.region, self.grid)[0]
        return lambda index: days[index] * shape

    def _drawn(self, part: Sources, further: Floats, points: int, rng: Generator) -> Floats:
        """The share of a part's descendants in each cell."""
        found = np.zeros(len(self.grid))
        for done in range(0, points, AT_A_TIME):
            checkpoint()
            size = min(AT_A_TIME, points - done)
            width = np.sqrt(self._descendants.variances[draw(further, size, rng)])
            x, y = part.scatter(draw(part.weight, size, rng), rng)
            east, north = width * rng.standard_normal((2, size))
            cell = self.grid.locate(*on_map(self.region, x + east, y + north))
            found += np.bincount(cell[cell >= 0], minlength=len(found))
        return found / points

    def in_window(self, index: int, history: Events) -> Floats:
        """Magnitude classes by cells. Only the events before the window count."""
        start, end = self._spans[index]
        found = np.zeros((len(self.fit.class_edges) + 1, len(self.grid)))
        for own, by_window in self._independent:
            found[own] += by_window(index)
        for own, by_lag, places in self._of_background:
            found[own] += (by_lag * self._descendants.days_left(end - start)).sum() * places
        known = int(np.searchsorted(history.time, start))
        if self._triggered and known > self._known:
            new, self._known = history.take(slice(self._known, known)), known
            # A window's events at a time, so that the digits do not depend on which were asked for.
            for _, rows in groups_of(np.searchsorted(self._spans[:, 0], new.time, side="right")):
                parts = self.fit.triggered(new.take(rows))
                for each in self._triggered:
                    each.add(parts[each.first])
        for each in self._triggered:
            found[each.own] += each.between(start, end)
        return found


class _Triggered:
    """The past's children of the class `first`, or else their descendants of the class `own`.

    Those have these counts by lag, and lie `further` out.
    """

    def __init__(
        self,
        rates: MeanRates,
        first: int,
        part: Aftershocks,
        is_series: bool,
        own: int,
        lags: Floats,
        by_lag: Floats,
        further: tuple[Floats, Floats] | None,
    ) -> None:
        self.first, self.own = first, own
        self._lags, self._by_lag, self._further = lags, by_lag, further
        self._in_cells = partial(in_cells, region=rates.region, grid=rates.grid)
        self._decay, self._height = part.law.exponentials(LONGEST, NEGLIGIBLE)
        is_kept = is_series and len(self._decay) * len(rates.grid) <= MOST_KEPT
        self._maps = np.zeros((len(self._decay), len(rates.grid))) if is_kept else None
        self._parts: list[Aftershocks] = []
        self._time = -np.inf  # at which the maps hold
        self._over: dict[float, Floats] = {}

    def _left(self, days: Floats) -> Floats:
        """Exponentials by lags."""
        fall = np.outer(self._decay, days)
        return np.exp(-np.minimum(fall, GONE)) * (fall < GONE)

    def _at(self, time: float, sources: Sources) -> Floats:
        assert isinstance(sources, Aftershocks)
        return self._left(time - sources.centres[0]) * sources.weight

    def add(self, part: Aftershocks) -> None:
        part, time = replace(part, further=self._further), part.centres[0, -1]
        if self._maps is None:
            self._parts.append(part)
            return
        self._maps *= self._left(np.array([time - self._time]))
        with uncounted():
            self._maps += self._in_cells(part, partial(self._at, time))
        self._time = time

    def between(self, start: float, end: float) -> Floats | float:
        if (days := round(end - start, 9)) not in self._over:
            left = np.maximum(days - self._lags, 0)
            integrals = exprel(-np.outer(self._decay, left)) * left
            self._over[days] = self._height * np.einsum("jl,l->j", integrals, self._by_lag)
        over = self._over[days][None]
        if self._maps is not None:
            return product(over * self._left(np.array([start - self._time])).T, self._maps)[0]
        return sum(
            self._in_cells(part, lambda own: product(over, self._at(start, own)))[0]
            for part in self._parts
        )
