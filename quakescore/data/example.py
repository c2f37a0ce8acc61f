"""A synthetic example: a made-up catalog, the forecast that it was drawn from, and wrong ones.

The faults are invented. They lie in California only so that the maps have a coast.
"""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.forecast import Forecast
from quakescore.data.grid import Grid, wrap
from quakescore.data.series import AnyForecast, Series
from quakescore.data.simulated_catalogs import SimulatedCatalogs
from quakescore.data.window import Window, as_numpy
from quakescore.errors import InputError
from quakescore.support.arrays import Floats

PERIOD = Window("2020-01-01", "2025-01-01")
MAGNITUDES = np.round(3.95 + 0.2 * np.arange(16), 2)
EXPECTED = 260
SEED = 3
CATALOGS = 500
FAULTS = (  # from, to, weight
    ((-122.4, 37.6), (-119.6, 35.0), 1.0),
    ((-119.6, 35.0), (-115.6, 33.0), 1.3),
    ((-118.6, 37.6), (-117.3, 35.3), 0.7),
)


@dataclass(frozen=True)
class World:
    catalog: Catalog
    right: Forecast
    too_smooth: Forecast  # the right number, spread too widely about the faults
    misplaced: Forecast  # two thirds of the number, with the faults 40 km off
    northern: Forecast  # the right one, for the north of the region alone
    uniform: Forecast


def world() -> World:
    box = Grid.regular(-123, 32, -114.5, 38.5, 0.1)
    longitude, latitude = box.centres
    grid = box.take(np.abs(latitude - 35.4 + 0.66 * (longitude + 118.7)) < 2.6)

    def forecast(name: str, width: float, shift: float = 0, expected: float = EXPECTED) -> Forecast:
        by_cell = _near_faults(grid, width, shift)
        by_magnitude = -np.diff(10 ** -(MAGNITUDES - MAGNITUDES[0]), append=0)
        rates = np.outer(expected * by_cell / by_cell.sum(), by_magnitude)
        return Forecast(grid, MAGNITUDES, rates, PERIOD, depth=(0, 30), name=f"Synthetic: {name}")

    right = forecast("right", 0.16)
    return World(
        simulate_catalog(right, np.random.default_rng(SEED), "Synthetic catalog"),
        right,
        forecast("too smooth", 0.7),
        forecast("misplaced and too low", 0.16, shift=0.3, expected=EXPECTED * 2 / 3),
        Forecast(
            grid,
            MAGNITUDES,
            right.rates,
            PERIOD,
            covered=grid.lat_min >= 35,
            depth=(0, 30),
            name="Synthetic: north only",
        ),
        forecast("uniform", 1000),
    )


class Example(NamedTuple):
    forecast: AnyForecast
    catalog: Catalog
    reference: AnyForecast


def example(kind: Literal["gridded", "series", "catalogs"] = "gridded") -> Example:
    """A synthetic forecast of this kind, a catalog drawn from it, and one that is too smooth.

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> round(forecast.expected_count)
    260
    """
    made = world()
    right, bins = made.right, (made.right.grid, MAGNITUDES)
    named: Any = {"depth": right.depth, "name": right.name}
    forecast: AnyForecast = right
    if kind == "series":
        parts = PERIOD.cut(PERIOD.days / 10, 10)
        members = [Forecast(*bins, right.rates_in(each, None), each, **named) for each in parts]
        forecast = Series.of(members, right.name)
    elif kind == "catalogs":
        rng = np.random.default_rng(SEED + 1)
        events = simulate_catalog(Forecast(*bins, CATALOGS * right.rates, PERIOD), rng)
        columns = {k: getattr(events, k) for k in ("time", "longitude", "latitude", "magnitude")}
        numbers = rng.integers(CATALOGS, size=len(events))
        forecast = SimulatedCatalogs.binned(
            right.grid, MAGNITUDES, PERIOD, catalog=numbers, **columns, **named
        )
    elif kind != "gridded":
        raise InputError("kind is gridded, series or catalogs")
    return Example(forecast, made.catalog, made.too_smooth)


def simulate_catalog(
    forecast: Forecast, rng: np.random.Generator, name: str = "synthetic"
) -> Catalog:
    """One catalog drawn from a gridded forecast."""
    rates = forecast.rates if forecast.covered is None else forecast.rates * forecast.covered
    bins = np.repeat(np.arange(rates.size), rng.poisson(rates).ravel())
    cell, magnitude = np.divmod(bins, rates.shape[1])
    longitude, latitude = forecast.grid.scatter(cell, "km", rng)
    widths = np.diff(forecast.magnitudes, append=forecast.magnitudes[-1] + 0.1)
    top, bottom = forecast.depth or (0, 30)
    seconds = rng.random(len(bins)) * forecast.window.days * 86_400
    return Catalog(
        as_numpy(forecast.window.start) + seconds.astype("timedelta64[s]"),
        wrap(longitude),
        latitude,
        forecast.magnitudes[magnitude] + rng.random(len(bins)) * widths[magnitude],
        depth=rng.uniform(top, bottom, len(bins)),
        id=[f"synthetic-{i + 1}" for i in range(len(bins))],
        name=name,
        complete_until=forecast.window.end,
    )


def _near_faults(grid: Grid, width: float, shift: float) -> Floats:
    points = np.column_stack(grid.centres) - shift
    density = np.full(len(grid), 0.1)
    for start, end, weight in FAULTS:
        along = np.subtract(end, start)
        share = np.clip((points - start) @ along / (along @ along), 0, 1)
        distance = np.linalg.norm(points - start - share[:, None] * along, axis=1)
        density += weight * np.exp(-((distance / width) ** 2) / 2) * 0.4 / width
    return density
