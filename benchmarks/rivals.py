"""Pairs of forecasts whose true gain is known, in the ETAS worlds. They share no code with the
methods. Each gives its rates at a catalog's earthquakes, and its expected count."""

from dataclasses import dataclass

import numpy as np

from benchmarks.worlds import KM_PER_DEGREE, World

NEAREST_KM = 5.0  # no kernel is sharper than about a cell


def in_region(world, catalog):
    """The rows of the window's earthquakes, and their cells."""
    cell = world.forecast.grid.locate(catalog.longitude, catalog.latitude)
    row = np.flatnonzero(world.window.holds(catalog.time) & (cell >= 0))
    return row, cell[row]


@dataclass(frozen=True)
class Still:
    world: World
    by_cell: np.ndarray  # expected in the window

    def __call__(self, catalog):
        """Per day and km²."""
        density = self.by_cell / self.world.forecast.grid.areas() / self.world.window.days
        return density[in_region(self.world, catalog)[1]], self.by_cell.sum()


@dataclass(frozen=True)
class NextDay:
    """The world's own laws, from the earthquakes before each midnight; perhaps made wrong."""

    world: World
    productivity: float = 1.0
    width: float = 1.0
    east_km: float = 0.0

    def __call__(self, catalog):
        world, law = self.world, self.world.physics
        row = in_region(world, catalog)[0]
        days, span = world.window.days, law.largest - world.lowest
        beta, rest = law.b * np.log(10), law.b * np.log(10) - law.alpha + 1e-9
        usual = beta / rest * -np.expm1(-rest * span) / -np.expm1(-beta * span)
        t = world.window.days_to(catalog.time)
        past = np.flatnonzero(t > -law.memory)
        magnitude = catalog.magnitude[past]
        children = self.productivity * law.ratio * np.exp(law.alpha * (magnitude - world.lowest))

        def omori(lag):
            whole = 1 - (1 + law.memory / law.c) ** (1 - law.p)
            return (1 - (1 + lag.clip(0, law.memory) / law.c) ** (1 - law.p)) / whole / usual

        lag = np.floor(t[row])[:, None] - t[past]
        today = np.where(lag > 0, omori(lag + 1) - omori(lag), 0)
        scale = self.width * np.hypot(law.km * np.exp(law.gamma * (magnitude - 5)), NEAREST_KM)
        east, north = (
            KM_PER_DEGREE * (axis[row, None] - axis[past])
            for axis in (catalog.longitude, catalog.latitude)
        )
        east = east * np.cos(np.radians(catalog.latitude[past])) - self.east_km
        kernel = (law.q - 1) / (np.pi * scale**2) * (1 + (east**2 + north**2) / scale**2) ** -law.q
        first = np.floor(t[past]).clip(min=-1) + 1
        expected = children @ (omori(days - t[past]) - omori(first - t[past]))
        steady, independent = Still(world, world.independent)(catalog)
        return steady + (today * kernel) @ children, independent + expected


def lowered_box(by_cell, grid, expected, factor):
    """A quiet box that expects about this many is divided by the factor; the total is kept."""
    (x, y), quiet = grid.centres, by_cell.argmin()
    order = np.argsort(np.maximum(np.abs(x - x[quiet]), np.abs(y - y[quiet])), kind="stable")
    box = np.zeros(len(by_cell), bool)
    box[order[: np.searchsorted(np.cumsum(by_cell[order]), expected) + 1]] = True
    lowered = np.where(box, by_cell / factor, by_cell)
    return lowered * by_cell.sum() / lowered.sum()


def plain_omori(model, catalog, window):
    """For real earthquakes: a next-day model with round numbers, and the still map under it.

    Gives the rows of the window's earthquakes, and each forecast's rates there and expected count.
    """
    cell = model.grid.locate(catalog.longitude, catalog.latitude)
    t, by_cell = window.days_to(catalog.time), model.rates.sum(axis=1)
    known = catalog.is_earthquake & (cell >= 0) & (catalog.magnitude >= 3.95) & (t < window.days)
    past, row = np.flatnonzero(known), np.flatnonzero(known & (t >= 0))
    still = (by_cell / by_cell.sum() / model.grid.areas())[cell[row]] * 80 / 365.25
    above = catalog.magnitude[past] - 3.95
    children, scale = 0.15 * 10 ** (0.8 * above), np.hypot(NEAREST_KM, 0.5 * 10 ** (0.5 * above))

    def omori(lag):
        return 1 - (1 + lag.clip(0) / 0.01) ** -0.1

    lag = np.floor(t[row])[:, None] - t[past]
    east, north = (
        KM_PER_DEGREE * (axis[row, None] - axis[past])
        for axis in (catalog.longitude, catalog.latitude)
    )
    km2 = (east * np.cos(np.radians(catalog.latitude[past]))) ** 2 + north**2
    kernel = 0.5 / (np.pi * scale**2) * (1 + km2 / scale**2) ** -1.5
    triggered = (np.where(lag > 0, omori(lag + 1) - omori(lag), 0) * kernel) @ children
    first = np.floor(t[past]).clip(min=-1) + 1
    later = children @ (omori(window.days - t[past]) - omori(first - t[past]))
    steady = 80 * window.days / 365.25
    return row, (0.6 * still + triggered, 0.6 * steady + later), (still, steady)
