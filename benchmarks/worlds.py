"""Synthetic ETAS worlds and their exact mean rates. They share no code with the clustered null.

A world is a plain ETAS process on a plane: aftershocks follow their parents in time, leave the
region and come back, and the window opens on the aftershocks of a long past.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter

import quakescore as q

KM_PER_DEGREE = 111.195
PIXELS = 5  # to a cell's side, for the mean rate
PAD = 2.0  # degrees about the region
START = np.datetime64("2006-01-01", "us")


@dataclass(frozen=True)
class Physics:
    ratio: float  # direct aftershocks of an event, within `memory`
    alpha: float
    p: float = 1.15
    c: float = 0.01  # days
    km: float = 3.0  # the scale of distances from a parent of M 5
    gamma: float = 1.0  # the scale grows as exp(gamma m)
    q: float = 1.8
    b: float = 1.0
    largest: float = 8.0
    memory: float = 3650.0  # days


@dataclass(frozen=True)
class World:
    """`background` gives the map of the independent events, on square cells of one size."""

    background: q.Forecast
    physics: Physics
    events: float  # expected in the window
    lowest: float
    years: float = 5.0
    past_years: float = 40.0

    @cached_property
    def window(self):
        return q.Window(START, START + np.timedelta64(round(self.years * 365.25), "D"))

    @cached_property
    def _frame(self):
        grid = self.background.grid
        west, south, east, north = grid.bbox
        pixel = (grid.lon_max[0] - grid.lon_min[0]) / PIXELS
        shape = [round((side + 2 * PAD) / pixel) for side in (north - south, east - west)]
        rows = np.round((grid.lat_min - south + PAD) / pixel).astype(int)
        columns = np.round((grid.lon_min - west + PAD) / pixel).astype(int)
        return pixel, shape, rows, columns, np.cos(np.radians((south + north) / 2))

    def _magnitudes(self, n, rng, beta=None):
        beta = self.physics.b * np.log(10) if beta is None else beta
        tail = 1 - np.exp(-beta * (self.physics.largest - self.lowest))
        return self.lowest - np.log(1 - rng.random(n) * tail) / beta

    def _jumps(self, magnitude, rng):
        """In degrees east and north, at most 150 km."""
        own = self.physics
        scale = own.km * np.exp(own.gamma * (magnitude - 5))
        within = 1 - (1 + (150 / scale) ** 2) ** (1 - own.q)
        km = scale * np.sqrt((1 - within * rng.random(len(scale))) ** (1 / (1 - own.q)) - 1)
        angle = rng.uniform(0, 2 * np.pi, len(km))
        east, north = km * np.cos(angle) / self._frame[4], km * np.sin(angle)
        return east / KM_PER_DEGREE, north / KM_PER_DEGREE

    @cached_property
    def _shares(self):
        by_cell = self.background.rates.sum(axis=1)
        return by_cell / by_cell.sum()

    @cached_property
    def _per_independent(self):
        """The mean events in each cell for one independent event, by a geometric series."""
        own, rng = self.physics, np.random.default_rng(0)
        pixel, shape, rows, columns, _ = self._frame
        n = 2_000_000
        parents = self._magnitudes(n, rng, own.b * np.log(10) - own.alpha + 1e-9)
        east, north = self._jumps(parents, rng)
        row, column = (
            np.floor(jump / pixel + rng.random(n)).astype(int) % side
            for jump, side in zip((north, east), shape, strict=True)
        )
        kernel = np.bincount(row * shape[1] + column, None, shape[0] * shape[1]).reshape(shape) / n
        image, inner = np.zeros(shape), [(i, j) for i in range(PIXELS) for j in range(PIXELS)]
        for i, j in inner:
            image[rows + i, columns + j] = self._shares / PIXELS**2
        mean = np.fft.irfft2(np.fft.rfft2(image) / (1 - own.ratio * np.fft.rfft2(kernel)), shape)
        return np.maximum(sum(mean[rows + i, columns + j] for i, j in inner), 1e-15)

    @property
    def independent(self):
        """The independent events that each cell expects in the window."""
        return self._shares * self.events / self._per_independent.sum()

    @cached_property
    def forecast(self):
        """The world's mean rate."""
        own, by_cell = self.physics, self._per_independent
        edges = np.round(np.arange(self.lowest, own.largest - 0.01, 0.1), 2)
        by_magnitude = -np.diff(10 ** (-own.b * np.append(edges, own.largest)))
        rates = np.outer(by_cell / by_cell.sum(), by_magnitude / by_magnitude.sum()) * self.events
        return q.Forecast(self.background.grid, edges, rates, self.window, name="mean rate")

    def catalog(self, rng, history=False):
        """The window's events, and perhaps those of the 25 years before it."""
        own, grid, days = self.physics, self.background.grid, self.window.days
        past = self.past_years * 365.25
        n = rng.poisson(self.events / self._per_independent.sum() * (days + past) / days)
        cell = rng.choice(len(grid), n, p=self._shares)
        x = rng.uniform(grid.lon_min[cell], grid.lon_max[cell])
        y = rng.uniform(grid.lat_min[cell], grid.lat_max[cell])
        t, found = rng.uniform(-past, days, n), []
        beta, span = own.b * np.log(10), own.largest - self.lowest
        rest = beta - own.alpha + 1e-9
        usual = beta / rest * -np.expm1(-rest * span) / -np.expm1(-beta * span)
        while len(t):
            m = self._magnitudes(len(t), rng)
            found.append((t, x, y, m))
            mean = own.ratio * np.exp(own.alpha * (m - self.lowest)) / usual
            parent = np.repeat(np.arange(len(t)), rng.poisson(mean))
            share = rng.random(len(parent)) * (1 - (1 + own.memory / own.c) ** (1 - own.p))
            later = t[parent] + own.c * ((1 - share) ** (1 / (1 - own.p)) - 1)
            east, north = self._jumps(m[parent], rng)
            t, x, y = (v[later < days] for v in (later, x[parent] + east, y[parent] + north))
        t, x, y, m = np.hstack([np.empty((4, 0)), *found])
        kept = t >= (-25 * 365.25 if history else 0)
        time = START + (t[kept] * 86_400e6).astype("timedelta64[us]")
        return q.Catalog(time, x[kept], y[kept], m[kept], complete_until=self.window.end)


def with_map(forecast, by_cell, name):
    rates = np.outer(by_cell, forecast.rates.sum(axis=0) / forecast.expected_count)
    return q.Forecast(forecast.grid, forecast.magnitudes, rates, forecast.window, name=name)


def shifted(forecast, degrees=0.2):
    """The map moved east, with the same total. The western rim keeps its rates."""
    longitude, latitude = forecast.grid.centres
    source = forecast.grid.locate(longitude - degrees, latitude)
    by_cell = forecast.rates.sum(axis=1)
    by_cell = np.where(source >= 0, by_cell[source], by_cell)
    return with_map(forecast, by_cell * forecast.expected_count / by_cell.sum(), "shifted")


def within(forecast, longitude, latitude, degrees=1.0):
    x, y = forecast.grid.centres
    return np.hypot((x - longitude) * np.cos(np.radians(latitude)), y - latitude) <= degrees


def lowered(forecast, longitude, latitude, factor=0.2):
    """A zone of radius 1 degree at a share of its rate."""
    scale = np.where(within(forecast, longitude, latitude), factor, 1)
    return with_map(forecast, forecast.rates.sum(axis=1) * scale, "a zone too low")


def smoothed(forecast, degrees=0.3):
    """By a Gaussian of this standard deviation, within the region and with the same total."""
    grid, by_cell = forecast.grid, forecast.rates.sum(axis=1)
    side = grid.lon_max[0] - grid.lon_min[0]
    where = tuple(np.round((axis - axis.min()) / side).astype(int) for axis in grid.centres)

    def blurred(values):
        image = np.zeros([axis.max() + 1 for axis in where])
        image[where] = values
        return gaussian_filter(image, degrees / side, mode="constant")[where]

    smooth = blurred(by_cell) / blurred(1)
    return with_map(forecast, smooth * by_cell.sum() / smooth.sum(), "smoothed")


def tilted(forecast, b):
    """With this added to the b-value."""
    rates = forecast.rates * 10 ** (-b * forecast.magnitudes)
    rates *= forecast.expected_count / rates.sum()
    return q.Forecast(forecast.grid, forecast.magnitudes, rates, forecast.window)
